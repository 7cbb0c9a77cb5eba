package midenhash

import "math/bits"

const width = 12 // elements in the state of a sponge

type state [width]uint64

func (f Func) permute(s *state) {
	if f == RPO {
		s.rpo()
	} else {
		s.poseidon2(f)
	}
}

func (f Func) diagonal() *state {
	if f == Poseidon2A {
		return &diagonalA
	}
	return &diagonalB
}

func (s *state) poseidon2(f Func) {
	s.mixFull(f)
	for round := range fullRounds {
		if round == len(fullRounds)/2 {
			for _, c := range &partialRounds {
				s[0] = pow7(add(s[0], c))
				s.mixPartial(f.diagonal())
			}
		}
		s.addPow7(&fullRounds[round])
		s.mixFull(f)
	}
}

// addPow7 goes over the state in short passes, which lets the processor overlap
// the multiplications of different elements.
func (s *state) addPow7(constants *state) {
	var squares state
	for i := range s {
		s[i] = add(s[i], constants[i])
		squares[i] = mul(s[i], s[i])
	}
	for i, x2 := range &squares {
		s[i], squares[i] = mul(s[i], x2), mul(x2, x2)
	}
	s.mul(&squares)
}

func (s *state) mul(by *state) {
	for i := range s {
		s[i] = mul(s[i], by[i])
	}
}

func matrixA(a, b, c, d uint64) (_, _, _, _ uint64) {
	ab, cd := a+b, c+d
	t, u := 2*b+cd, 2*d+ab
	v, w := 4*ab+t, 4*cd+u
	return u + v, v, t + w, w
}

func matrixB(a, b, c, d uint64) (_, _, _, _ uint64) {
	all := a + b + c + d
	return all + a + 2*b, all + b + 2*c, all + c + 2*d, all + d + 2*a
}

// mixFull is the linear layer of a full Poseidon2 round.
func (s *state) mixFull(f Func) {
	var hi, lo state
	for i := 0; i <= width-4; i += 4 {
		a, b, c, d := s[i], s[i+1], s[i+2], s[i+3]
		if f == Poseidon2A {
			hi[i], hi[i+1], hi[i+2], hi[i+3] = matrixA(a>>32, b>>32, c>>32, d>>32)
			lo[i], lo[i+1], lo[i+2], lo[i+3] = matrixA(a&epsilon, b&epsilon, c&epsilon, d&epsilon)
		} else {
			hi[i], hi[i+1], hi[i+2], hi[i+3] = matrixB(a>>32, b>>32, c>>32, d>>32)
			lo[i], lo[i+1], lo[i+2], lo[i+3] = matrixB(a&epsilon, b&epsilon, c&epsilon, d&epsilon)
		}
	}
	for i := range 4 {
		h, l := hi[i]+hi[i+4]+hi[i+8], lo[i]+lo[i+4]+lo[i+8]
		s[i] = joinHalves(h+hi[i], l+lo[i])
		s[i+4] = joinHalves(h+hi[i+4], l+lo[i+4])
		s[i+8] = joinHalves(h+hi[i+8], l+lo[i+8])
	}
}

// mixPartial is the linear layer of a partial Poseidon2 round.
func (s *state) mixPartial(diagonal *state) {
	var hi, lo uint64
	for i := width - 1; i >= 0; i-- { // element 0 is the last to be ready
		hi, lo = hi+s[i]>>32, lo+s[i]&epsilon
	}
	sum := joinHalves(hi, lo)
	for i := range s {
		hi, lo := bits.Mul64(s[i], diagonal[i])
		lo, carry := bits.Add64(lo, sum, 0)
		hi, _ = bits.Add64(hi, 0, carry)
		s[i] = reduce(hi, lo)
	}
}

func (s *state) rpo() {
	for round := range rpoForward {
		s.mixRPO()
		s.addPow7(&rpoForward[round])
		s.mixRPO()
		for i := range s {
			s[i] = add(s[i], rpoBackward[round][i])
		}
		var powers [len(rootChain) + 1]state
		powers[0] = *s
		for i, step := range rootChain {
			*s = powers[step.from]
			for range step.squarings {
				s.mul(s)
			}
			if step.times != noFactor {
				s.mul(&powers[step.times])
			}
			powers[i+1] = *s
		}
	}
}

const noFactor = -1

// rootChain raises x to 10540996611094048183, the inverse of 7. Power 0 is x and
// step i makes power i+1: power from, squared so many times, times another power.
var rootChain = [...]struct{ from, squarings, times int }{
	{0, 1, noFactor}, // 1: 2
	{1, 1, noFactor}, // 2: 4
	{2, 3, 2},        // 3: 0o44
	{3, 6, 3},        // 4: 0o4444
	{4, 12, 4},       // 5: eight octal 4s
	{5, 6, 3},        // 6: ten octal 4s, called t
	{6, 31, 6},       // 7: t*2^31 + t
	{7, 1, 6},        // 8: t*2^32 + 3t
	{8, 2, 2},        // 9: t*2^34 + 12t + 4
	{9, 0, 1},        // 10: and 2 more
	{10, 0, 0},       // 11: and 1 more
}

func (s *state) mixRPO() {
	var hi, lo [2 * width]uint64
	for i, x := range s {
		hi[i], lo[i] = x>>32, x&epsilon
		hi[i+width], lo[i+width] = hi[i], lo[i]
	}
	for i := range s {
		var h, l uint64
		for j, m := range &rpoMatrixRow {
			h, l = h+m*hi[i+j], l+m*lo[i+j]
		}
		s[i] = joinHalves(h, l)
	}
}
