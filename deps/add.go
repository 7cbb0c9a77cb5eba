package deps

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/edit"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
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
	defer holdFolder(ctx, dir)()
	draft, err := openDraft(dir)
	if err != nil {
		return nil, err
	}
	s := newSession(opts.Options)
	defer s.close()
	result := &Edit{}
	for _, addition := range additions {
		d, err := s.complete(ctx, draft, addition)
		if err != nil {
			return nil, err
		}
		if err := draft.accept(edit.Set(draft.text, d)); err != nil {
			return nil, err
		}
		result.Dependencies = append(result.Dependencies, d)
	}
	g, err := s.resolve(ctx, &folder{dir: dir, manifest: draft.manifest})
	if err != nil {
		return nil, err
	}
	result.Changes, result.Warnings = g.Changes, g.Warnings
	return result, draft.save(opts, g.folder.lockRewrite(g.lockEntries()))
}

// complete turns an addition into the entry to write.
func (s *session) complete(ctx context.Context, draft *draft, a Addition) (d manifest.Dependency, err error) {
	if a.Path != "" {
		m, _, err := readManifest(a.Path)
		if err != nil {
			return d, err
		}
		a.Name = cmp.Or(a.Name, m.Name)
		if a.Path, err = pathBetween(draft.dir, a.Path); err != nil {
			return d, err
		}
	}
	others := *draft.manifest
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
	sh, err := s.stock(ctx, &folder{dir: draft.dir, manifest: &others})
	if err != nil {
		return d, err
	}
	chosen, err := sh.choose(d, pin && a.Requirement != "")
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
// one that its requirement spells. With no requirement, a pre-release is the last resort.
func (sh *shelf) choose(d manifest.Dependency, exactly bool) (*solver.Package, error) {
	tests := []func(*solver.Package) bool{
		func(p *solver.Package) bool { return exactly && spells(d.Requirement, p) },
		func(p *solver.Package) bool { return admits(cmp.Or(d.Requirement, "*"), p.Version) },
		func(*solver.Package) bool { return d.Requirement == "" },
	}
	for _, sh.wide = range []bool{exactly, true} {
		offers, err := sh.Versions(d.Name)
		if err != nil {
			return nil, err
		}
		for _, test := range tests {
			if i := slices.IndexFunc(offers, test); i >= 0 {
				return offers[i], sh.Describe(offers[i : i+1])
			}
		}
	}
	subject := d.Name
	if d.Requirement != "" {
		subject = solver.Describe(d)
	}
	return nil, notFound(fmt.Sprintf("%s was found nowhere: %s", subject, sh.describeOffers(d)))
}
