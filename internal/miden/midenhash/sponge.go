package midenhash

import "encoding/binary"

// layout gives the positions of the rate and the capacity in the state. The
// result is the start of the rate.
func (f Func) layout() (rate, capacity int) {
	if f == RPO {
		return 4, 0
	}
	return 0, Rate
}

// spongeSum gives the zero word for no elements.
func (f Func) spongeSum(elements []uint64, domain uint64) Word {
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

// bytesPerElement is the most bytes that are always below the modulus.
const bytesPerElement = 7

// spongeBytes ends the input with a byte 1, which goes in the element of the last
// byte even if that is full. Empty input is hashed as from Miden VM 0.29.
func (f Func) spongeBytes(in *byteInput) Word {
	var s state
	rate, capacity := f.layout()
	elements := (in.left + bytesPerElement - 1) / bytesPerElement
	s[capacity] = uint64(Rate + elements%Rate)
	var block [Rate*bytesPerElement + 1]byte // one more, for loads of eight bytes
	for {
		n := in.read(block[:Rate*bytesPerElement])
		for i := range Rate {
			s[rate+i] = binary.LittleEndian.Uint64(block[i*bytesPerElement:]) & (1<<(8*bytesPerElement) - 1)
		}
		if in.left == 0 {
			last := max(n-1, 0) / bytesPerElement
			s[rate+last] |= 1 << (8 * (n - last*bytesPerElement))
			f.permute(&s)
			return makeWord(s[rate], s[rate+1], s[rate+2], s[rate+3])
		}
		f.permute(&s)
	}
}

func makeWord(elements ...uint64) (w Word) {
	for i, x := range elements {
		binary.LittleEndian.PutUint64(w[8*i:], canonical(x))
	}
	return w
}
