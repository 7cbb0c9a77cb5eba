package maspconv

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// Options adjust [Export].
type Options struct {
	// Link merges the code of vendored packages into the result.
	Link bool

	// Find returns the verified package for a dependency that is not vendored, or nil.
	Find func(manifest.Dependency) (*codec.Package, error)
}

// Exported is a .masp package, and what it lacks of its source.
type Exported struct {
	Package  *masp.Package
	Losses   []Loss
	Warnings []string
}

// Export makes the .masp form of a verified package.
func Export(pkg *codec.Package, opts Options) (*Exported, error) {
	ex, err := newExporter(pkg)
	if err != nil {
		return nil, err
	}
	ex.opts, ex.vendoredByName = opts, map[string][]*codec.Package{}
	ex.records, ex.recorded = map[manifest.Digest]*masp.Dependency{}, map[string]int{}
	steps := []func() error{ex.gatherVendored, ex.chooseForest, ex.exports, ex.sections, ex.dependencies, ex.findLosses}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	ex.warnOfMissingKernel()
	if was, is := ex.meta.Digest, ex.Package.Digest(); !was.IsZero() && was != is {
		ex.warnf("the package digest is %s and was %s when imported, so packages that depend on this one must be rebuilt; "+
			"if that is meant, remove the digest from etc/%s", is, was, maspmeta.Path)
	}
	return &ex.Exported, nil
}

var errNoCode = errors.New("the package has no code, and a .masp must export a procedure")

type exporter struct {
	Exported
	opts     Options
	pkg      *codec.Package
	manifest *manifest.Manifest
	meta     *maspmeta.File

	own      *rootIndex // the package's forest, by which etc/masp.toml picks roots
	from, to *rootIndex // the same, and the forest that is written, with variants that compare
	debug    *masp.Package

	vendored       []*codec.Package // at any depth
	vendoredByName map[string][]*codec.Package
	met            []*codec.Package                     // the other packages, in the order met
	records        map[manifest.Digest]*masp.Dependency // of each package met; nil if it has no code
	recorded       map[string]int                       // places in Package.Dependencies, by name
}

func newExporter(pkg *codec.Package) (*exporter, error) {
	meta, err := readMeta(pkg)
	if err != nil {
		return nil, err
	}
	forest, err := pkg.Forest()
	if err != nil {
		return nil, err
	}
	if len(forest.Roots()) == 0 && len(meta.Exports) == 0 {
		return nil, errNoCode
	}
	// Another writer's package need not hold the canonical forest.
	if forest, err = mast.Merge(forest); err != nil {
		return nil, err
	}
	ex := &exporter{pkg: pkg, manifest: pkg.Manifest(), meta: meta, own: indexRoots(forest, nil)}
	return ex, ex.header()
}

func readMeta(pkg *codec.Package) (*maspmeta.File, error) {
	meta, err := maspmeta.Read(pkg)
	return cmp.Or(meta, &maspmeta.File{}), err
}

func (ex *exporter) warnf(format string, args ...any) {
	ex.Warnings = append(ex.Warnings, fmt.Sprintf(format, args...))
}

func (ex *exporter) header() error {
	m, meta, version := ex.manifest, ex.meta, ex.own.forest.Version()
	p := &masp.Package{
		Format: cmp.Or(meta.Format, masp.FormatFor(version)), Name: cmp.Or(meta.Name, m.Name), Version: m.Version,
		Description: meta.Description, UnnamedTypes: meta.UnnamedTypes,
	}
	ex.Package = p
	if meta.Unversioned && p.Format == masp.Format3 && m.Version == noVersion {
		p.Version = ""
	}
	if m.Kind == manifest.Program {
		p.Kind = masp.Executable
	}
	p.Kind = *cmp.Or(meta.Kind, &p.Kind)
	switch {
	case !p.Format.Holds(version):
		return diag.WithHint(fmt.Errorf("etc/%s asks for MASP %s, in which no Miden VM reads this code, MAST %s", maspmeta.Path, p.Format, version),
			`remove "format"`)
	case m.Kind == manifest.Program && p.Kind != masp.Executable && p.Format != masp.Format3:
		return diag.WithHint(fmt.Errorf("the manifest has [bin], and etc/%s says that the kind is %q, which the VM would not run", maspmeta.Path, p.Kind),
			`remove "kind", or make the package a [lib]`)
	case m.Kind == manifest.Library && p.Kind == masp.Executable && p.Format != masp.Format3 && meta.Entry() < 0:
		return diag.WithHint(fmt.Errorf("etc/%s says that the kind is %q, and the manifest has no entrypoint", maspmeta.Path, p.Kind),
			`remove "kind", or make the package a [bin]`)
	}
	return nil
}

func (ex *exporter) sections() error {
	p := ex.Package
	budget := int64(MaxFileBytes) // one file may be named many times
	for _, s := range ex.meta.Sections {
		data, err := maspmeta.ReadExtra(ex.pkg, s.Path, budget)
		if err != nil {
			return fmt.Errorf("section %q of etc/%s: %w", s.ID, maspmeta.Path, err)
		}
		budget -= int64(len(data))
		p.Sections = append(p.Sections, masp.Section{ID: s.ID, Data: data})
	}
	if !ex.meta.OmitWIT && !hasSection(p, maspmeta.WITSection) {
		component, err := ex.pkg.WIT()
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, masp.Section{ID: maspmeta.WITSection, Data: []byte(component.Print())})
	}
	if ex.debug != nil {
		p.Sections = withDebugSections(p.Sections, ex.debug.Sections)
	}
	return nil
}

// withDebugSections puts each debug section of old where it stood.
func withDebugSections(sections, old []masp.Section) (all []masp.Section) {
	for _, s := range old {
		if s.IsDebug() {
			all = append(all, s)
		} else if len(sections) > 0 {
			all, sections = append(all, sections[0]), sections[1:]
		}
	}
	return append(all, sections...)
}

func hasSection(p *masp.Package, id string) bool {
	return slices.ContainsFunc(p.Sections, func(s masp.Section) bool { return s.ID == id })
}

func (ex *exporter) warnOfMissingKernel() {
	p := ex.Package
	if ex.manifest.Kind != manifest.Program || hasSection(p, maspmeta.KernelSection) || p.Program != nil && len(p.Program.Kernel) > 0 {
		return
	}
	for i := range p.Forest().NumNodes() {
		if p.Forest().Node(uint32(i)).Kind == mast.Syscall {
			ex.warnf("the program makes syscalls and etc/%s gives it no kernel, so the VM will refuse them", maspmeta.Path)
			return
		}
	}
}
