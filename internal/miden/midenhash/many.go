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
	// Input returns the elements of input i and its domain. There is at least one
	// element, and for all hashes but Eidos a multiple of Rate. It may append them
	// to scratch, which has room for Rate.
	Input(i int, scratch []uint64) (elements []uint64, domain uint64)
	// Output receives the hash of input i.
	Output(i int, sum Word)
}

// SumAll hashes inputs 0 to n-1.
func (f Func) SumAll(n int, in Inputs) {
	var taken atomic.Int64
	work := func() { f.drain(&queue{total: n, taken: &taken}, in) }
	var others sync.WaitGroup
	if n >= 2*inputsPerTask {
		for range min(n/inputsPerTask, runtime.GOMAXPROCS(0)) - 1 {
			others.Go(work)
		}
	}
	work()
	others.Wait()
}

// A queue deals input numbers to one goroutine, taking a task at a time from
// what it shares with the others.
type queue struct {
	total   int
	taken   *atomic.Int64
	at, end int // of the current task
}

func (q *queue) next() (input int, ok bool) {
	if q.at == q.end && q.end < q.total {
		end := int(q.taken.Add(inputsPerTask))
		q.at, q.end = min(end-inputsPerTask, q.total), min(end, q.total)
	}
	if q.at == q.end {
		return 0, false
	}
	q.at++
	return q.at - 1, true
}

func (f Func) drainSingly(q *queue, in Inputs) {
	scratch := make([]uint64, 0, Rate)
	for i, ok := q.next(); ok; i, ok = q.next() {
		in.Output(i, f.sum(in.Input(i, scratch)))
	}
}
