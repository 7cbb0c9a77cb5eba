// Package wit reads a WIT package in any of its three forms (WIT text, the
// component text format, a binary component) and encodes, prints and lists it.
//
// Start with [Load] for a file or folder, [Parse] for a file in memory, or
// [Decode] for the binary form inside a .mpkg. [Package.Encode] gives the bytes
// that "wasm-tools component wit --wasm" writes, less its producers section.
//
// An error in text is a *[Diagnostic]: the file, line and column, the line itself,
// and often a hint. Several faults come as one error that wraps them all. The package touches no file system but the [io/fs.FS] it
// is given.
package wit

import (
	"cmp"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/printer"
)

// Options says how to read WIT text. A package in another form is complete in
// itself, and needs none but DisplayDir.
type Options struct {
	// Features are the @unstable features to turn on.
	Features []string
	// Deps is the folder of dependencies, a path in the file system given to
	// Load. It need not exist. By default a folder has its own "deps", and a
	// single file has none.
	Deps string
	// Supply, if set, is asked once for each package that is needed and is not
	// among the dependencies. It returns the package's binary form, or nil.
	Supply func(name PackageName) ([]byte, error)
	// DisplayDir is put in front of the paths in Load's error messages.
	DisplayDir string
}

// A Diagnostic is a fault in a text file. Find it with [errors.As].
type Diagnostic = diag.Diagnostic

// A PackageName is "namespace:name@version".
type PackageName struct {
	Namespace string `json:"namespace"`
	Name      string `json:"name"`
	Version   string `json:"version,omitempty"` // a semantic version, or ""
}

// String returns the name as WIT writes it.
func (n PackageName) String() string { return model.PackageName(n).String() }

// A Package is a resolved WIT package. It is safe for concurrent use.
type Package struct {
	model  *model.Package
	binary func() ([]byte, error)
}

// Name returns the package's name. The binary form of a package without
// interfaces and worlds does not record one, and gives root:component.
func (p *Package) Name() PackageName { return PackageName(p.model.Name) }

// Encode returns the binary form. It fails for the few packages that WIT can
// express but a component cannot, such as one with a stream<char>.
func (p *Package) Encode() ([]byte, error) {
	data, err := p.binary()
	return slices.Clone(data), err
}

// Print returns the package as WIT text, without the packages it depends on.
func (p *Package) Print() string { return printer.Package(p.model) }

// Dependencies returns, sorted, the other packages that the binary form
// mentions, whether directly or through one another.
func (p *Package) Dependencies() []PackageName {
	var names []PackageName
	for _, iface := range p.model.Mentioned() {
		if iface.Package.Name != p.model.Name {
			names = append(names, PackageName(iface.Package.Name))
		}
	}
	slices.SortFunc(names, func(a, b PackageName) int { return cmp.Compare(a.String(), b.String()) })
	return slices.Compact(names)
}
