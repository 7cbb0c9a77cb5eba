package describe

import (
	"context"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// An Upstream is a .masp as a [File]. Decoding it has made every check but those of one release.
type Upstream struct {
	Package *masp.Package
	content *io.SectionReader
}

func decodeUpstream(data []byte) (File, error) {
	pkg, err := masp.Decode(data)
	if err != nil {
		return nil, err
	}
	return Upstream{pkg, sectionOf(data)}, nil
}

// Content implements [File].
func (u Upstream) Content() *io.SectionReader {
	return io.NewSectionReader(u.content, 0, u.content.Size())
}

// Forest implements [File].
func (u Upstream) Forest() (*mast.Forest, error) { return u.Package.Forest(), nil }

// WITText implements [File].
func (u Upstream) WITText() (string, error) {
	for _, section := range u.Package.Sections {
		if section.ID == maspmeta.WITSection && utf8.Valid(section.Data) {
			return string(section.Data), nil
		}
	}
	return "", nil
}

// Verify implements [File].
func (u Upstream) Verify(context.Context, VerifyOptions) error {
	return maspconv.CheckLoadable(u.Package)
}

// CheckVM implements [File].
func (u Upstream) CheckVM(vm release.VM) (bool, error) { return false, u.Package.CheckVM(vm.String()) }

// Header implements [File].
func (u Upstream) Header() Header {
	return Header{Masp, u.Package.Name, u.Package.Version, new(u.Package.Digest())}
}

// Describe implements [File].
func (u Upstream) Describe() *Description {
	p := u.Package
	d := newDescription(u.Header(), u.content.Size())
	d.FormatVersion, d.Kind = p.Format.String(), p.Kind.String()
	d.MidenDigest, d.Loads = d.Digest, loadsOn(maspconv.Loading(p))
	if p.Description != nil {
		d.Summary = *p.Description
	}
	if entry, ok := p.Entry(); ok {
		d.Start = &entry
	}
	d.Debug = slices.ContainsFunc(p.Sections, p.IsDebug)
	d.Sections = upstreamSections(p)
	for _, dep := range p.Dependencies {
		d.Dependencies = append(d.Dependencies, Dependency{Name: dep.Name, Requirement: dep.Version, Digest: &dep.Digest})
	}
	d.Contract = contract.Read(contract.SourceOf(p))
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
	isInternal := contract.Internal(exports)
	for _, export := range exports {
		if key := [2]string{export.Kind.String(), export.Path}; !listed[key] {
			listed[key] = true
			d.Exports = append(d.Exports, upstreamExport(export, isInternal(export)))
		}
		if export.Kind == masp.ProcedureExport {
			names[export.Digest] = append(names[export.Digest], export.Path)
		}
	}
	return names
}

func upstreamExport(export masp.Export, internal bool) Export {
	e := Export{Kind: export.Kind.String(), Path: export.Path, Name: export.Path, Internal: internal, Markers: contract.Markers(export)}
	if parts, err := masmpath.Split(export.Path); err == nil {
		e.Module, e.Name = strings.Join(parts[:len(parts)-1], "::"), parts[len(parts)-1]
	}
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
