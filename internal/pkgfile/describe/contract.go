package describe

import (
	"fmt"
	"io/fs"
	"slices"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// contract reads the sections that etc/masp.toml names.
func (p Package) contract(meta *maspmeta.File, exports []masp.Export) *contract.Contract {
	source := contract.Source{MAST: p.MASTVersion(), Exports: exports, Section: func(id string, limit int64) ([]byte, error) {
		for _, section := range meta.Sections {
			if section.ID != id {
				continue
			}
			data, err := maspmeta.ReadExtra(p.Package, section.Path, limit)
			if err != nil {
				return nil, fmt.Errorf("%v", err) //nolint:errorlint // a missing file must not pass for a missing section
			}
			return data, nil
		}
		return nil, fs.ErrNotExist
	}}
	switch {
	case meta.Kind != nil:
		source.Kind = *meta.Kind
	case p.Manifest().Kind == manifest.Program:
		source.Kind = masp.Executable
	}
	return contract.Read(source)
}

// AllWarnings returns the Warnings, and the problems of the contract.
func (d *Description) AllWarnings() []string {
	if d.Contract == nil {
		return d.Warnings
	}
	return slices.Concat(d.Warnings, d.Contract.Problems)
}
