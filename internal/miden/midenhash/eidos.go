package midenhash

import (
	"encoding/binary"
	"math/bits"
)

// The tags that keep the uses of Eidos apart. A control node's tag is its domain.
const (
	eidosFeltsTag = 0x0a01
	eidosBytesTag = 0x0301
)

const (
	eidosRounds    = 7
	eidosBlockSize = 8 * Rate // in bytes
	// eidosMask, applied to the high half of each element, keeps it below the modulus.
	eidosMask = 1<<31 - 1
)

// A chain is the chaining value of Eidos: the low and high halves of four elements.
type chain [8]uint32

// eidosIV is the initial value of BLAKE3.
var eidosIV = chain{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19}

// newChain starts the hash of so many elements or bytes.
func newChain(tag uint32, length int) chain {
	return chain{tag, eidosIV[1], uint32(length), eidosIV[3], 0, eidosIV[5], 0, eidosIV[7]}
}

func eidosTag(domain uint64) uint32 {
	if domain == 0 {
		return eidosFeltsTag
	}
	return uint32(domain)
}

func eidosSum(elements []uint64, domain uint64) Word {
	h := newChain(eidosTag(domain), len(elements))
	return h.finish(elements)
}

// finish compresses the remaining elements, or one block of zeros if there are none.
func (h *chain) finish(elements []uint64) Word {
	for ; len(elements) > Rate; elements = elements[Rate:] {
		h.compress((*[Rate]uint64)(elements))
	}
	var last [Rate]uint64
	copy(last[:], elements)
	h.compress(&last)
	return h.word()
}

func eidosBytes(in *byteInput) Word {
	h := newChain(eidosBytesTag, in.left)
	var block [eidosBlockSize]byte
	var elements [Rate]uint64
	for {
		in.read(block[:])
		for i := range elements {
			elements[i] = binary.LittleEndian.Uint64(block[8*i:])
		}
		h.compress(&elements)
		if in.left == 0 {
			return h.word()
		}
	}
}

func (h *chain) word() (w Word) {
	for i, x := range h {
		binary.LittleEndian.PutUint32(w[4*i:], x)
	}
	return w
}

// compress is the compression function of BLAKE3, but for two things: the state
// ends in the second half of the IV where BLAKE3 has a counter, a length and
// flags; and the result is masked. The state is kept in variables for speed.
func (h *chain) compress(block *[Rate]uint64) {
	var m [2 * Rate]uint32
	for i, x := range block {
		m[2*i], m[2*i+1] = uint32(x), uint32(x>>32)
	}
	v0, v1, v2, v3, v4, v5, v6, v7 := h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7]
	v8, v9, v10, v11 := eidosIV[0], eidosIV[1], eidosIV[2], eidosIV[3]
	v12, v13, v14, v15 := eidosIV[4], eidosIV[5], eidosIV[6], eidosIV[7]
	for range eidosRounds {
		v0, v4, v8, v12 = mix(v0, v4, v8, v12, m[0], m[1])
		v1, v5, v9, v13 = mix(v1, v5, v9, v13, m[2], m[3])
		v2, v6, v10, v14 = mix(v2, v6, v10, v14, m[4], m[5])
		v3, v7, v11, v15 = mix(v3, v7, v11, v15, m[6], m[7])
		v0, v5, v10, v15 = mix(v0, v5, v10, v15, m[8], m[9])
		v1, v6, v11, v12 = mix(v1, v6, v11, v12, m[10], m[11])
		v2, v7, v8, v13 = mix(v2, v7, v8, v13, m[12], m[13])
		v3, v4, v9, v14 = mix(v3, v4, v9, v14, m[14], m[15])
		m[0], m[2], m[3], m[10], m[12], m[9], m[11], m[5] = m[2], m[3], m[10], m[12], m[9], m[11], m[5], m[0]
		m[1], m[6], m[4], m[7], m[13], m[14], m[15], m[8] = m[6], m[4], m[7], m[13], m[14], m[15], m[8], m[1]
	}
	h[0], h[2], h[4], h[6] = v0^v8, v2^v10, v4^v12, v6^v14
	h[1], h[3], h[5], h[7] = (v1^v9)&eidosMask, (v3^v11)&eidosMask, (v5^v13)&eidosMask, (v7^v15)&eidosMask
}

func mix(a, b, c, d, x, y uint32) (_, _, _, _ uint32) {
	a += b + x
	d = bits.RotateLeft32(d^a, -16)
	c += d
	b = bits.RotateLeft32(b^c, -12)
	a += b + y
	d = bits.RotateLeft32(d^a, -8)
	c += d
	return a, bits.RotateLeft32(b^c, -7), c, d
}
