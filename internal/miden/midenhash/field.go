package midenhash

import (
	"math/bits"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// Inside a permutation an element is any uint64 congruent to it; only results
// are brought below the modulus. The reductions rest on 2^64 = epsilon and
// 2^96 = -1 in this field.
const epsilon = 1<<32 - 1

func canonical(x uint64) uint64 {
	if x >= midenwire.Modulus {
		x -= midenwire.Modulus
	}
	return x
}

// add requires c to be below the modulus, so that one correction is enough.
func add(x, c uint64) uint64 {
	sum, carry := bits.Add64(x, c, 0)
	return sum + -carry>>32
}

// reduce folds the 128-bit value hi:lo into 64 bits.
func reduce(hi, lo uint64) uint64 {
	diff, borrow := bits.Sub64(lo, hi>>32, 0)
	sum, carry := bits.Add64(diff- -borrow>>32, (hi&epsilon)*epsilon, 0)
	return sum + -carry>>32
}

func mul(x, y uint64) uint64 { return reduce(bits.Mul64(x, y)) }

func pow7(x uint64) uint64 {
	x2 := mul(x, x)
	return mul(mul(x2, x), mul(x2, x2))
}

// joinHalves returns hi*2^32 + lo for halves below 2^48. The linear layers work
// on the 32-bit halves of each element apart, where nothing can overflow.
func joinHalves(hi, lo uint64) uint64 { return add(hi<<32, lo+(hi>>32)*epsilon) }

// Montgomery returns x*2^64 in the field, the form in which Miden VM 0.20 holds
// and therefore orders its elements.
func Montgomery(x uint64) uint64 { return canonical(reduce(x, 0)) }
