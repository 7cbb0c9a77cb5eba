package host

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// sniffBytes is how much of an archive's start a format's magic may lie in.
// It reaches the volume descriptor of an ISO image.
const sniffBytes = 64 << 10

// Detect tells an archive's format by its content, then by its extension. It
// runs no plugin. If none fits, the error matches [ErrUnknownFormat].
func Detect(source Source) (*Plugin, error) {
	archive, err := source.section()
	if err != nil {
		return nil, err
	}
	head := make([]byte, min(archive.Size(), sniffBytes))
	if _, err := archive.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	all, _, _ := List() // a broken store must not stop the built-in formats
	var best *Plugin
	bestFit := make([]int, 4)
	for _, plugin := range all {
		if fit := plugin.fit(head, strings.ToLower(source.Name)); slices.Compare(fit, bestFit) > 0 {
			best, bestFit = plugin, fit
		}
	}
	if byContent := bestFit[0] > 0; byContent {
		return best, nil
	}
	if best == nil || best.BuiltIn {
		if isOldTar(head) || best == nil && isEmptyTar(head, archive.Size()) { // neither has a magic; zeros named .zip are a failed download
			return Find("tar")
		}
		if err := foreignFormat(head, strings.ToLower(source.Name)); err != nil {
			return nil, err
		}
	}
	if best == nil && endsLikeZip(archive) {
		return Find("zip")
	}
	if best == nil {
		return nil, diag.WithHint(ErrUnknownFormat, "name it with --format: %s", strings.Join(names(all), ", "))
	}
	return best, nil
}

// fit ranks a plugin for an archive, most telling criterion first. So an
// installed plugin takes over from a built-in one only by a longer extension.
func (p *Plugin) fit(head []byte, name string) []int {
	magic, extension, builtIn := 0, 0, 0
	for _, m := range p.Magic {
		if m.Offset >= 0 && m.Offset <= len(head) && bytes.HasPrefix(head[m.Offset:], m.Bytes) {
			magic = max(magic, len(m.Bytes))
		}
	}
	for _, ending := range p.Extensions {
		if strings.HasSuffix(name, ending) {
			extension = max(extension, len(ending))
		}
	}
	if p.BuiltIn && magic+extension > 0 {
		builtIn = 1
	}
	return []int{min(magic, 1), extension, builtIn, magic}
}

// isOldTar reports whether head starts with a block that has a tar header's checksum.
func isOldTar(head []byte) bool {
	const block, field, fieldEnd = 512, 148, 156
	if len(head) < block {
		return false
	}
	sum := (fieldEnd - field) * int(' ')
	for _, b := range slices.Concat(head[:field], head[fieldEnd:block]) {
		sum += int(b)
	}
	return strings.TrimLeft(strings.Trim(string(head[field:fieldEnd]), " \x00"), "0") == fmt.Sprintf("%o", sum)
}

// isEmptyTar reports whether a whole file is a tar's end marker and padding.
func isEmptyTar(head []byte, size int64) bool {
	return size >= 1024 && size%512 == 0 && int64(bytes.Count(head, []byte{0})) == size
}

// endsLikeZip finds a zip behind other bytes, such as a program that extracts it.
func endsLikeZip(archive *io.SectionReader) bool {
	const recordBytes = 22
	tail := make([]byte, min(archive.Size(), sniffBytes+recordBytes))
	n, _ := archive.ReadAt(tail, archive.Size()-int64(len(tail)))
	at := bytes.LastIndex(tail[:n], []byte("PK\x05\x06\x00\x00\x00\x00")) // the end record of a single volume
	return at >= 0 && at+recordBytes <= n
}

// foreignFormats are well known and not built in.
var foreignFormats = []struct {
	magic, name string
	tool        string // decompresses the file
	example     string // the folder of examples/ that reads a tar compressed so
}{
	{"\x28\xb5\x2f\xfd", "Zstandard", "zstd -dk", "plugin-tarzst"},
	{"\xfd7zXZ\x00", "xz", "xz -dk", "plugin-tarxz"},
	{"BZh", "bzip2", "bzip2 -dk", "plugin-tarbz2"},
	{"\x04\x22\x4d\x18", "LZ4", "lz4 -d", ""},
	{"LZIP", "lzip", "lzip -dk", ""},
	{"\x1f\x9d", "compress", "uncompress", ""},
	{"7z\xbc\xaf\x27\x1c", "7-Zip", "", ""},
	{"Rar!\x1a\x07", "RAR", "", ""},
}

// foreignFormat returns the error for a file in one of foreignFormats, or nil.
func foreignFormat(head []byte, name string) error {
	for _, format := range foreignFormats {
		if !bytes.HasPrefix(head, []byte(format.magic)) {
			continue
		}
		what := format.name + " data"
		if format.tool != "" && (strings.Contains(name, ".tar.") || slices.Contains([]string{".tzst", ".txz", ".tbz", ".tbz2", ".tlz"}, filepath.Ext(name))) {
			what = "a tar compressed with " + format.name
		}
		hint := "install a plugin for it; see `midenpkg plugin --help`"
		if format.example != "" {
			hint = fmt.Sprintf("in midenpkg's source folder, `go build ./examples/%s && midenpkg plugin install %[1]s` adds the format", format.example)
		}
		if format.tool != "" {
			hint += "; or decompress the file first, with `" + format.tool + "`"
		}
		return diag.WithHint(fmt.Errorf("%w: this is %s", ErrUnknownFormat, what), "%s", hint)
	}
	return nil
}

func names(all []*Plugin) (list []string) {
	for _, plugin := range all {
		list = append(list, plugin.Name)
	}
	return list
}
