package deps

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/manifest"
)

// An Addition is a dependency for [Add]. Where the manifest has an entry of that
// name, what is left unset here stays as it is.
type Addition struct {
	Name        string // may be "" beside Path
	Requirement string // "" for the locked version or else the newest, and those compatible with it
	Path        string // a folder, which the manifest will name relative to its own
	Key         string // the minisign public key that must have signed it
	Pin         *bool  // whether to write the digest of the version chosen
	Vendored    *bool
}

// Add writes dependencies to the manifest of the folder dir, leaving the rest of
// its text alone, and brings the lock up to date. If one is found nowhere or
// conflicts with others, no file changes.
func Add(ctx context.Context, dir string, additions []Addition, opts EditOptions) (*Edit, error) {
	defer lockFolder(ctx, dir)()
	edited, err := openManifestEdit(dir)
	if err != nil {
		return nil, err
	}
	s := newSession(opts.Options)
	defer s.close()
	result := &Edit{}
	for _, addition := range additions {
		d, err := s.complete(ctx, edited, addition)
		if err != nil {
			return nil, err
		}
		if err := edited.accept(edit.Set(edited.text, d)); err != nil {
			return nil, err
		}
		result.Dependencies = append(result.Dependencies, d)
	}
	g, err := s.resolve(ctx, &folder{dir: dir, manifest: edited.manifest})
	if err != nil {
		return nil, err
	}
	result.Changes, result.Warnings = g.Changes, g.Warnings
	return result, edited.save(opts, g.folder.lockRewrite(g.lockEntries()))
}

// complete turns an addition into the entry to write.
func (s *session) complete(ctx context.Context, edited *manifestEdit, a Addition) (d manifest.Dependency, err error) {
	if a.Path != "" {
		m, _, err := readManifest(a.Path)
		if err != nil {
			return d, err
		}
		a.Name = cmp.Or(a.Name, m.Name)
		if a.Path, err = pathBetween(edited.dir, a.Path); err != nil {
			return d, err
		}
	}
	others := *edited.manifest
	if i, found := findDependency(others.Dependencies, a.Name); found {
		d, others.Dependencies = others.Dependencies[i], slices.Delete(slices.Clone(others.Dependencies), i, i+1)
	}
	pin := d.Digest != nil && a.Path == ""
	if a.Pin != nil {
		pin = *a.Pin
	}
	if pin && d.Path != "" && a.Pin != nil {
		return d, fmt.Errorf("%s is built from a path, and each build pins it anew", a.Name)
	}
	if !pin || a.Requirement != "" {
		d.Digest = nil
	}
	if a.Vendored != nil {
		d.Vendored = *a.Vendored
	}
	d.Name, d.Requirement, d.Path, d.Key = a.Name, cmp.Or(a.Requirement, d.Requirement), cmp.Or(a.Path, d.Path), cmp.Or(a.Key, d.Key)

	wanted := d
	wanted.Requirement = cmp.Or(d.Requirement, "*")
	alone := manifest.Manifest{Name: others.Name, Version: others.Version, Dependencies: []manifest.Dependency{wanted}}
	if err := alone.Validate(); err != nil || d.Path != "" || d.Digest != nil {
		return d, err
	}
	// With the entry in place the folder's lock is read, even if this is its only dependency.
	i, _ := findDependency(others.Dependencies, d.Name)
	others.Dependencies = slices.Insert(slices.Clone(others.Dependencies), i, wanted)
	cs, err := s.loadCandidates(ctx, &folder{dir: edited.dir, manifest: &others})
	if err != nil {
		return d, err
	}
	chosen, err := cs.choose(d, pin && a.Requirement != "")
	if err != nil {
		return d, offlineHint(err)
	}
	if d.Requirement == "" {
		d.Requirement = chosen.Version.Original()
	}
	if pin {
		d.Digest = &chosen.Digest
	}
	return d, nil
}

// choose finds the best version for one dependency, or if exactly is set, the
// one that its requirement names. With no requirement, a pre-release is the last resort.
func (cs *candidateSource) choose(d manifest.Dependency, exactly bool) (*solver.Package, error) {
	tests := []func(*solver.Package) bool{
		func(p *solver.Package) bool { return exactly && namesVersion(d.Requirement, p) },
		func(p *solver.Package) bool {
			return dependency.Admits(cmp.Or(d.Requirement, "*"), p.Version.Original())
		},
		func(*solver.Package) bool { return d.Requirement == "" },
	}
	for _, cs.alwaysAskRegistry = range []bool{exactly, true} {
		offers, err := cs.Versions(d.Name)
		if err != nil {
			return nil, err
		}
		for _, test := range tests {
			if i := slices.IndexFunc(offers, test); i >= 0 {
				return offers[i], cs.Describe(offers[i : i+1])
			}
		}
	}
	subject := d.Name
	if d.Requirement != "" {
		subject = solver.Describe(d)
	}
	return nil, notFound(fmt.Sprintf("%s was found nowhere: %s", subject, cs.describeOffers(d)))
}
