package decode

import (
	"math"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A reader reads fields up to the end of data. Offsets count from the start of
// the component.
type reader struct {
	data   string
	offset int
	last   place // of the field read last
}

func (r *reader) more() bool { return r.offset < len(r.data) }

func (r *reader) peek(field string) byte {
	r.last = place{r.offset, field}
	if !r.more() {
		panic(r.last.fault("the data ends here"))
	}
	return r.data[r.offset]
}

func (r *reader) byte(field string) byte {
	b := r.peek(field)
	r.offset++
	return b
}

func (r *reader) flag(field string) bool {
	b := r.byte(field)
	if b > 1 {
		panic(r.last.fault("0x%02x is neither 0 nor 1", b))
	}
	return b == 1
}

func (r *reader) zero(field string) {
	if b := r.byte(field); b != 0 {
		panic(r.last.fault("0x%02x is not 0", b))
	}
}

// number reads an unsigned LEB128 of at most 32 bits, which may be padded.
func (r *reader) number(field string) uint32 {
	r.last = place{r.offset, field}
	var n uint64
	for shift := 0; shift < 32; shift += 7 {
		if !r.more() {
			panic(r.last.fault("the data ends here"))
		}
		b := r.data[r.offset]
		r.offset++
		if n |= uint64(b&0x7f) << shift; b < 0x80 && n <= math.MaxUint32 {
			return uint32(n)
		}
	}
	panic(r.last.fault("the number has more than 32 bits"))
}

// count reads how many things follow. Each takes at least a byte, so the count
// is safe to allocate for.
func (r *reader) count(field string, limit int) int {
	n := int64(r.number(field))
	if left := len(r.data) - r.offset; n > int64(left) {
		panic(r.last.fault("%d is too many for the %d bytes that remain", n, left))
	}
	if n > int64(limit) {
		panic(r.last.fault("%d is over the limit of %d", n, limit))
	}
	return int(n)
}

func (r *reader) string(field string) string {
	size := r.count(field, wire.MaxNameBytes)
	s := r.data[r.offset : r.offset+size]
	if !utf8.ValidString(s) {
		panic(r.last.fault("%.80q is not valid UTF-8", s))
	}
	r.offset += size
	return s
}

func pick[T any](r *reader, field string, space []T) T {
	index := r.number(field)
	if int64(index) >= int64(len(space)) {
		panic(r.last.fault("%d is out of range: %d are defined by here", index, len(space)))
	}
	return space[index]
}
