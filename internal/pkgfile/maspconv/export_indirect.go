package maspconv

import (
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

// followNeeds meets the dependencies of dependencies. Their rodata is lost like
// any other, and one whose code the export calls directly needs a record.
func (ex *exporter) followNeeds() error {
	called := map[mast.Digest]bool{}
	for _, digest := range ex.Package.Forest().Externals() {
		called[digest] = true
	}
	// The nearest packages come first, so that a farther one with the same code is not recorded too.
	for _, pkg := range ex.met {
		if err := ex.meetIndirect(pkg, called); err != nil {
			return err
		}
	}
	for i := 0; i < len(ex.met); i++ { // the list grows
		needs, err := ex.needsOf(ex.met[i])
		if err != nil {
			return fmt.Errorf("%s: %w", ex.met[i].Manifest().ID(), err)
		}
		for _, pkg := range needs {
			if err := ex.meetIndirect(pkg, called); err != nil {
				return err
			}
		}
	}
	return nil
}

func (ex *exporter) needsOf(pkg *codec.Package) ([]*codec.Package, error) {
	meta, err := readMeta(pkg)
	if err != nil {
		return nil, err
	}
	needs, err := pkg.Vendored()
	if err != nil {
		return nil, err
	}
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	needs = slices.Clone(needs)
	for _, dep := range m.Dependencies {
		if dependency.IsProvided(dep) || slices.Contains(meta.WITOnly, dep.Name) || meeting(needs, dep) != nil {
			continue
		}
		found := meeting(ex.met, dep)
		if found == nil {
			if found, err = ex.opts.Find(dep); err != nil {
				return nil, err
			}
		}
		if found == nil {
			ex.warnf("%s needs %s %s, which was found nowhere; if that has rodata or a start procedure, the .masp runs without them",
				pkg.Manifest().ID(), dep.Name, dep.Requirement)
			continue
		}
		needs = append(needs, found)
	}
	return needs, nil
}

func meeting(packages []*codec.Package, dep manifest.Dependency) *codec.Package {
	if i := slices.IndexFunc(packages, func(pkg *codec.Package) bool { return dependency.MetBy(dep, pkg) }); i >= 0 {
		return packages[i]
	}
	return nil
}

// meetIndirect takes from called what pkg supplies, and records pkg if that is anything.
func (ex *exporter) meetIndirect(pkg *codec.Package, called map[mast.Digest]bool) error {
	other, err := ex.meet(pkg)
	if other == nil || err != nil {
		return err
	}
	forest, err := pkg.Forest()
	if err != nil {
		return err
	}
	before := len(called)
	for _, root := range forest.Roots() {
		if !root.External {
			delete(called, root.Digest)
		}
	}
	if len(called) < before && !ex.keepsImportedRecords() {
		ex.recordPackage(other.Package)
	}
	return nil
}
