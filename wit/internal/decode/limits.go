package decode

// These are the limits of wasm-tools, so that each accepts what the other writes.
const (
	maxNameBytes  = 100_000
	maxMembers    = 10_000 // fields, cases, or elements of a tuple
	maxFlags      = 32
	maxParams     = 1_000
	maxInstances  = 4_096 // in one world, or imported by one interface
	maxDepth      = 100   // of types within types, those of the package's own structure included
	maxTypes      = 1_000_000
	maxTypeSize   = 1_000_000 // exclusive; the types in a type, each counted as often as it is mentioned
	maxValueBytes = 1 << 28   // exclusive; of one value in linear memory
)

// A tally counts one kind of thing over the whole file. Types that nothing
// exports escape maxTypeSize, and would otherwise be limited only by the input.
// A package without such types cannot reach the cap.
type tally int

func (t *tally) add(at place, what string) {
	if *t++; *t > maxTypes {
		panic(at.fault("the file holds more than %d %s", maxTypes, what))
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
