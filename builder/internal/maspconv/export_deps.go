package maspconv

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// gatherVendored lists the vendored packages, nearest first. Verification has bounded their nesting.
func (ex *exporter) gatherVendored() error {
	seen := map[manifest.Digest]bool{}
	for queue := []*codec.Package{ex.pkg}; len(queue) > 0; queue = queue[1:] {
		inner, err := queue[0].Vendored()
		if err != nil {
			return err
		}
		for _, pkg := range inner {
			if !seen[pkg.Digest()] {
				seen[pkg.Digest()] = true
				ex.vendored, queue = append(ex.vendored, pkg), append(queue, pkg)
				name := pkg.Manifest().Name
				ex.vendoredByName[name] = append(ex.vendoredByName[name], pkg)
			}
		}
	}
	return nil
}

// Meets reports whether pkg is one that the dependency admits.
func Meets(pkg *codec.Package, dep manifest.Dependency) bool {
	if dep.Digest != nil {
		return pkg.Digest() == *dep.Digest
	}
	m := pkg.Manifest()
	return m.Name == dep.Name && Admits(dep.Requirement, m.Version)
}

// Admits reports whether a requirement admits a version.
func Admits(requirement, version string) bool {
	r, requirementErr := semreq.Parse(requirement)
	v, versionErr := semreq.ParseVersion(version)
	return requirementErr == nil && versionErr == nil && r.Admits(v)
}

// dependencies records what the exported code needs beside it: what the package
// needs and, once they are linked in, what its vendored packages need.
func (ex *exporter) dependencies() error {
	inside := []*codec.Package{ex.pkg}
	if ex.opts.Link {
		inside = append(inside, ex.vendored...)
	}
	for _, pkg := range inside {
		if err := ex.recordNeeds(pkg); err != nil {
			return err
		}
	}
	linked := map[mast.Digest]bool{}
	for _, pkg := range ex.vendored {
		record, err := ex.meet(pkg)
		switch {
		case err != nil:
			return err
		case record != nil && ex.opts.Link:
			linked[record.Digest] = true
		case record != nil:
			ex.lose(LostVendored, "the code of the vendored package %s: a .masp can only name it as a dependency", pkg.Manifest().ID())
		}
	}
	if err := ex.followNeeds(); err != nil {
		return err
	}
	ex.Package.Dependencies = slices.DeleteFunc(ex.Package.Dependencies, func(d masp.Dependency) bool { return linked[d.Digest] })
	return nil
}

// meet returns the record of another package, and the first time reports what that one loses.
func (ex *exporter) meet(pkg *codec.Package) (*masp.Dependency, error) {
	if record, met := ex.records[pkg.Digest()]; met {
		return record, nil
	}
	ex.met = append(ex.met, pkg)
	ex.loseState(pkg)
	record, err := recordOf(pkg)
	ex.records[pkg.Digest()] = record
	return record, err
}

func (ex *exporter) recordNeeds(pkg *codec.Package) error {
	meta, err := readMeta(pkg)
	if err != nil {
		return fmt.Errorf("%s: %w", pkg.Manifest().ID(), err)
	}
	imported := map[string]bool{}
	for _, record := range meta.Dependencies {
		record.Version = cmp.Or(record.Version, noVersion)
		ex.record(record)
		imported[ManifestName(record.Name)] = true
	}
	for _, dep := range pkg.Manifest().Dependencies {
		if slices.Contains(meta.WITOnly, dep.Name) {
			continue
		}
		found, err := ex.find(dep)
		if err != nil {
			return err
		}
		if found == nil {
			if !imported[dep.Name] {
				ex.lose(LostDependencies, "the dependency %s %s: a .masp names it by a digest of its code, and it was found nowhere", dep.Name, dep.Requirement)
			}
			continue
		}
		record, err := ex.meet(found)
		if err != nil {
			return err
		} else if record != nil {
			ex.record(*record)
		}
	}
	return nil
}

func (ex *exporter) find(dep manifest.Dependency) (*codec.Package, error) {
	if pkg := meeting(ex.vendoredByName[dep.Name], dep); pkg != nil {
		return pkg, nil
	}
	found, err := ex.opts.Find(dep)
	if found == nil || err != nil {
		return nil, err
	}
	if dep.Digest == nil {
		ex.warnf("the dependency %s %s is not pinned, and a .masp pins each; it names version %s", dep.Name, dep.Requirement, found.Manifest().Version)
	}
	return found, nil
}

// record adds a dependency. A .masp has one of each name, and the later wins.
func (ex *exporter) record(record masp.Dependency) {
	p := ex.Package
	i, known := ex.recorded[record.Name]
	if !known {
		ex.recorded[record.Name] = len(p.Dependencies)
		p.Dependencies = append(p.Dependencies, record)
		return
	}
	if was := p.Dependencies[i].Digest; was != record.Digest {
		ex.lose(LostDependencies, "the dependency on %q with digest %s: a .masp has one of each name, and there is also %s", record.Name, was, record.Digest)
	}
	p.Dependencies[i] = record
}

// recordOf returns how a dependent names the .masp that pkg exports to, or nil if there is none.
func recordOf(pkg *codec.Package) (*masp.Dependency, error) {
	ex, err := newExporter(pkg)
	if errors.Is(err, errNoCode) {
		return nil, nil
	}
	if err == nil {
		err = ex.chooseForest()
	}
	if err == nil {
		err = ex.exports()
	}
	if err != nil {
		return nil, fmt.Errorf("the dependency %s: %w", pkg.Manifest().ID(), err)
	}
	p := ex.Package
	return &masp.Dependency{Name: p.Name, Kind: p.Kind, Version: cmp.Or(p.Version, noVersion), Digest: p.Digest()}, nil
}
