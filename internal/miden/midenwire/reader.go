// Package midenwire reads and writes the primitives that Miden's binary formats
// are built from: little-endian integers, field elements, words and the
// variable-length integer that prefixes every list.
//
// Start with [NewReader]. A Reader keeps its first error and answers every later
// call with zeros, so a parser checks [Reader.Err] once per structure.
package midenwire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"unicode/utf8"
)

const (
	// Modulus is the order of Miden's field, 2^64 - 2^32 + 1.
	Modulus = 1<<64 - 1<<32 + 1
	// FeltSize is the bytes that one element takes on the wire.
	FeltSize = 8
	// WordSize is the bytes of four elements.
	WordSize = 4 * FeltSize

	// A Reader over an io.ReaderAt fetches minWindow bytes after a skip, and
	// doubles that up to maxWindow while it is read in sequence.
	minWindow, maxWindow = 128, 64 << 10
)

// An Error locates a fault in the input.
type Error struct {
	Offset int64
	Field  string
	Err    error
}

func (e *Error) Error() string { return fmt.Sprintf("%s at byte %d: %v", e.Field, e.Offset, e.Err) }
func (e *Error) Unwrap() error { return e.Err }

// A Reader is a cursor over an input of known size. Its methods take the name of
// the field being read, for the error.
type Reader struct {
	src       io.ReaderAt // nil when window is the whole input
	window    []byte
	windowAt  int64
	pos, size int64
	err       error
}

// NewReader reads data in place: slices it returns point into data.
func NewReader(data []byte) *Reader { return &Reader{window: data, size: int64(len(data))} }

// NewReaderAt reads the first size bytes of src, fetching nothing that is skipped.
func NewReaderAt(src io.ReaderAt, size int64) *Reader { return &Reader{src: src, size: max(size, 0)} }

// Err returns the first failure: an [*Error], or the error of the underlying reader.
func (r *Reader) Err() error { return r.err }

// Offset returns the position of the next byte.
func (r *Reader) Offset() int64 { return r.pos }

// Remaining returns the number of unread bytes.
func (r *Reader) Remaining() int64 { return r.size - r.pos }

// Failf records a fault at offset, unless there is one already.
func (r *Reader) Failf(offset int64, field, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{offset, field, fmt.Errorf(format, args...)}
	}
}

// Skip passes over n bytes.
func (r *Reader) Skip(field string, n int64) {
	if n < 0 || n > r.Remaining() {
		r.Failf(r.pos, field, "%w: need %d bytes, have %d", io.ErrUnexpectedEOF, n, r.Remaining())
	}
	if r.err == nil {
		r.pos += n
	}
}

// Take returns the next n bytes, or nil after an error.
func (r *Reader) Take(field string, n int64) []byte {
	start := r.pos
	r.Skip(field, n)
	if r.err == nil && r.pos > r.windowAt+int64(len(r.window)) {
		r.fetch(field, start, n)
	}
	if r.err != nil {
		return nil
	}
	start -= r.windowAt
	return r.window[start : start+n : start+n]
}

// fetch replaces the window with a new one, so earlier slices stay valid.
func (r *Reader) fetch(field string, start, n int64) {
	length := int64(minWindow)
	if buffered := int64(len(r.window)); start <= r.windowAt+buffered+minWindow {
		length = max(length, min(2*buffered, maxWindow))
	}
	r.window, r.windowAt = make([]byte, min(max(length, n), r.size-start)), start
	if got, err := r.src.ReadAt(r.window, start); got < len(r.window) {
		if err == nil || errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		r.err = fmt.Errorf("read %s at byte %d: %w", field, start, err)
	}
}

func (r *Reader) uint(field string, size int64) uint64 {
	// Most of a large file is small integers, so where eight bytes are at hand, load them at once.
	if at := r.pos - r.windowAt; r.err == nil && at+8 <= int64(len(r.window)) {
		r.pos += size
		return binary.LittleEndian.Uint64(r.window[at:]) & (1<<(8*uint64(size)) - 1)
	}
	var b [8]byte
	copy(b[:], r.Take(field, size))
	return binary.LittleEndian.Uint64(b[:])
}

// U8 reads one byte.
func (r *Reader) U8(field string) uint8 { return uint8(r.uint(field, 1)) }

// U16 reads a little-endian 16-bit integer.
func (r *Reader) U16(field string) uint16 { return uint16(r.uint(field, 2)) }

// U32 reads a little-endian 32-bit integer.
func (r *Reader) U32(field string) uint32 { return uint32(r.uint(field, 4)) }

// U64 reads a little-endian 64-bit integer.
func (r *Reader) U64(field string) uint64 { return r.uint(field, 8) }

// Bool reads a byte that must be 0 or 1. It also opens an optional value.
func (r *Reader) Bool(field string) bool {
	b := r.U8(field)
	if b > 1 {
		r.Failf(r.pos-1, field, "want 0 or 1, found %d", b)
	}
	return b == 1
}

// Vint reads a variable-length integer. Trailing zero bits of the first byte
// count the bytes that follow; a zero byte announces a plain 64-bit integer.
func (r *Reader) Vint(field string) uint64 {
	first := r.U8(field)
	if first == 0 {
		return r.U64(field)
	}
	more := bits.TrailingZeros8(first)
	rest := r.uint(field, int64(more))
	if r.err != nil {
		return 0
	}
	return (rest<<8 | uint64(first)) >> (more + 1)
}

// Count reads the length of a list whose items take at least itemSize bytes, and
// refuses one that the rest of the input cannot hold. The result is safe to allocate.
func (r *Reader) Count(field string, itemSize int) int {
	start := r.pos
	n := r.Vint(field)
	if n > uint64(r.Remaining())/uint64(itemSize) || n > uint64(^uint(0)>>1) {
		r.Failf(start, field, "%w: a count of %d does not fit in the %d bytes left", io.ErrUnexpectedEOF, n, r.Remaining())
		return 0
	}
	return int(n)
}

// SkipList passes over a counted list of items of itemSize bytes and returns the count.
func (r *Reader) SkipList(field string, itemSize int) int {
	n := r.Count(field, itemSize)
	r.Skip(field, int64(n)*int64(itemSize))
	return n
}

// Each calls item once per entry of a counted list, until an error occurs.
func (r *Reader) Each(field string, minItemSize int, item func()) {
	for n := r.Count(field, minItemSize); n > 0 && r.err == nil; n-- {
		item()
	}
}

// Bytes reads a counted run of bytes.
func (r *Reader) Bytes(field string) []byte { return r.Take(field, int64(r.Count(field, 1))) }

// Str reads a counted run of UTF-8.
func (r *Reader) Str(field string) string {
	start := r.pos
	b := r.Bytes(field)
	if !utf8.Valid(b) {
		r.Failf(start, field, "not UTF-8")
		return ""
	}
	return string(b)
}

// Felts returns the bytes of n field elements, each checked against the modulus.
func (r *Reader) Felts(field string, n int) []byte {
	start := r.pos
	b := r.Take(field, int64(n)*FeltSize)
	for i := 0; i < len(b); i += FeltSize {
		if v := binary.LittleEndian.Uint64(b[i:]); v >= Modulus {
			r.Failf(start+int64(i), field, "%#x is not below the field modulus", v)
			return nil
		}
	}
	return b
}

// Word reads four field elements.
func (r *Reader) Word(field string) (w [WordSize]byte) {
	copy(w[:], r.Felts(field, WordSize/FeltSize))
	return w
}
