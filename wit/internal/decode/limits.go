package decode

import "github.com/midenpkg/midenpkg/wit/internal/wire"

// A tally counts one kind of thing over the whole file. Types that nothing
// exports escape wire.MaxTypeSize, and would otherwise be limited only by the input.
// A package without such types cannot reach the cap.
type tally int

func (t *tally) add(at place, what string) {
	*t++
	if *t > wire.MaxTypes {
		panic(at.fault("the file holds more than %d %s", wire.MaxTypes, what))
	}
}

// The binary form shares types that the model and the text spell out at every
// use. The spelled-out size is capped, so that a small file cannot ask for much
// time or memory.
const (
	expansionFloor = 64 << 20 // bytes
	expansionRatio = 16       // further bytes for each byte of input

	memberWeight = 32 // bytes that a field, case or parameter counts for, besides its name
	itemWeight   = 256
)

// A budget is how many bytes of expansion remain.
type budget int64

func newBudget(inputBytes int) budget {
	return budget(expansionFloor + expansionRatio*int64(inputBytes))
}

func (b *budget) spend(at place, weight int64) {
	if *b -= budget(weight); *b < 0 {
		panic(at.fault("written out in full, the types take more than %d MiB plus %d times the size of the file",
			expansionFloor>>20, expansionRatio))
	}
}
