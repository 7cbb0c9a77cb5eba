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

	// Decorators is the form whose debug data is decorator tables that are always
	// there. Releases older than the table wrote other forms under its version.
	Decorators bool
	// OptionalVariables lets the debug block end before its table of variables.
	OptionalVariables bool
	// MontgomeryKeys sorts the advice map by elements as that VM holds them in memory.
	MontgomeryKeys bool
	// HashesUsedSlots leaves the unused slots of a block's last batch out of its digest.
	HashesUsedSlots bool
	// LoopsRunOnce runs a loop's body once before its first test.
	LoopsRunOnce bool
	// OpNames has the opcodes that go by another name than in the first form.
	OpNames map[byte]string

	// Of the Miden protocol that runs on this form. No byte of a package names its version.
	ListsAccountTypes         bool // a component's metadata says which types of account it supports
	UnmarkedAccountProcedures bool // every export of a component is an account procedure
}

var (
	mast0 = &Forest{
		Version: 0, Hash: midenhash.RPO, Decorators: true, MontgomeryKeys: true,
		ListsAccountTypes: true, UnmarkedAccountProcedures: true,
	}
	mast2 = &Forest{
		Version: 2, Hash: midenhash.Poseidon2A, StrippedFlag: true, StoresBatches: true, OptionalVariables: true,
		ListsAccountTypes: true, UnmarkedAccountProcedures: true,
	}
	mast3 = &Forest{
		Version: 3, Hash: midenhash.Poseidon2B, StrippedFlag: true, HashlessFlag: true, StoresBatches: true, DigestTables: true,
		UnmarkedAccountProcedures: true,
	}
	mast4 = &Forest{Version: 4, Hash: midenhash.Poseidon2B, HashlessFlag: true, StoresBatches: true, DigestTables: true, LoopsRunOnce: true}
	mast5 = &Forest{
		Version: 5, Hash: midenhash.Eidos, HashlessFlag: true, StoresBatches: true, DigestTables: true, LoopsRunOnce: true,
		HashesUsedSlots: true, OpNames: map[byte]string{0x50: "compress", 0x5e: "log_deferred"},
	}
)

// Forests returns the forms of MAST that some release reads, oldest first.
func Forests() (forms []*Forest) {
	for i, r := range table {
		if i == 0 || r.Forest != table[i-1].Forest {
			forms = append(forms, r.Forest)
		}
	}
	return forms
}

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
