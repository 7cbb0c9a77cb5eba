package deps

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/manifest"
)

// An Addition is a dependency for [Add]. Where the manifest has an entry of that
// name, what is left unset here stays as it is.
type Addition struct {
	Name        string // may be "" beside Path
	Requirement string // "" for the locked version or else the newest, and those compatible with it
	Path        string // a folder, an .mpkg or a .masp, which the manifest will name relative to its own folder
	Key         string // the minisign public key that must have signed it
	Pin         *bool  // whether to write the digest of the version chosen
	Vendored    *bool
	Provided    *bool // whether the VM's host supplies it
}

// Add writes dependencies to the manifest of the folder dir, leaving the rest of
// its text alone, and brings the lock up to date. If one is found nowhere or
// conflicts with others, no file changes.
func Add(ctx context.Context, dir string, additions []Addition, opts EditOptions) (*Edit, error) {
	defer textedit.LockFolder(ctx, dir)()
	edited, err := openManifestEdit(dir)
	if err != nil {
		return nil, err
	}
	g, result, err := Plan(ctx, Request{Dir: dir, Manifest: edited.manifest, Add: additions}, opts.Options)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	for _, d := range result.Dependencies {
		if err := edited.accept(edit.Set(edited.text, d)); err != nil {
			return nil, err
		}
	}
	return result, edited.save(opts, g.folder.lockRewrite(g.lockEntries()))
}

// complete turns an addition to f into the entry to write.
func (s *session) complete(ctx context.Context, f *folder, a Addition) (d manifest.Dependency, err error) {
	if a.Path != "" {
		if a.Name == "" {
			if a.Name, err = nameAt(a.Path); err != nil {
				return d, err
			}
		}
		if a.Path, err = pathBetween(f.dir, a.Path); err != nil {
			return d, err
		}
	}
	f.added[a.Name] = a
	if i, found := findDependency(f.manifest.Dependencies, a.Name); found {
		d = f.manifest.Dependencies[i]
	}
	pin := d.Digest != nil && a.Path == ""
	if a.Pin != nil {
		pin = *a.Pin
	}
	d = a.applyTo(d)
	if pin && d.Path != "" && a.Pin != nil {
		return d, fmt.Errorf("%s is built from a path, and each build pins it anew", a.Name)
	}
	if pin && d.Provided {
		return d, fmt.Errorf("%s is provided, so it cannot be pinned", a.Name)
	}
	if !pin || a.Requirement != "" {
		d.Digest = nil
	}

	wanted := d
	wanted.Requirement = cmp.Or(d.Requirement, "*")
	trial := *f
	trial.manifest = withDependency(f.manifest, wanted)
	if err := trial.manifest.Validate(); err != nil || d.Path != "" || d.Digest != nil {
		return d, err
	}
	cs, err := s.loadCandidates(ctx, &trial)
	if err != nil {
		return d, err
	}
	if !pin && cs.isProvided(wanted) {
		return wanted, nil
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

// applyTo returns d with what a sets, apart from the pin.
func (a Addition) applyTo(d manifest.Dependency) manifest.Dependency {
	d.Name, d.Requirement, d.Path, d.Key = a.Name, cmp.Or(a.Requirement, d.Requirement), cmp.Or(a.Path, d.Path), cmp.Or(a.Key, d.Key)
	if a.Vendored != nil {
		d.Vendored = *a.Vendored
	}
	if a.Provided != nil {
		d.Provided = *a.Provided
	}
	return d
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
	var refused []*solver.Package
	for _, cs.alwaysAskRegistry = range []bool{exactly, true} {
		offers, err := cs.Versions(d.Name)
		if err != nil {
			return nil, err
		}
		refused = nil
		for i := 0; i < len(tests) && len(refused) == 0; i++ {
			var chosen *solver.Package
			if chosen, refused, err = cs.firstUsable(offers, tests[i]); err != nil || chosen != nil {
				return chosen, err
			}
		}
	}
	for _, p := range refused {
		if cs.refused[p].err == nil {
			return p, nil
		}
	}
	if len(refused) > 0 {
		return nil, cs.explainRefusals(refused)
	}
	subject := d.Name
	if d.Requirement != "" {
		subject = solver.Describe(d)
	}
	return nil, notFound(fmt.Sprintf("%s was found nowhere: %s", subject, cs.describeOffers(d)))
}

// firstUsable returns the first of the offers that passes test and is not refused, and warns
// if a newer one was. With none, it returns those that were refused.
func (cs *candidateSource) firstUsable(offers []*solver.Package, test func(*solver.Package) bool) (chosen *solver.Package, refused []*solver.Package, _ error) {
	for _, p := range offers {
		if !test(p) {
			continue
		}
		if err := cs.Describe([]*solver.Package{p}); err != nil {
			return nil, nil, err
		}
		usable, err := cs.usable(p, false)
		switch {
		case err != nil:
			return nil, nil, err
		case usable:
			if len(refused) > 0 {
				if newest := slices.MinFunc(refused, newestFirst); newestFirst(newest, p) < 0 {
					cs.session.warnings = append(cs.session.warnings, cs.describePassedOver(newest, p))
				}
			}
			return p, nil, nil
		case !cs.session.isAbsent(p):
			refused = append(refused, p)
		}
	}
	return nil, refused, nil
}
