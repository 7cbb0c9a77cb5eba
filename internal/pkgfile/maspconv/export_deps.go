package maspconv

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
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

// dependencies records what the exported code needs beside it: what the package
// needs and, once they are linked in, what its vendored packages need.
func (ex *exporter) dependencies() error {
	inside := []*codec.Package{ex.pkg}
	if ex.opts.Link {
		inside = append(inside, ex.vendored...)
	}
	var outdated []masp.Dependency
	for _, pkg := range inside {
		stale, err := ex.recordNeeds(pkg)
		if err != nil {
			return err
		}
		outdated = append(outdated, stale...)
	}
	linked := map[mast.Digest]bool{}
	for _, pkg := range ex.vendored {
		other, err := ex.meet(pkg)
		switch {
		case err != nil:
			return err
		case other != nil && ex.opts.Link:
			linked[other.Digest] = true
		case other != nil:
			ex.lose(LostVendored, "the code of the vendored package %s: a .masp can only name it as a dependency", pkg.Manifest().ID())
		}
	}
	if err := run(ex.followNeeds, ex.recordUpstream); err != nil {
		return err
	}
	for _, record := range outdated {
		if _, renewed := ex.recorded[record.Name]; !renewed && (record.Kind != masp.Kernel || !hasSection(ex.Package, maspmeta.KernelSection)) {
			ex.lose(LostDependencies, "the record of %s %s: Miden VM %s knows packages by another digest, and that package is not at hand", record.Name, record.Version, ex.row)
		}
	}
	ex.Package.Dependencies = slices.DeleteFunc(ex.Package.Dependencies, func(d masp.Dependency) bool { return linked[d.Digest] })
	return nil
}

// meet returns the conversion of another package, or nil if it has no code. The
// first time, it reports what that one loses.
func (ex *exporter) meet(pkg *codec.Package) (*exporter, error) {
	other, err := ex.convertOther(pkg)
	if err != nil {
		return nil, fmt.Errorf("the dependency %s: %w", pkg.Manifest().ID(), err)
	}
	if !slices.ContainsFunc(ex.met, func(met *codec.Package) bool { return met.Digest() == pkg.Digest() }) {
		ex.met = append(ex.met, pkg)
		ex.loseState(pkg)
		if linked := ex.opts.Link && slices.Contains(ex.vendored, pkg); other != nil && !linked {
			ex.loseRecordsOf(other)
		}
	}
	return other, nil
}

// convertOther converts a dependency for the same release, to learn its Miden digest there.
func (ex *exporter) convertOther(pkg *codec.Package) (*exporter, error) {
	if other, seen := ex.exported[pkg.Digest()]; seen {
		if other != nil && other.Digest.IsZero() {
			return nil, errors.New("it depends on itself, and its Miden digest would have to cover its own record")
		}
		return other, nil
	}
	other, err := newExporter(pkg, Options{VM: ex.opts.VM, AllowChangedOps: ex.opts.AllowChangedOps, Find: ex.opts.Find, outline: true, like: ex.row, offered: ex.upstream()})
	if errors.Is(err, ErrNoCode) {
		ex.exported[pkg.Digest()] = nil
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	other.exported, ex.exported[pkg.Digest()] = ex.exported, other
	if ex.row.Digest == release.DependencyDigest {
		err = other.convert()
	} else { // the digest covers no records
		err = run(other.chooseForest, other.checkOperations, other.exports)
	}
	other.Digest = digestFor(other.Package, other.row)
	return other, err
}

// recordNeeds records what pkg needs, and returns the imported records that the release would not accept.
func (ex *exporter) recordNeeds(pkg *codec.Package) (outdated []masp.Dependency, err error) {
	meta, err := readMeta(pkg)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", pkg.Manifest().ID(), err)
	}
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	for _, record := range meta.Dependencies {
		record.Version = cmp.Or(record.Version, dependency.NoVersion)
		if recordsHoldFor(ex.row, meta, pkg.MASTVersion()) {
			ex.record(record)
		} else {
			outdated = append(outdated, record)
		}
	}
	for _, dep := range m.Dependencies {
		if slices.Contains(meta.WITOnly, dep.Name) {
			continue
		}
		if dependency.IsProvided(dep) { // the VM finds code by its digest, so a record is optional
			ex.recordOffered(dep.Name)
			continue
		}
		found, err := ex.find(dep)
		if err != nil {
			return nil, err
		}
		if found == nil {
			imported := slices.ContainsFunc(meta.Dependencies, func(r masp.Dependency) bool { return StandsFor(dep.Name, r.Name) })
			if !ex.recordOffered(dep.Name) && !imported {
				ex.lose(LostDependencies, "the dependency %s %s: a .masp names it by a digest of its code, and it was found nowhere", dep.Name, dep.Requirement)
			}
			continue
		}
		other, err := ex.meet(found)
		if err != nil {
			return nil, err
		} else if other != nil {
			ex.recordPackage(other.Package)
		}
	}
	return outdated, nil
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

// recordPackage records p and, where a package lists its whole closure, all that p records.
func (ex *exporter) recordPackage(p *masp.Package) {
	record := masp.Dependency{Name: p.Name, Kind: p.Kind, Version: cmp.Or(p.Version, dependency.NoVersion), Digest: digestFor(p, ex.row)}
	ex.record(record)
	if ex.row.Digest != release.DependencyDigest || ex.keepsImportedRecords() && slices.Contains(ex.meta.Dependencies, record) {
		return
	}
	for _, indirect := range p.Dependencies {
		ex.record(indirect)
	}
}

// keepsImportedRecords reports whether one more record would cost the package its identity.
// The assembler, unlike the compiler, leaves out the dependencies of a dependency.
func (ex *exporter) keepsImportedRecords() bool {
	linking := ex.opts.Link && len(ex.vendored) > 0
	return ex.row.Digest == release.DependencyDigest && ex.meta.IsImported() && !linking && recordsHoldFor(ex.row, ex.meta, ex.pkg.MASTVersion())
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

// upstream returns the .masp packages that may meet a dependency.
func (ex *exporter) upstream() []*masp.Package {
	return slices.Concat(ex.opts.Upstream, ex.opts.offered)
}

// recordOffered records the .masp package of that name, and reports whether there is one.
func (ex *exporter) recordOffered(name string) bool {
	for _, p := range ex.upstream() {
		if StandsFor(name, p.Name) {
			ex.recordPackage(p)
			return true
		}
	}
	return false
}

func (ex *exporter) recordUpstream() error {
	for _, p := range ex.opts.Upstream {
		if p.Format != ex.Package.Format || p.Forest().Version() != ex.own.forest.Version() {
			return fmt.Errorf("the dependency %s is MASP %s, for Miden VM %s, and the result is MASP %s, for Miden VM %s",
				safetext.Line(p.Name), p.Format, p.VMReleases(), ex.Package.Format, containerReaders(ex.Package.Format, ex.own.forest.Version()))
		}
		ex.recordPackage(p)
	}
	return nil
}
