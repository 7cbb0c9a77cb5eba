package midenhash

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"
)

type listedInputs struct {
	elements [][]uint64
	sums     []Word
	outputs  atomic.Int64
}

func randomInputs(n, maxBatches int) *listedInputs {
	r := rand.New(rand.NewPCG(uint64(n), 0))
	in := &listedInputs{elements: make([][]uint64, n), sums: make([]Word, n)}
	for i := range n {
		for range 1 + r.IntN(maxBatches)*r.IntN(2) {
			s := reduced(edgyState(r))
			in.elements[i] = append(in.elements[i], s[:Rate]...)
		}
	}
	return in
}

func (in *listedInputs) Input(i int, scratch []uint64) ([]uint64, uint64) {
	if len(in.elements[i]) == Rate {
		return append(scratch, in.elements[i]...), uint64(i)
	}
	return in.elements[i], uint64(i)
}

func (in *listedInputs) Output(i int, sum Word) {
	in.sums[i] = sum
	in.outputs.Add(1)
}

func TestSumAllAgreesWithSum(t *testing.T) {
	for f, name := range funcNames {
		for _, n := range []int{0, 1, 4, 5, 7, 8, 9, 15, 16, 17, 100, inputsPerTask, 2*inputsPerTask - 1, 2 * inputsPerTask, 3*inputsPerTask + 7} {
			in := randomInputs(n, 6)
			if Func(f) == Eidos { // whose last block need not be full
				for i, elements := range in.elements {
					in.elements[i] = elements[:len(elements)-i%Rate]
				}
			}
			Func(f).SumAll(n, in)
			if got := in.outputs.Load(); got != int64(n) {
				t.Errorf("%s: %d outputs for %d inputs", name, got, n)
			}
			for i, elements := range in.elements {
				if in.sums[i] != Func(f).sum(elements, uint64(i)) {
					t.Fatalf("%s: input %d of %d has another hash", name, i, n)
				}
			}
		}
	}
}

// BenchmarkPermutation gives the cost of one permutation, or one compression of Eidos, on one core.
func BenchmarkPermutation(b *testing.B) {
	const n = inputsPerTask
	in := randomInputs(n, 1)
	for f, name := range funcNames {
		for path, drain := range map[string]func(*queue, Inputs){"portable": Func(f).drainSingly, "best": Func(f).drain} {
			b.Run(name+"/"+path, func(b *testing.B) {
				for b.Loop() {
					drain(&queue{total: n, taken: new(atomic.Int64)}, in)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/permutation")
			})
		}
	}
}
