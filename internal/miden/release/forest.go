package release

import "github.com/midenpkg/midenpkg/internal/miden/midenhash"

// A Forest is a wire form of MAST.
type Forest struct {
	Version uint8 // the last number: 4 stands for 0.0.4
	Hash    midenhash.Func

	StrippedFlag  bool // a header flag says that no debug block follows
	HashlessFlag  bool // a header flag says that only external nodes have stored digests
	StoresBatches bool // a block carries its group sizes and padding
	DigestTables  bool // digests follow the node entries instead of sitting in them
}

var (
	mast0 = &Forest{Version: 0, Hash: midenhash.RPO}
	mast2 = &Forest{Version: 2, Hash: midenhash.Poseidon2A, StrippedFlag: true, StoresBatches: true}
	mast3 = &Forest{Version: 3, Hash: midenhash.Poseidon2B, StrippedFlag: true, HashlessFlag: true, StoresBatches: true, DigestTables: true}
	mast4 = &Forest{Version: 4, Hash: midenhash.Poseidon2B, HashlessFlag: true, StoresBatches: true, DigestTables: true}
	mast5 = &Forest{Version: 5, Hash: midenhash.Eidos, HashlessFlag: true, StoresBatches: true, DigestTables: true}
)

// ReadingForest returns the releases that read MAST 0.0.version.
func ReadingForest(version uint8) Set {
	return Where(func(r *Row) bool { return r.Forest.Version == version })
}

// ForestOf returns the form of MAST 0.0.version, or nil if no known release reads it.
func ForestOf(version uint8) *Forest {
	for _, r := range table {
		if r.Forest.Version == version {
			return r.Forest
		}
	}
	return nil
}
