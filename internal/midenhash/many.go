package midenhash

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// inputsPerTask is how many inputs a goroutine takes at a time: enough work to
// dwarf the cost of starting it. Fewer than two tasks start no goroutine.
const inputsPerTask = 512

// Inputs is a numbered set of independent things to hash. Its methods are called
// concurrently for different numbers, once each.
type Inputs interface {
	// Input returns the elements of input i, a positive multiple of Rate, and
	// its domain. It may append them to scratch, which has room for Rate.
	Input(i int, scratch []uint64) (elements []uint64, domain uint64)
	// Output receives the hash of input i.
	Output(i int, sum Word)
}

// SumAll hashes inputs 0 to n-1.
func (f Func) SumAll(n int, in Inputs) {
	workers := 1
	if n >= 2*inputsPerTask {
		workers = min(n/inputsPerTask, runtime.GOMAXPROCS(0))
	}
	if workers == 1 {
		f.sumRange(in, 0, n)
		return
	}
	var taken atomic.Int64
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for {
				start := int(taken.Add(inputsPerTask)) - inputsPerTask
				if start >= n {
					return
				}
				f.sumRange(in, start, min(start+inputsPerTask, n))
			}
		})
	}
	wg.Wait()
}

func (f Func) sumRange(in Inputs, start, end int) {
	scratch := make([]uint64, 0, Rate)
	for i := start; i < end; i++ {
		in.Output(i, f.Sum(in.Input(i, scratch)))
	}
}
