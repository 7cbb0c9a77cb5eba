package describe

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A Package is a .mpkg as a [File].
type Package struct{ *codec.Package }

// Content implements [File].
func (p Package) Content() *io.SectionReader { return p.Reader(codec.Span{Size: p.Size()}) }

// Header implements [File].
func (p Package) Header() Header {
	return Header{Mpkg, p.Manifest().Name, p.Manifest().Version, new(mast.Digest(p.Digest()))}
}

// Describe implements [File].
func (p Package) Describe() *Description {
	m, err := supplement.Manifest(p.Package)
	if err != nil { // describeExtras or Verify names the fault
		m = p.Manifest()
	}
	d := newDescription(p.Header(), p.Size())
	d.FormatVersion = strconv.Itoa(codec.SchemaVersion)
	d.Kind, d.MidenVersion, d.Start = m.Kind.String(), m.MidenVersion, optional(m.Start)
	d.Docs, d.Debug = m.Docs, m.Debug
	d.Sections = p.sections()
	for _, segment := range p.Segments() {
		d.Segments = append(d.Segments, Segment{segment.Base, segment.Offset, segment.Size})
	}
	for _, dep := range m.Dependencies {
		d.Dependencies = append(d.Dependencies, Dependency{dep.Name, dep.Requirement, (*mast.Digest)(dep.Digest), dep.Vendored, dependency.IsProvided(dep)})
	}
	d.note(p.describeWIT(d))
	d.setMASTVersion(p.MASTVersion())
	var names map[mast.Digest][]string
	forest, forestErr := p.Forest()
	if d.note(p.describeExtras(d)) {
		var err error
		if names, err = p.describeExports(d, forest); err != nil {
			d.Warnings = append(d.Warnings, "the procedures have no names: "+diag.Text(err))
		}
	}
	d.setAbout(m.About)
	if d.note(forestErr) {
		d.setCode(forest, names)
	}
	if len(d.Problems) == 0 && len(d.Warnings) == 0 {
		p.describeIdentity(d)
	}
	return d
}

func (p Package) describeIdentity(d *Description) {
	id, err := maspconv.Identify(p.Package)
	if err != nil {
		d.Warnings = append(d.Warnings, "the package has no .masp form: "+diag.Text(err))
		return
	}
	d.MidenDigest, d.Loads = id.Digest, loadsOn(id.Loads)
	d.Loads.NeedsVM = id.NeedsVM
}

// describeExports lists what etc/masp.toml says, if the package has one.
func (p Package) describeExports(d *Description, forest *mast.Forest) (map[mast.Digest][]string, error) {
	meta, err := maspmeta.Read(p.Package)
	if meta == nil {
		return nil, err
	}
	exports := make([]masp.Export, len(meta.Exports))
	for i, export := range meta.Exports {
		exports[i] = export.Export
	}
	if meta.Description != nil {
		d.Summary = *meta.Description
	}
	if forest != nil {
		exports = d.dropStale(exports, forest)
	}
	d.Contract = p.contract(meta, exports)
	return d.setExports(exports), nil
}

// dropStale leaves out the procedures whose roots the code no longer has, so that a diff sees them go.
func (d *Description) dropStale(exports []masp.Export, forest *mast.Forest) []masp.Export {
	isRoot := map[mast.Digest]bool{}
	for _, root := range forest.Roots() {
		isRoot[root.Digest] = true
	}
	var stale []string
	exports = slices.DeleteFunc(exports, func(e masp.Export) bool {
		gone := e.Kind == masp.ProcedureExport && !isRoot[e.Digest]
		if gone {
			stale = append(stale, e.Path)
		}
		return gone
	})
	if len(stale) > 0 {
		d.Warnings = append(d.Warnings, fmt.Sprintf("etc/%s names procedures that the code does not have, so `midenpkg export` will refuse the package: %s",
			maspmeta.Path, diag.Abridge(stale, listedStale, ", ")))
	}
	return exports
}

// listedStale is how many procedures that warning names.
const listedStale = 4

func (p Package) sections() []Section {
	section := func(name string, span codec.Span) Section {
		return newSection(name, span.Offset, span.Size)
	}
	s := p.Sections()
	return []Section{
		section("header", s.Header),
		section("metadata", s.Metadata),
		section("rodata", s.Rodata),
		section("dependencies", s.Dependencies),
		section("wit", s.Component),
		section("mast", s.Forest),
		section("extras", s.Extras),
	}
}

func (p Package) describeExtras(d *Description) error {
	extras, err := p.Extras()
	if err != nil {
		return err
	}
	for _, extra := range extras {
		d.Extras = append(d.Extras, Extra{"etc/" + extra.Path, extra.Size})
	}
	vendored, err := p.Vendored()
	for _, nested := range vendored {
		m := nested.Manifest()
		d.Vendored = append(d.Vendored, Vendored{m.Name, m.Version, mast.Digest(nested.Digest()), nested.Size()})
	}
	return err
}

// Verify implements [File].
func (p Package) Verify(ctx context.Context, opts VerifyOptions) error {
	if err := p.Package.Verify(ctx, codec.VerifyOptions{Progress: opts.Progress}); err != nil {
		return err
	}
	return withVendored(p.Package, func(pkg *codec.Package) error {
		warnings, err := maspconv.CheckOriginals(pkg)
		for _, warning := range warnings {
			if opts.Warn != nil {
				opts.Warn(pkg.Manifest().ID() + ": " + warning)
			}
		}
		return err
	})
}

// CheckVM implements [File].
func (p Package) CheckVM(vm release.VM) (needsVM bool, err error) {
	err = withVendored(p.Package, func(pkg *codec.Package) error {
		needs, err := maspconv.CheckVM(pkg, vm)
		needsVM = needsVM || needs
		return err
	})
	return needsVM, err
}

// withVendored checks a verified package and all that it vendors, so the depth is within codec.MaxVendorDepth.
func withVendored(pkg *codec.Package, check func(*codec.Package) error) error {
	if err := check(pkg); err != nil {
		return err
	}
	vendored, err := pkg.Vendored()
	if err != nil {
		return err
	}
	for _, nested := range vendored {
		if err := withVendored(nested, check); err != nil {
			return fmt.Errorf("vendored %s: %w", nested.Manifest().ID(), err)
		}
	}
	return nil
}
