package maspconv

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// Options adjust [Export].
type Options struct {
	// VM, if set, is the release that is to load the result.
	VM *release.VM

	// AllowChangedOps goes to VM even if an operation in the code means something else there.
	AllowChangedOps bool

	// Link merges the code of vendored packages into the result.
	Link bool

	// Hashless leaves out the digests that a reader can compute.
	Hashless bool

	// LoadRodata puts a loader for the memory segments in front of a program's entry.
	LoadRodata bool

	// Find returns the verified package for a dependency that is not vendored, or nil.
	Find func(manifest.Dependency) (*codec.Package, error)

	// Upstream are .masp packages that the result is to record as dependencies.
	Upstream []*masp.Package

	// outline leaves out what neither the Miden digest nor the VM's verdict depends on.
	outline bool
	// For a dependency: the release of the dependent, and the .masp packages that it was given.
	like    *release.Row
	offered []*masp.Package
}

// Exported is a .masp package, and what it lacks of its source.
type Exported struct {
	Package  *masp.Package
	Digest   mast.Digest // the Miden digest, by the formula of the release
	ChosenBy string      // what decided the container: one of the By constants
	Losses   []Loss
	Warnings []string
}

// Export makes the .masp form of a verified package.
func Export(pkg *codec.Package, opts Options) (*Exported, error) {
	ex, err := export(pkg, opts)
	if err != nil {
		return nil, err
	}
	return &ex.Exported, nil
}

// Encode returns the file.
func (e *Exported) Encode() ([]byte, error) {
	data, err := e.Package.Encode()
	if err != nil {
		return nil, fmt.Errorf("etc/%s does not describe a valid MASP %s package: %w", maspmeta.Path, e.Package.Format, err)
	}
	return data, nil
}

func export(pkg *codec.Package, opts Options) (*exporter, error) {
	if opts.Find == nil {
		opts.Find = func(manifest.Dependency) (*codec.Package, error) { return nil, nil }
	}
	ex, err := newExporter(pkg, opts)
	if err != nil {
		return nil, err
	}
	ex.exported = map[manifest.Digest]*exporter{}
	if err := run(ex.convert, ex.loadRodata, ex.dropHashes, ex.findLosses); err != nil {
		return nil, err
	}
	if opts.VM != nil && !opts.outline {
		if err := ex.Package.CheckVM(opts.VM.String()); err != nil {
			return nil, fmt.Errorf("the .masp would not load: %w", err)
		}
	}
	ex.Digest = digestFor(ex.Package, ex.row)
	ex.warnOfMissingKernel()
	ex.warnOfNewIdentity()
	if c := contract.Read(contract.SourceOf(ex.Package)); c != nil && !opts.outline {
		ex.Warnings = append(ex.Warnings, c.Problems...)
	}
	return ex, nil
}

func run(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// convert fills in all that the Miden digest covers.
func (ex *exporter) convert() error {
	return run(ex.gatherVendored, ex.chooseForest, ex.checkOperations, ex.exports, ex.sections, ex.dependencies, ex.kernel)
}

// ErrNoCode means that a package has no .masp form.
var ErrNoCode = errors.New("the package has no code, and a .masp must export a procedure")

type exporter struct {
	Exported
	target
	opts     Options
	pkg      *codec.Package
	manifest *manifest.Manifest
	meta     *maspmeta.File

	own      *rootIndex    // the package's forest, by which etc/masp.toml picks roots
	from, to *rootIndex    // the same, and the forest that is written, with variants that compare
	kept     *masp.Package // the imported file whose forest is written, if there is one

	vendored       []*codec.Package // at any depth
	vendoredByName map[string][]*codec.Package
	met            []*codec.Package // the other packages, in the order met
	recorded       map[string]int   // places in Package.Dependencies, by name

	// exported holds the conversion of every package met at any depth: nil for one
	// without code, and one with a zero Digest while it is under way.
	exported map[manifest.Digest]*exporter
}

func newExporter(pkg *codec.Package, opts Options) (*exporter, error) {
	meta, err := readMeta(pkg)
	if err != nil {
		return nil, err
	}
	forest, err := pkg.Forest()
	if err != nil {
		return nil, err
	}
	if len(forest.Roots()) == 0 && len(meta.Exports) == 0 {
		return nil, ErrNoCode
	}
	// Another writer's package need not hold the canonical forest.
	if forest, err = mast.Merge(forest); err != nil {
		return nil, err
	}
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	ex := &exporter{
		opts: opts, pkg: pkg, manifest: m, meta: meta, own: indexRoots(forest, nil),
		vendoredByName: map[string][]*codec.Package{}, recorded: map[string]int{},
	}
	return ex, run(ex.chooseTarget, ex.header)
}

func readMeta(pkg *codec.Package) (*maspmeta.File, error) {
	meta, err := maspmeta.Read(pkg)
	return cmp.Or(meta, &maspmeta.File{}), err
}

func (ex *exporter) warnf(format string, args ...any) {
	ex.Warnings = append(ex.Warnings, fmt.Sprintf(format, args...))
}

func (ex *exporter) header() error {
	m, meta, form := ex.manifest, ex.meta, ex.row.Container
	p := &masp.Package{
		Format: masp.Format(form.Version), Name: cmp.Or(meta.Name, m.Name), Version: cmp.Or(meta.Version, m.Version),
		Description: meta.Description, UnnamedTypes: !ex.row.Has(release.NamedTypes),
	}
	ex.Package = p
	if p.Description == nil && !meta.IsImported() && m.About.Description != "" {
		p.Description = &m.About.Description
	}
	if meta.Unversioned && form.Artifact && m.Version == dependency.NoVersion {
		p.Version = ""
	}
	if m.Kind == manifest.Program {
		p.Kind = masp.Executable
	}
	p.Kind = *cmp.Or(meta.Kind, &p.Kind)
	switch {
	case m.Kind == manifest.Program && p.Kind != masp.Executable && !form.Artifact:
		return diag.WithHint(fmt.Errorf("the manifest has [bin], and etc/%s says that the kind is %q, which the VM would not run", maspmeta.Path, p.Kind),
			`remove "kind", or make the package a [lib]`)
	case m.Kind == manifest.Library && p.Kind == masp.Executable && !form.Artifact && meta.Entry() < 0:
		return diag.WithHint(fmt.Errorf("etc/%s says that the kind is %q, and the manifest has no entrypoint", maspmeta.Path, p.Kind),
			`remove "kind", or make the package a [bin]`)
	}
	return nil
}

func (ex *exporter) warnOfNewIdentity() {
	was, is := ex.meta.Digest, ex.Digest
	switch {
	case was.IsZero() || was == is:
	case was == ex.Package.Digest(): // one file, which two releases hash differently
		if ex.opts.VM != nil {
			ex.warnf("Miden VM %s knows the package by the Miden digest %s, and later releases that read the file by %s", ex.row, is, was)
		}
	case ex.moved:
		ex.warnf("for Miden VM %s the package has another identity: its Miden digest is %s and was %s when imported, "+
			"so pins and records of the old one do not match it", ex.row, is, was)
	case ex.opts.LoadRodata || ex.opts.Link:
		ex.warnf("with the added code, the Miden digest is %s and was %s when imported", is, was)
	default:
		ex.warnf("the Miden digest is %s and was %s when imported, so packages that depend on this one must be rebuilt; "+
			"if that is meant, put the new digest in etc/%s", is, was, maspmeta.Path)
	}
}
