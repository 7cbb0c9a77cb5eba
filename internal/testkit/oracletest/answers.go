package oracletest

import "github.com/midenpkg/midenpkg/mast"

// A Forest is what the crates find in a forest.
type Forest struct {
	Nodes         int
	NodeKinds     map[string]int `json:"node_kinds"`
	Roots         []mast.Digest
	Externals     []mast.Digest
	AdviceEntries int `json:"advice_entries"`
}

// A Package is what the crates find in a .masp file.
type Package struct {
	Name, Version, Description, Kind string

	Digest       mast.Digest // what a dependency record holds
	Exports      []Export
	Dependencies []Dependency
	Sections     []Section
	Forest       Forest

	// Only the releases of Recent give these two.
	Commitments Commitments
	Unusable    string // why the package, though it loads, cannot be run or linked
}

// Commitments are the digests of a package. VM 0.29 has only Interface and Forest.
type Commitments struct {
	Interface, Forest, Code, Dependency, Artifacts, Package mast.Digest
}

// An Export is a procedure, constant or type of a package.
type Export struct {
	Kind, Path, Signature string

	Digest mast.Digest
	Detail string // the crates' dump of the signature and attributes, value or type
}

// A Dependency is a package's record of another. VM 0.20 gives no kind or version.
type Dependency struct {
	Name, Kind, Version string

	Digest mast.Digest
}

// A Section is one named block of bytes in a package.
type Section struct{ ID, Hex string }
