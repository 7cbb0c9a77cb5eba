package midenwire

import (
	"bytes"
	"errors"
	"io"
	"testing"
)

func TestVintBytes(t *testing.T) {
	for value, want := range map[uint64]string{
		0: "\x01", 1: "\x03", 127: "\xff", 128: "\x02\x02",
		1<<56 - 1: "\x80\xff\xff\xff\xff\xff\xff\xff",
		1 << 56:   "\x00\x00\x00\x00\x00\x00\x00\x00\x01",
	} {
		if got := AppendVint(nil, value); string(got) != want {
			t.Errorf("%d is written as %x", value, got)
		}
	}
}

func TestVintAtEveryLength(t *testing.T) {
	for shift := range 65 {
		for _, value := range []uint64{1<<shift - 1, 1 << shift} {
			encoded := AppendVint(nil, value)
			r := NewReader(encoded)
			if got := r.Vint("n"); got != value || r.Err() != nil || r.Remaining() != 0 {
				t.Errorf("%d reads as %d, %v", value, got, r.Err())
			}
			r = NewReader(encoded[:len(encoded)-1])
			if got := r.Vint("n"); got != 0 || !errors.Is(r.Err(), io.ErrUnexpectedEOF) {
				t.Errorf("%d, cut short, reads as %d, %v", value, got, r.Err())
			}
		}
	}
}

func TestTheFirstFaultIsKept(t *testing.T) {
	r := NewReader([]byte("\x01\x00\x03\xff\x02"))
	first, name, flag := r.U16("first"), r.Str("name"), r.Bool("flag")
	if first != 1 || name != "" || flag || r.Err() == nil || r.Err().Error() != "name at byte 2: not UTF-8" {
		t.Errorf("got %d, %q, %t, %v", first, name, flag, r.Err())
	}
}

type countingReader struct {
	io.ReaderAt
	fetched int
}

func (c *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.fetched += len(p)
	return c.ReaderAt.ReadAt(p, offset)
}

func TestReaderAtFetchesNothingThatIsSkipped(t *testing.T) {
	data := AppendBytes(AppendBytes(AppendBytes(nil, "before"), make([]byte, 1<<20)), "after")
	src := &countingReader{ReaderAt: bytes.NewReader(data)}
	r := NewReaderAt(src, int64(len(data)))
	before, _, after := r.Bytes("before"), r.SkipList("bulk", 1), r.Bytes("after")
	if string(before) != "before" || string(after) != "after" || r.Err() != nil || src.fetched > 2*minWindow {
		t.Errorf("got %q and %q for %d bytes, %v", before, after, src.fetched, r.Err())
	}

	r = NewReaderAt(bytes.NewReader(data[:3]), int64(len(data)))
	r.U64("n")
	if !errors.Is(r.Err(), io.ErrUnexpectedEOF) {
		t.Errorf("a source shorter than its stated size: %v", r.Err())
	}
}
