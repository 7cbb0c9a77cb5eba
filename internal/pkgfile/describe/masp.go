package describe

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// The releases at which the container changed and the MAST did not.
const (
	firstNamedTypesVM = "0.22.0"
	firstFormat4VM    = "0.22.1"
)

// An upstream is a .masp. Decoding it has made every check.
type upstream struct {
	pkg     *masp.Package
	content *io.SectionReader
}

func decodeUpstream(data []byte) (File, error) {
	pkg, err := masp.Decode(data)
	if err != nil {
		return nil, err
	}
	return upstream{pkg, sectionOf(data)}, nil
}

func (u upstream) Content() *io.SectionReader {
	return io.NewSectionReader(u.content, 0, u.content.Size())
}

func (u upstream) Forest() (*mast.Forest, error) { return u.pkg.Forest(), nil }

func (u upstream) WITText() (string, error) {
	for _, section := range u.pkg.Sections {
		if section.ID == maspmeta.WITSection && utf8.Valid(section.Data) {
			return string(section.Data), nil
		}
	}
	return "", nil
}

func (u upstream) Verify(_ context.Context, opts VerifyOptions) error {
	if opts.VM == nil {
		return nil
	}
	if err := opts.VM.checkMAST(u.pkg.Forest().Version()); err != nil {
		return err
	}
	if format := u.pkg.Format; opts.VM.atLeast(firstFormat4VM) == (format == masp.Format3) {
		return fmt.Errorf("the file is MASP %s, for Miden VM %s, which VM %s cannot read", format, format.VMReleases(), opts.VM)
	}
	if u.pkg.UnnamedTypes && opts.VM.atLeast(firstNamedTypesVM) {
		return fmt.Errorf("the file's types are in the form of Miden VM %s, which VM %s cannot read", u.pkg.VMReleases(), opts.VM)
	}
	return nil
}

func (u upstream) Describe() *Description {
	p := u.pkg
	d := newDescription(Masp, u.content.Size())
	d.FormatVersion = p.Format.String()
	d.Name, d.Version, d.Kind, d.Digest = p.Name, p.Version, p.Kind.String(), new(p.Digest())
	if p.Description != nil {
		d.Summary = *p.Description
	}
	if entry, ok := p.Entry(); ok {
		d.Start = &entry
	}
	d.Debug = slices.ContainsFunc(p.Sections, masp.Section.IsDebug)
	d.Sections = upstreamSections(p)
	for _, dep := range p.Dependencies {
		d.Dependencies = append(d.Dependencies, Dependency{Name: dep.Name, Requirement: dep.Version, Digest: &dep.Digest})
	}
	d.setCode(p.Forest(), d.setExports(slices.Concat(p.Exports, p.Library)))
	return d
}

func upstreamSections(p *masp.Package) (sections []Section) {
	custom := p.Sections
	for _, span := range p.Spans() {
		section := newSection(span.Name, span.Offset, span.Size)
		switch span.Name {
		case "forest":
			section.Name = "mast"
		case "sections":
			section.Name = "section count"
		case "section":
			section.Name, section.Custom, section.DataSize = span.Section, true, int64(len(custom[0].Data))
			custom = custom[1:]
		}
		sections = append(sections, section)
	}
	return sections
}

// setExports lists each export once, and returns the names of the procedures.
func (d *Description) setExports(exports []masp.Export) map[mast.Digest][]string {
	names, listed := map[mast.Digest][]string{}, map[[2]string]bool{}
	for _, export := range exports {
		if key := [2]string{export.Kind.String(), export.Path}; !listed[key] {
			listed[key] = true
			d.Exports = append(d.Exports, upstreamExport(export))
		}
		if export.Kind == masp.ProcedureExport {
			names[export.Digest] = append(names[export.Digest], export.Path)
		}
	}
	return names
}

func upstreamExport(export masp.Export) Export {
	e := Export{Kind: export.Kind.String(), Path: export.Path}
	switch export.Kind {
	case masp.ConstantExport:
		e.Signature = export.Value.String()
	case masp.TypeExport:
		e.Signature = export.Type.String()
	case masp.ProcedureExport:
		e.Digest = &export.Digest
		if export.Signature != nil {
			e.Signature = export.Signature.String()
		}
	}
	attributes := make([]string, len(export.Attributes))
	for i, attribute := range export.Attributes {
		attributes[i] = attribute.String()
	}
	e.Attributes = strings.Join(attributes, " ")
	return e
}
