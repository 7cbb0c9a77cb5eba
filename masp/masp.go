// Package masp reads and writes .masp files, the packages of the Miden compiler,
// client and VM. It touches no file system.
//
// Start with [Decode], which recomputes every digest and checks the exports
// against the code. [Package.Encode] gives back the same bytes for any file that
// the Miden tools wrote. [ReadForest] takes just the code out of any kind of file
// that holds some.
//
// To make a package, fill in a [Package], call [Package.SetForest], and encode it.
package masp

import (
	"slices"

	"github.com/midenpkg/midenpkg/mast"
)

// Magic begins every .masp file.
const Magic = "MASP\x00"

const (
	// MaxTypeDepth is how deep types may nest. The Miden tools read no deeper.
	MaxTypeDepth = 128

	// MaxGroupSize is how many types may refer to each other. The Miden tools read no more.
	MaxGroupSize = 64

	// MaxItems caps the entries of all lists outside the forest together: exports,
	// parameters, fields, sections and so on. One byte of input can make an entry
	// a hundred times its size.
	MaxItems = 1 << 20
)

// A Package is the content of a .masp file.
type Package struct {
	Format      Format
	Name        string
	Version     string  // a semantic version; may be "" in Format3
	Description *string // nil for none
	Kind        Kind    // compilers before Miden VM 0.24 often say Library for accounts and notes

	// Exports is the list in the package's manifest.
	Exports      []Export
	Dependencies []Dependency
	Sections     []Section

	// Library is a second list of exports, which Format3 and Format4 keep beside
	// the forest. The assembler links against it and the digest is made from it.
	Library []Export

	// Program takes the place of Library in a Format3 executable.
	Program *Program

	// UnnamedTypes marks a Format3 package of Miden VM 0.20 or 0.21, where structs
	// and fields have no names and there are no enums. A package with MAST 0.0.2
	// that reads the same either way is not marked.
	UnnamedTypes bool

	// Modules and Entrypoint, the path of an executable's entry, exist from Format6.
	Modules    []Module
	Entrypoint string

	forest      *mast.Forest
	forestBytes []byte
	spans       []Span
}

// A Program says how to start a [Format3] executable.
type Program struct {
	Entry  uint32        // a root's node
	Kernel []mast.Digest // the procedures that a syscall may reach
}

// A Module is a namespace of exports.
type Module struct {
	Path       string
	Submodules []string // names, not paths
}

// A Dependency is a package's record of another that it needs in order to run.
type Dependency struct {
	Name    string
	Kind    Kind        // not stored in Format3
	Version string      // not stored in Format3
	Digest  mast.Digest // the other's [Package.Digest]
}

// A Section is a named block of bytes that the container does not interpret.
type Section struct {
	ID   string
	Data []byte
}

// IsDebug reports whether the section is one that some release of the Miden
// tools counts as debug data.
func (s Section) IsDebug() bool {
	switch s.ID {
	case "debug_info", "debug_types", "debug_sources", "debug_functions",
		"debug_source_graph", "debug_source_map", "debug_error_messages":
		return true
	}
	return false
}

// A Span is a part of an encoded package.
type Span struct {
	// Name is "header", "forest", "library", "program", "exports", "modules",
	// "dependencies", "entrypoint", "sections" for their count, or "section".
	Name    string
	Section string // the ID, if Name is "section"

	Offset, Size int64
}

// Spans returns the parts of the file that p was decoded from, in order. Together
// they cover it. It returns nil for a package that was not decoded.
func (p *Package) Spans() []Span { return slices.Clone(p.spans) }

// Forest returns the code, or nil if none has been set.
func (p *Package) Forest() *mast.Forest { return p.forest }

// ForestBytes returns the code as the file stores it. Up to MAST 0.0.3 that can
// include debug data, which [Package.Forest] lacks. The bytes must not be changed.
func (p *Package) ForestBytes() []byte { return p.forestBytes }

// SetForest verifies an encoded forest and makes it the package's code. The
// package keeps the slice.
func (p *Package) SetForest(encoded []byte) error {
	forest, err := mast.Decode(encoded)
	if err != nil {
		return err
	}
	p.forest, p.forestBytes = forest, encoded
	return nil
}
