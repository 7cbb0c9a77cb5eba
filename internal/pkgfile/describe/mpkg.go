package describe

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A Package is a .mpkg as a [File].
type Package struct{ *codec.Package }

// Content implements [File].
func (p Package) Content() *io.SectionReader { return p.Reader(codec.Span{Size: p.Size()}) }

// Describe implements [File].
func (p Package) Describe() *Description {
	m := p.Manifest()
	d := newDescription(Mpkg, p.Size())
	d.FormatVersion = strconv.Itoa(codec.SchemaVersion)
	d.Name, d.Version, d.Kind, d.MidenVersion = m.Name, m.Version, m.Kind.String(), m.MidenVersion
	d.Digest, d.Start = new(mast.Digest(p.Digest())), optional(m.Start)
	d.Docs, d.Debug = m.Docs, m.Debug
	d.Sections = p.sections()
	for _, segment := range p.Segments() {
		d.Segments = append(d.Segments, Segment{segment.Base, segment.Offset, segment.Size})
	}
	for _, dep := range m.Dependencies {
		d.Dependencies = append(d.Dependencies, Dependency{dep.Name, dep.Requirement, (*mast.Digest)(dep.Digest), dep.Vendored})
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
	if d.note(forestErr) {
		d.setCode(forest, names)
	}
	return d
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
	options := codec.VerifyOptions{Progress: opts.Progress}
	if opts.VM != nil {
		options.VMVersion = opts.VM.String()
	}
	if err := p.Package.Verify(ctx, options); err != nil || opts.VM == nil {
		return err
	}
	return checkMASTVersions(p.Package, opts.VM)
}

// checkMASTVersions walks a verified package, so its depth is within codec.MaxVendorDepth.
func checkMASTVersions(pkg *codec.Package, vm *VM) error {
	// The empty forest of a package without code is never loaded. Only a forest
	// that fails is decoded to tell.
	if fault := vm.checkMAST(pkg.MASTVersion()); fault != nil {
		forest, err := pkg.Forest()
		if err != nil {
			return err
		}
		if forest.NumNodes() > 0 {
			return fmt.Errorf("%s: %w", pkg.Manifest().ID(), fault)
		}
	}
	vendored, err := pkg.Vendored()
	if err != nil {
		return err
	}
	for _, nested := range vendored {
		if err := checkMASTVersions(nested, vm); err != nil {
			return fmt.Errorf("vendored %w", err)
		}
	}
	return nil
}
