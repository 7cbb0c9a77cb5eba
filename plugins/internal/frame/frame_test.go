package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"google.golang.org/protobuf/proto"

	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

const archive = "0123456789"

func raw(kind byte, payload []byte) []byte {
	return append(binary.LittleEndian.AppendUint32([]byte{kind}, uint32(len(payload))), payload...)
}

func numbers(kind byte, values ...uint64) []byte {
	payload, _ := binary.Append(nil, binary.LittleEndian, values)
	return raw(kind, payload)
}

func entry(size uint64) []byte {
	payload, _ := proto.Marshal(&protocol.Entry{Name: []byte("a"), Size: size})
	return raw(kindEntry, payload)
}

func data(text string) []byte { return raw(kindData, []byte(text)) }

type decoded struct {
	entry   *protocol.Entry
	content []byte
}

const maxContent = 1 << 20

func decode(stream []byte, skipContent bool) (all []decoded, err error) {
	d := NewDecoder(bytes.NewReader(stream), Rules{
		Archive: io.NewSectionReader(strings.NewReader(archive), 0, int64(len(archive))), SkipContent: skipContent, MaxInflated: 8 * maxContent, MaxEntries: 4,
	})
	for {
		entry, err := d.Next()
		if err != nil {
			return all, err
		}
		content, err := io.ReadAll(io.LimitReader(d, maxContent))
		if err != nil {
			return all, err
		}
		all = append(all, decoded{proto.CloneOf(entry), content})
	}
}

// The bytes are spelled out because plugins already built depend on them.
const everyKind = "\x01\x05\x00\x00\x00" + "\x0a\x01a\x20\x07" +
	"\x02\x02\x00\x00\x00" + "hi" +
	"\x03\x10\x00\x00\x00" + "\x07\x00\x00\x00\x00\x00\x00\x00" + "\x03\x00\x00\x00\x00\x00\x00\x00" +
	"\x04\x08\x00\x00\x00" + "\x02\x00\x00\x00\x00\x00\x00\x00" +
	"\x05\x08\x00\x00\x00" + "\x00\x00\x01\x00\x00\x00\x00\x00" +
	"\x06\x08\x00\x00\x00" + "\x01\x00\x01\x00\x00\x00\x00\x00"

func TestWireBytes(t *testing.T) {
	var stream bytes.Buffer
	e := NewEncoder(&stream)
	first := e.Entry(&protocol.Entry{Name: []byte("a"), Size: 7})
	_, second := e.Data(strings.NewReader("hi"), 2)
	third := e.Range(7, 3)
	_, fourth := e.SparseData(strings.NewReader("\x00\x00"), 2)
	if err := errors.Join(first, second, third, fourth, e.CountInflated(1<<16), e.CountInflated(1), e.End()); err != nil || stream.String() != everyKind {
		t.Errorf("encoded %q, %v", &stream, err)
	}
	if all, err := decode([]byte(everyKind), false); !errors.Is(err, ErrEnd) || len(all) != 1 || string(all[0].content) != "hi789\x00\x00" {
		t.Errorf("decoded %v, %v", all, err)
	}
	for length := range len(everyKind) {
		if _, err := decode([]byte(everyKind[:length]), false); !errors.Is(err, ErrCut) {
			t.Errorf("cut to %d bytes: %v", length, err)
		}
	}
}

func TestContentAcrossBatches(t *testing.T) {
	content := slices.Concat(bytes.Repeat([]byte("abc"), 200_000), make([]byte, 300_000), []byte("end"))
	var stream bytes.Buffer
	e := NewEncoder(&stream)
	for _, send := range []func(io.Reader, int64) (int64, error){e.Data, e.SparseData} {
		_ = e.Entry(&protocol.Entry{Size: uint64(len(content))})
		if n, err := send(iotest.DataErrReader(bytes.NewReader(content)), int64(len(content))); err != nil || n != int64(len(content)) {
			t.Fatalf("sent %d, %v", n, err)
		}
	}
	_ = e.End()
	all, err := decode(stream.Bytes(), false)
	if !errors.Is(err, ErrEnd) || len(all) != 2 || !bytes.Equal(all[0].content, content) || !bytes.Equal(all[1].content, content) {
		t.Errorf("%d entries, %v", len(all), err)
	}
}

func TestLies(t *testing.T) {
	for want, frames := range map[string][][]byte{
		`stated 1 bytes for "a" but sent more`:             {entry(1), data("xy")},
		`stated 2 bytes for "a" but sent more`:             {entry(2), data("xy"), numbers(kindZeros, 1)},
		`stated 3 bytes for "a" but sent 1`:                {entry(3), data("x"), entry(0)},
		`placed "a" outside the archive`:                   {entry(3), numbers(kindRange, 1<<64-1, 3)},
		`gave "a" the impossible size 9223372036854775808`: {entry(1 << 63)},
		"sent content that was not asked for":              {data("x")},
		"sent an empty piece of content":                   {entry(1), data("")},
		"sent an entry that cannot be decoded":             {raw(kindEntry, []byte{0xff})},
		"sent an invalid frame (kind 9, 0 bytes)":          {raw(9, nil)},
		"sent an invalid frame (kind 1, 4294967295 bytes)": {[]byte("\x01\xff\xff\xff\xff")},
		"reported 1 inflated bytes after 0":                {numbers(kindInflated, 1)},
		"reported 0 inflated bytes after 65536":            {numbers(kindInflated, 1<<16), numbers(kindEnd, 0)},
		ErrEndInContent.Error():                            {entry(1), numbers(kindEnd, 0)},
		ErrEntries.Error():                                 {entry(0), entry(0), entry(0), entry(0), entry(0)},
		ErrInflated.Error():                                {entry(1 << 30), []byte("\x02\x00\x00\x00\x10")}, // data counts though none is reported
	} {
		if _, err := decode(slices.Concat(frames...), false); err.Error() != want {
			t.Errorf("got %q, want %q", err, want)
		}
	}
	if _, err := decode(slices.Concat(entry(1), data("x")), true); err.Error() != "sent content that was not asked for" {
		t.Errorf("content in a listing: %v", err)
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add([]byte(everyKind), false)
	f.Add(slices.Concat(entry(9), entry(0), numbers(kindEnd, 5)), true)
	f.Fuzz(func(t *testing.T, stream []byte, skipContent bool) {
		all, err := decode(stream, skipContent)
		if !errors.Is(err, ErrEnd) || skipContent {
			return
		}
		var again bytes.Buffer
		e := NewEncoder(&again)
		for _, d := range all {
			if d.entry.Size > maxContent {
				return
			}
			if uint64(len(d.content)) != d.entry.Size {
				t.Fatalf("%d bytes for a size of %d", len(d.content), d.entry.Size)
			}
			_ = e.Entry(d.entry)
			_, _ = e.SparseData(bytes.NewReader(d.content), int64(len(d.content)))
		}
		_ = e.End()
		second, err := decode(again.Bytes(), false)
		if !errors.Is(err, ErrEnd) || !slices.EqualFunc(all, second, func(a, b decoded) bool { return proto.Equal(a.entry, b.entry) && bytes.Equal(a.content, b.content) }) {
			t.Errorf("changed in a round trip: %v", err)
		}
	})
}
