package solver

import "math/bits"

// A set holds values of one variable, a bit each. Sets are not changed once built.
type set []uint64

func setOf(size int, has func(value int) bool) set {
	s := make(set, (size+63)/64)
	for value := range size {
		if has(value) {
			s[value/64] |= 1 << (value % 64)
		}
	}
	return s
}

func (s set) has(value int) bool { return s[value/64]&(1<<(value%64)) != 0 }

// first returns the lowest value, or -1.
func (s set) first() int {
	for i, word := range s {
		if word != 0 {
			return i*64 + bits.TrailingZeros64(word)
		}
	}
	return -1
}

func (s set) within(other set) bool {
	for i, word := range s {
		if word&^other[i] != 0 {
			return false
		}
	}
	return true
}

func (s set) meets(other set) bool {
	for i, word := range s {
		if word&other[i] != 0 {
			return true
		}
	}
	return false
}

func (s set) and(other set) set { return s.combine(other, func(a, b uint64) uint64 { return a & b }) }
func (s set) or(other set) set  { return s.combine(other, func(a, b uint64) uint64 { return a | b }) }
func (s set) without(other set) set {
	return s.combine(other, func(a, b uint64) uint64 { return a &^ b })
}

func (s set) combine(other set, operation func(a, b uint64) uint64) set {
	result := make(set, len(s))
	for i := range s {
		result[i] = operation(s[i], other[i])
	}
	return result
}
