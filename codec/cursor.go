package codec

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// A cursor reads named fields in order. After the first fault it returns
// zeros, so a caller checks err once after a run of fields.
type cursor struct {
	source io.ReaderAt
	size   int64
	in     *bufio.Reader
	offset int64
	err    error

	field       string // the one read last, and where it began
	fieldOffset int64
}

func newCursor(source io.ReaderAt, size int64) *cursor {
	return &cursor{source: source, size: size, in: bufio.NewReader(io.NewSectionReader(source, 0, size))}
}

// check records a non-nil err as a fault in the field read last.
func (c *cursor) check(err error) {
	if c.err == nil && err != nil {
		c.err = &FormatError{Offset: c.fieldOffset, Field: c.field, Err: err}
	}
}

// require records a fault in the field read last unless ok.
func (c *cursor) require(ok bool, format string, args ...any) {
	if !ok {
		c.check(fmt.Errorf(format, args...))
	}
}

// begin starts a field and reports whether its n bytes can be read.
func (c *cursor) begin(field string, n int64) bool {
	c.field, c.fieldOffset = field, c.offset
	if left := c.size - c.offset; n > left {
		c.check(fmt.Errorf("%w: %d bytes are needed and %d are left", ErrTruncated, n, left))
	}
	return c.err == nil
}

func (c *cursor) bytes(field string, n int) []byte {
	data := make([]byte, n)
	if c.begin(field, int64(n)) {
		_, err := io.ReadFull(c.in, data)
		c.check(truncatedIfEOF(err))
		c.offset += int64(n)
	}
	return data
}

func (c *cursor) skip(field string, n int64) {
	if !c.begin(field, n) {
		return
	}
	c.offset += n
	if n <= int64(c.in.Buffered()) {
		_, _ = c.in.Discard(int(n))
	} else {
		c.in.Reset(io.NewSectionReader(c.source, c.offset, c.size-c.offset))
	}
}

func (c *cursor) byte(field string) byte { return c.bytes(field, 1)[0] }

func (c *cursor) uint32(field string) uint32 { return binary.LittleEndian.Uint32(c.bytes(field, 4)) }

// peek returns the next byte without taking it.
func (c *cursor) peek(field string) byte {
	if !c.begin(field, 1) {
		return 0
	}
	next, err := c.in.Peek(1)
	c.check(truncatedIfEOF(err))
	if err != nil {
		return 0
	}
	return next[0]
}

// leb128 reads an unsigned number of at most limit, and says whether it took the fewest bytes.
func (c *cursor) leb128(field string, limit int64, unit string) (value int, minimal bool) {
	start := c.offset
	var n int64
	last := byte(0x80)
	for shift := 0; last&0x80 != 0 && shift < 7*binary.MaxVarintLen32; shift += 7 {
		last = c.byte(field)
		n |= int64(last&0x7f) << shift
	}
	c.fieldOffset = start
	c.require(last&0x80 == 0, "the LEB128 number does not end within %d bytes", binary.MaxVarintLen32)
	c.check(checkLimit(n, limit, unit))
	if c.err != nil {
		return 0, true
	}
	return int(n), last != 0 || c.offset == start+1
}

// count reads a header's LEB128 number.
func (c *cursor) count(field string, limit int64, unit string) int {
	n, minimal := c.leb128(field, limit, unit)
	c.require(minimal, "the LEB128 number %d is not in its shortest form", n)
	return n
}

// since returns the span from start to the cursor.
func (c *cursor) since(start int64) Span { return Span{Offset: start, Size: c.offset - start} }

func truncatedIfEOF(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrTruncated
	}
	return err
}

// readFull fills buf from r at offset.
func readFull(r io.ReaderAt, buf []byte, offset int64) error {
	if n, err := r.ReadAt(buf, offset); n < len(buf) {
		if err == nil || err == io.EOF {
			return io.ErrUnexpectedEOF
		}
		return err
	}
	return nil
}
