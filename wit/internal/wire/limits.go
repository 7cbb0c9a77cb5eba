package wire

// These are the limits of wasm-tools, so that each accepts what the other writes.
const (
	MaxNameBytes  = 100_000 // of a name or string
	MaxMembers    = 10_000  // fields, cases, or elements of a tuple
	MaxFlags      = 32
	MaxParams     = 1_000
	MaxInstances  = 4_096 // in one world, or imported by one interface
	MaxTypeDepth  = 100   // of types within types; named ones and the package's own structure count
	MaxTypes      = 1_000_000
	MaxTypeSize   = 1_000_000 // exclusive; the types in a type, each counted as often as it is mentioned
	MaxValueBytes = 1 << 28   // exclusive; of one value in linear memory
)
