package compiled

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// updateManifest changes only what the new code contradicts.
func (p *Package) updateManifest(f *Folder) ([]byte, error) {
	was, now, text := f.Manifest, p.Manifest, f.text
	path := filepath.Join(f.Dir, manifest.FileName)
	minimumFits := len(p.Loads) == 0 || len(p.Loads.From(was.MidenVersion)) > 0
	describedByImport := f.Meta.Description != nil && was.About.Description == *f.Meta.Description
	var err error
	for _, field := range []struct {
		outdated          bool
		table, key, value string
	}{
		{now.Name != was.Name, "package", "name", now.Name},
		{now.Version != was.Version, "package", "version", now.Version},
		{isNewer(now.MidenVersion, was.MidenVersion) || !minimumFits, "package", "miden-version", now.MidenVersion},
		{describedByImport && now.About.Description != "" && now.About.Description != was.About.Description, "package", "description", now.About.Description},
		{now.Kind == manifest.Program && now.Start != was.Start, "bin", "entrypoint", now.Start.String()},
	} {
		if !field.outdated {
			continue
		}
		if text, err = edit.SetText(text, field.table, field.key, field.value); err != nil {
			return nil, err
		}
	}
	set, remove := p.dependencyChanges(f)
	for _, d := range set {
		if text, err = edit.Set(text, d); err != nil {
			return nil, err
		}
	}
	for _, name := range remove {
		if text, err = edit.Remove(text, name); err != nil {
			return nil, err
		}
	}
	if now.Debug && !was.Debug {
		p.warnf("the debug data is packed only if %s says debug = true under [extras]", path)
	}
	if now.Version == was.Version && p.Meta.Digest != f.Meta.Digest {
		p.warnf("%s has another Miden digest and is still version %s; if that version is published, give it a new one with --version", now.Name, now.Version)
	}
	p.Manifest, err = manifest.Parse(path, text)
	return text, err
}

// dependencyChanges returns the entries of the folder's manifest to write, and the names of those to remove.
func (p *Package) dependencyChanges(f *Folder) (set []manifest.Dependency, remove []string) {
	kept := map[string]bool{}
	for _, d := range p.Manifest.Dependencies {
		old := standingFor(f.Manifest.Dependencies, d.Name)
		if old == nil {
			set = append(set, d)
			continue
		}
		kept[old.Name] = true
		if now := p.updatedDependency(f, *old, d); now != *old {
			set = append(set, now)
			if now.Name != old.Name {
				remove = append(remove, old.Name)
			}
		}
	}
	for _, record := range f.Meta.Dependencies {
		old := standingFor(f.Manifest.Dependencies, maspconv.ManifestName(record.Name))
		if old != nil && !kept[old.Name] && old.Key == "" && old.Digest == nil && !old.Vendored {
			remove = append(remove, old.Name)
		}
	}
	return set, remove
}

// updatedDependency returns what becomes of an entry, where a new import would write fresh.
func (p *Package) updatedDependency(f *Folder, old, fresh manifest.Dependency) manifest.Dependency {
	isSibling := fresh.Path != "" && fresh.Path == old.Path // that folder is updated too
	if !isSibling && !p.recordChanged(f, fresh.Name) {
		return old
	}
	if old.Digest != nil {
		if p.recordChanged(f, fresh.Name) {
			p.warnf("the new code needs another build of %s than the manifest pins; remove its digest, and a build pins the right one", old.Name)
		}
		return old
	}
	asImported := slices.ContainsFunc(f.Meta.Dependencies, func(record masp.Dependency) bool {
		return maspconv.StandsFor(old.Name, record.Name) && old.Requirement == dependency.Exactly(cmp.Or(record.Version, dependency.NoVersion))
	})
	version := strings.TrimPrefix(fresh.Requirement, "=")
	if old.Requirement != "" && !dependency.Admits(old.Requirement, version) &&
		(isSibling || asImported || isNewer(version, strings.TrimLeft(old.Requirement, "=^~"))) {
		old.Requirement = fresh.Requirement
	}
	if isSibling {
		old.Name = fresh.Name
	}
	return old
}

// standingFor returns a copy of the entry for a name, which its author may have put in a namespace.
func standingFor(dependencies []manifest.Dependency, name string) *manifest.Dependency {
	for _, d := range dependencies {
		if d.Name == name || maspconv.StandsFor(d.Name, name) || maspconv.StandsFor(name, d.Name) {
			return &d
		}
	}
	return nil
}

// recordChanged reports whether the new code records another build of a dependency than the old.
func (p *Package) recordChanged(f *Folder, name string) bool {
	return slices.ContainsFunc(p.Meta.Dependencies, func(record masp.Dependency) bool {
		return maspconv.StandsFor(name, record.Name) && !slices.Contains(f.Meta.Dependencies, record)
	})
}

func isNewer(a, b string) bool {
	newer, errA := semreq.ParseVersion(a)
	older, errB := semreq.ParseVersion(b)
	return errA == nil && errB == nil && newer.GreaterThan(older)
}
