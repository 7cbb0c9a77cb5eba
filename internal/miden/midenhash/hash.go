// Package midenhash computes the three algebraic hashes that Miden VM releases
// have used for code: RPO256 and two forms of Poseidon2, all over the field of
// order 2^64 - 2^32 + 1.
//
// [Func.Sum] hashes one input; [Func.SumAll] hashes many, on every core and
// several at a time where the processor has vector instructions.
package midenhash

import "encoding/binary"

// A Func is one of the hash functions.
type Func uint8

// The two forms of Poseidon2 share a name upstream, and differ in their matrices.
const (
	RPO        Func = iota // Miden VM 0.20
	Poseidon2A             // 0.21 and 0.22
	Poseidon2B             // from 0.23
)

// A Word is four elements in wire form.
type Word = [32]byte

// layout gives the positions of the rate and the capacity in the state. The
// result is the start of the rate.
func (f Func) layout() (rate, capacity int) {
	if f == RPO {
		return 4, 0
	}
	return 0, Rate
}

// Sum hashes elements under a domain. No elements give the zero word.
func (f Func) Sum(elements []uint64, domain uint64) Word {
	if len(elements) == 0 {
		return Word{}
	}
	var s state
	_, capacity := f.layout()
	s[capacity], s[capacity+1] = uint64(len(elements)%Rate), domain
	return f.finish(&s, elements)
}

// finish absorbs the remaining elements into s and returns the result.
func (f Func) finish(s *state, elements []uint64) Word {
	rate, _ := f.layout()
	for len(elements) > 0 {
		n := copy(s[rate:rate+Rate], elements)
		clear(s[rate+n : rate+Rate])
		elements = elements[n:]
		f.permute(s)
	}
	return makeWord(s[rate], s[rate+1], s[rate+2], s[rate+3])
}

func makeWord(elements ...uint64) (w Word) {
	for i, x := range elements {
		binary.LittleEndian.PutUint64(w[8*i:], canonical(x))
	}
	return w
}

// AppendElements appends the elements that wire holds, eight bytes each.
func AppendElements(elements []uint64, wire []byte) []uint64 {
	for ; len(wire) >= 8; wire = wire[8:] {
		elements = append(elements, binary.LittleEndian.Uint64(wire))
	}
	return elements
}
