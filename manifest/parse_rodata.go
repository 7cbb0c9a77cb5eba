package manifest

import (
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/rodata"
)

func (p *parser) readSegments(section *tomltree.Node) []Segment {
	segments := []Segment{}
	keyAt := map[uint64]string{}
	for _, entry := range section.Children {
		s := p.readSegment(entry)
		var err error
		if s.Address, err = parseAddress(entry.Key); err == nil {
			err = s.checkAddress()
		}
		if !p.check(entry.KeyAt, err) {
			continue
		}
		if first, taken := keyAt[s.firstByte()]; taken {
			p.fault(entry.KeyAt, "%.80s is the same address as %.80s", entry.Key, first).Hint = "each segment needs an address of its own"
			continue
		}
		keyAt[s.firstByte()] = entry.Key
		segments = append(segments, s)
	}
	slices.SortFunc(segments, func(a, b Segment) int { return cmp.Compare(a.firstByte(), b.firstByte()) })
	return segments
}

func (p *parser) readSegment(entry *tomltree.Node) Segment {
	s := Segment{Key: entry.Key}
	if entry.Kind != tomltree.Table {
		p.fault(entry.ValueAt, "a segment must be a table, not %s", entry.Kind).Hint = `write { path = "file", encoding = "bytes" }`
		return s
	}
	fields := p.open(entry, fmt.Sprintf("segment %.80s", entry.Key), "path", "content", "encoding", "unit")
	encoding := p.require(fields, "encoding", `add encoding = "bytes" (4 bytes to an element) or "words" (8 bytes to an element)`)
	if p.choice(encoding, "bytes", "words") == "words" {
		s.Encoding = rodata.Words
	}
	if s.ByteAddress = p.choice(fields.Get("unit"), "word", "byte") == "byte"; s.ByteAddress {
		p.check(fields.Get("unit").ValueAt, s.checkUnit())
	}

	file, content := fields.Get("path"), fields.Get("content")
	if file != nil && content != nil {
		p.fault(content.KeyAt, `%s has both "path" and "content"`, fields.title).Hint = "keep one of them"
	}
	if file == nil && content == nil && !fields.misspelt["path"] && !fields.misspelt["content"] {
		p.missing(fields, `"path" or "content"`, `add path = "file" or content = "0x..."`)
	}
	s.Path = p.path(file, checkInnerPath)
	p.text(content, func(text string) (err error) {
		s.Content, err = parseContent(text)
		return err
	})
	return s
}

func parseAddress(key string) (uint64, error) {
	digits, isHex := strings.CutPrefix(strings.ToLower(key), "0x")
	base := 10
	if isHex {
		base = 16
	}
	address, err := strconv.ParseUint(strings.ReplaceAll(digits, "_", ""), base, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("address %.80s is past the end of memory", key)
	}
	if err != nil {
		return 0, advise(fmt.Errorf("%.80q is not an address", key), "write it in hex, as in 0x1000, or in decimal")
	}
	return address, nil
}

// parseContent ignores white space, so that long content can be laid out in lines.
func parseContent(text string) ([]byte, error) {
	digits := strings.Join(strings.Fields(text), "")
	if len(digits) < 2 || !strings.EqualFold(digits[:2], "0x") {
		return nil, advise(errors.New(`content must start with "0x"`), `content is hex; for text, put it in a file and name that with "path"`)
	}
	digits = digits[2:]
	content := make([]byte, len(digits)/2)
	n, err := hex.Decode(content, []byte(digits))
	if errors.Is(err, hex.ErrLength) {
		return nil, advise(fmt.Errorf("content has an odd number of hex digits, %d", len(digits)), "each byte takes two digits")
	}
	if err != nil {
		culprit, _ := utf8.DecodeRuneInString(strings.TrimLeft(digits[2*n:], "0123456789abcdefABCDEF"))
		return nil, fmt.Errorf("content holds %q, which is not a hex digit, in byte %d", culprit, n)
	}
	return content, nil
}
