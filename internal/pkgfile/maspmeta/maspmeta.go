// Package maspmeta reads and writes etc/masp.toml, which holds what a .masp
// package has and a .mpkg has no field for: the names of procedures above all.
// It touches no file system. Start with [Read].
package maspmeta

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// Paths under etc/.
const (
	// Path is the file itself.
	Path = "masp.toml"
	// SectionFolder is where import puts the content of sections.
	SectionFolder = "masp/sections/"
	// OriginalPath keeps the imported file, stripped, for the order of its nodes and
	// its exports' node numbers, which the Miden digest covers.
	OriginalPath = "masp/original.masp"
	// ForestPath is where the first release kept an imported forest whose canonical form has another Miden digest.
	ForestPath = "masp/forest.mast"
	// DebugPath keeps the imported file for its debug data, which refers to nodes by their old numbers.
	DebugPath = codec.DebugFolder + "original.masp"
)

// The IDs of the sections in which the Miden tools keep a component's WIT, as
// text, a program's kernel, and an account component's storage layout.
const (
	WITSection      = "wit"
	KernelSection   = "kernel"
	MetadataSection = "account_component_metadata"
)

const (
	// Schema is the version of the file's format.
	Schema = 1
	// MaxFileBytes caps the file, which is read whole. It holds some 50,000 procedures.
	MaxFileBytes = 16 << 20
)

// A File is the content of masp.toml. The zero value is that of an empty one.
type File struct {
	Name         string     // "" for the manifest's
	Version      string     // "" for the manifest's; kept where the Miden digest covers it
	Kind         *masp.Kind // nil for the manifest's
	Description  *string
	Digest       mast.Digest // the Miden digest when imported, or zero
	Format       masp.Format // zero for the one that fits the code
	DebugVersion int         // of the imported file's debug data, which tells who wrote it; or zero
	Original     bool        // OriginalPath is the imported file
	Unversioned  bool        // version 0.0.0 stands for none
	UnnamedTypes bool
	OmitWIT      bool // export adds no "wit" section

	// WITOnly names dependencies of the manifest that supply types and no code.
	WITOnly []string

	Program Program
	Exports []Export

	// Listed is the list in the manifest of a MASP 3 or 4 package, if it is not
	// Exports. Like Modules, it is nil when absent and may be empty.
	Listed  []Export
	Modules []masp.Module

	Dependencies []masp.Dependency
	Sections     []Section

	document *tomltree.Document
}

// A Program says more of the manifest's entrypoint.
type Program struct {
	Path    string // "" for the procedure called $main
	Variant string
	Kernel  []mast.Digest
}

// An Export is an export without the node numbers, which a build changes.
type Export struct {
	masp.Export

	// Variant tells apart roots that share a digest. It may be "".
	Variant string

	at tomltree.Span
}

// A Section names the file under etc/ that holds a section's bytes.
type Section struct{ ID, Path string }

// Errorf reports a fault that a later check found in one of the file's exports.
func (f *File) Errorf(e Export, format string, args ...any) *diag.Diagnostic {
	if f.document == nil || e.at == (tomltree.Span{}) {
		return &diag.Diagnostic{File: "etc/" + Path, Message: fmt.Sprintf(format, args...)}
	}
	return f.document.At(e.at, format, args...)
}

// Read returns the package's masp.toml, or nil if it has none.
func Read(p *codec.Package) (*File, error) {
	data, err := ReadExtra(p, Path, MaxFileBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return Parse("etc/"+Path, data, Module(p.Manifest()))
}

// ReadExtra returns a file under etc/ that has at most limit bytes. The error
// for a missing one matches fs.ErrNotExist.
func ReadExtra(p *codec.Package, path string, limit int64) ([]byte, error) {
	extra, err := p.Extra(path)
	if err != nil {
		return nil, err
	}
	if extra.Size > limit {
		return nil, fmt.Errorf("etc/%s is %w of %d bytes", path, codec.ErrTooLarge, limit)
	}
	r, err := extra.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// Module returns the name of the module that holds a package's exports unless they say otherwise.
func Module(m *manifest.Manifest) string {
	return strings.ReplaceAll(m.Name[strings.LastIndexByte(m.Name, '/')+1:], "-", "_")
}

// IsImported reports whether the file says which container the package came in.
func (f *File) IsImported() bool { return f.Format != 0 || !f.Digest.IsZero() }

// Entry returns the place in Exports of a program's entry procedure, or -1.
func (f *File) Entry() int {
	return slices.IndexFunc(f.Exports, func(e Export) bool {
		return e.Kind == masp.ProcedureExport && (e.Path == f.Program.Path || f.Program.Path == "" && masmpath.IsMain(e.Path))
	})
}
