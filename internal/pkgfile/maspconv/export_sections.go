package maspconv

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
)

func (ex *exporter) sections() error {
	p := ex.Package
	budget := int64(MaxFileBytes) // one file may be named many times
	for _, s := range ex.meta.Sections {
		if ex.opts.outline && s.ID != maspmeta.KernelSection && s.ID != maspmeta.MetadataSection && !p.IsDebug(masp.Section{ID: s.ID}) {
			p.Sections = append(p.Sections, masp.Section{ID: s.ID})
			continue
		}
		data, err := maspmeta.ReadExtra(ex.pkg, s.Path, budget)
		if err != nil {
			return fmt.Errorf("section %q of etc/%s: %w", s.ID, maspmeta.Path, err)
		}
		budget -= int64(len(data))
		p.Sections = append(p.Sections, masp.Section{ID: s.ID, Data: data})
	}
	if !ex.meta.OmitWIT && !ex.opts.outline && !hasSection(p, maspmeta.WITSection) {
		component, err := ex.pkg.WIT()
		if err != nil {
			return err
		}
		p.Sections = append(p.Sections, masp.Section{ID: maspmeta.WITSection, Data: []byte(component.Print())})
	}
	if ex.kept != nil {
		ex.restoreDebugSections()
	}
	return nil
}

// restoreDebugSections puts each debug section of the imported file where it
// stood, and its kernel in place of the stripped copy of it.
func (ex *exporter) restoreDebugSections() {
	var all []masp.Section
	rest := ex.Package.Sections
	for _, s := range ex.kept.Sections {
		if ex.kept.IsDebug(s) {
			all = append(all, s)
			continue
		}
		if len(rest) == 0 {
			continue
		}
		if s.ID == maspmeta.KernelSection && rest[0].ID == s.ID && stripsTo(s.Data, rest[0].Data) {
			rest[0] = s
		}
		all, rest = append(all, rest[0]), rest[1:]
	}
	ex.Package.Sections = slices.Concat(all, rest)
}

// stripsTo reports whether the package lean is the package whole without its debug data.
func stripsTo(whole, lean []byte) bool {
	if len(whole) == len(lean) {
		return bytes.Equal(whole, lean)
	}
	p, err := masp.Decode(whole)
	if err != nil {
		return false
	}
	stripped, err := encodeStripped(p)
	return err == nil && bytes.Equal(stripped, lean)
}

func encodeStripped(p *masp.Package) ([]byte, error) {
	stripped, err := p.Stripped()
	if err != nil {
		return nil, err
	}
	return stripped.Encode()
}

func sectionIndex(p *masp.Package, id string) int {
	return slices.IndexFunc(p.Sections, func(s masp.Section) bool { return s.ID == id })
}

func hasSection(p *masp.Package, id string) bool { return sectionIndex(p, id) >= 0 }
