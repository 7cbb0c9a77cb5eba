// Package midenhash computes the hashes that Miden VM releases use for code and
// packages. Three are sponges over the field of order 2^64 - 2^32 + 1: RPO256 and
// two forms of Poseidon2. The fourth, Eidos, chains a variant of the BLAKE3
// compression function.
//
// [Func.Felts], [Func.Bytes] and [Func.Merge] hash one input. [Func.SumAll] hashes
// many, on every core and several at a time where the processor has vector
// instructions.
package midenhash

import "encoding/binary"

// A Func is one of the hash functions.
type Func uint8

// The two forms of Poseidon2 share a name upstream, and differ in their matrices.
const (
	RPO Func = iota
	Poseidon2A
	Poseidon2B
	Eidos
)

// Rate is the number of elements that every hash takes in one step.
const Rate = 8

// A Word is four elements in wire form.
type Word = [32]byte

// Felts hashes field elements.
func (f Func) Felts(elements []uint64) Word { return f.sum(elements, 0) }

// Merge hashes two words in a domain other than zero, as for a control node.
func (f Func) Merge(first, second Word, domain uint64) Word {
	elements := AppendElements(make([]uint64, 0, Rate), first[:])
	return f.sum(AppendElements(elements, second[:]), domain)
}

// Bytes hashes the concatenation of parts, without making a copy of it.
func (f Func) Bytes(parts ...[]byte) Word {
	if f == Eidos {
		return eidosBytes(newByteInput(parts))
	}
	return f.spongeBytes(newByteInput(parts))
}

func (f Func) sum(elements []uint64, domain uint64) Word {
	if f == Eidos {
		return eidosSum(elements, domain)
	}
	return f.spongeSum(elements, domain)
}

// AppendElements appends the elements that wire holds, eight bytes each.
func AppendElements(elements []uint64, wire []byte) []uint64 {
	for ; len(wire) >= 8; wire = wire[8:] {
		elements = append(elements, binary.LittleEndian.Uint64(wire))
	}
	return elements
}

// A byteInput reads several slices as one.
type byteInput struct {
	current []byte
	later   [][]byte
	left    int // bytes not yet read
}

func newByteInput(parts [][]byte) *byteInput {
	in := &byteInput{later: parts}
	for _, part := range parts {
		in.left += len(part)
	}
	return in
}

// read fills block, with zeros after the end of the input, and returns the number
// of input bytes in it.
func (in *byteInput) read(block []byte) (n int) {
	for n < len(block) && n < in.left {
		if len(in.current) == 0 {
			in.current, in.later = in.later[0], in.later[1:]
		}
		copied := copy(block[n:], in.current)
		in.current = in.current[copied:]
		n += copied
	}
	clear(block[n:])
	in.left -= n
	return n
}
