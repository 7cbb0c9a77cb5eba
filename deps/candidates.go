package deps

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// A candidateSource offers the solver what a folder has at hand, and behind that the registry.
type candidateSource struct {
	ctx     context.Context // for the solver's calls, which carry none
	session *session
	folder  *folder
	update  *update

	local       map[manifest.Digest]*localPackage
	known       map[manifest.Digest]*solver.Package // local or locked
	preferred   map[string][]*solver.Package        // those that an unpinned dependency may take, best first
	knownByName map[string][]*solver.Package
	locked      map[string][]lockfile.Entry // what the locks vouch for, whether or not it is being updated

	refused       map[*solver.Package]*refusal
	tolerated     map[*solver.Package]bool // refused, but taken since nothing else will do
	alsoPublished map[manifest.Digest]bool // files in etc/vendor that the registry was found to have
	ownReleases   func() release.Set       // those that read the folder's own code

	// alwaysAskRegistry adds the registry's versions even to names that have preferred ones.
	alwaysAskRegistry bool
}

// newCandidateSource lists the candidates in order of preference. A path dependency falls back
// on the locks and vendor folders of those that lead to it, since its own lock
// is never written.
func newCandidateSource(ctx context.Context, s *session, f *folder) *candidateSource {
	cs := &candidateSource{
		ctx: ctx, session: s, folder: f, update: f.update.within(f),
		local:         map[manifest.Digest]*localPackage{},
		known:         map[manifest.Digest]*solver.Package{},
		preferred:     map[string][]*solver.Package{},
		knownByName:   map[string][]*solver.Package{},
		locked:        map[string][]lockfile.Entry{},
		refused:       map[*solver.Package]*refusal{},
		tolerated:     map[*solver.Package]bool{},
		alsoPublished: map[manifest.Digest]bool{},
		ownReleases:   sync.OnceValue(func() release.Set { return codeReleases(f.dir) }),
	}
	for _, built := range f.paths {
		cs.prefer(cs.addLocal(built.localPackage))
	}
	cs.addNeeds(f, FromPath)
	for from := f; from != nil; from = from.outer {
		for _, local := range from.vendored {
			cs.addLocal(local)
		}
	}
	for from := f; from != nil; from = from.outer {
		cs.addLock(from, f)
		for _, local := range from.vendored {
			cs.prefer(cs.known[local.described.Digest])
		}
	}
	cs.addNeeds(f, FromVendor)
	return cs
}

func (cs *candidateSource) addNeeds(f *folder, source Source) {
	for _, built := range f.paths {
		for _, local := range built.needs {
			if local.source == source {
				cs.prefer(cs.addLocal(local))
			}
		}
	}
}

func (cs *candidateSource) addLocal(local *localPackage) *solver.Package {
	if digest := local.described.Digest; cs.local[digest] == nil {
		cs.local[digest] = local
	}
	return cs.add(local.described)
}

func (cs *candidateSource) add(p *solver.Package) *solver.Package {
	if cs.known[p.Digest] == nil {
		cs.known[p.Digest], cs.knownByName[p.Name] = p, append(cs.knownByName[p.Name], p)
	}
	return cs.known[p.Digest]
}

func (cs *candidateSource) prefer(p *solver.Package) {
	if !slices.Contains(cs.preferred[p.Name], p) {
		cs.preferred[p.Name] = append(cs.preferred[p.Name], p)
	}
}

// addLock offers the entries of from's lock to the folder f. If that lock says
// what f embedded last time, those come first.
func (cs *candidateSource) addLock(from, f *folder) {
	wasEmbedded := map[manifest.Digest]bool{}
	for _, e := range from.lock {
		if from != f && e.FromPath && e.Name == f.manifest.Name {
			for _, digest := range e.Embeds {
				wasEmbedded[digest] = true
			}
		}
	}
	var embedded, shared []*solver.Package
	for _, e := range from.lock {
		if e.FromPath || e.NestedOnly && !wasEmbedded[e.Digest] {
			continue
		}
		// What a path dependency has of its own is not for an outer lock to judge.
		if from == f || len(cs.preferred[e.Name]) == 0 {
			cs.locked[e.Name] = append(cs.locked[e.Name], e)
		}
		if from.outer == nil && cs.update.covers(e.Name) {
			continue
		}
		p := cs.add(&solver.Package{Name: e.Name, Version: parseVersion(e.Version), Digest: e.Digest, Dependencies: e.Dependencies})
		if wasEmbedded[e.Digest] {
			embedded = append(embedded, p)
		} else if !e.PinnedOnly {
			shared = append(shared, p)
		}
	}
	sortEmbedded(embedded, f.manifest.Dependencies, func(p *solver.Package) *solver.Package { return p })
	for _, p := range slices.Concat(embedded, shared) {
		cs.prefer(p)
	}
}

// asksRegistry reports whether the versions on offer for name include the registry's.
func (cs *candidateSource) asksRegistry(name string) bool {
	return cs.alwaysAskRegistry || len(cs.preferred[name]) == 0 || cs.update.covers(name)
}

func (cs *candidateSource) isPath(p *solver.Package) bool {
	return cs.local[p.Digest] != nil && cs.local[p.Digest].source == FromPath
}

// Versions implements [solver.Source].
func (cs *candidateSource) Versions(name string) ([]*solver.Package, error) {
	preferred := cs.preferred[name]
	if !cs.asksRegistry(name) {
		return preferred, nil
	}
	if err := cs.list([]string{name}); err != nil {
		return nil, err
	}
	offers := slices.Clone(preferred)
	for _, p := range cs.session.listed(name) {
		if !slices.ContainsFunc(preferred, func(q *solver.Package) bool { return q.Version.Original() == p.Version.Original() }) {
			offers = append(offers, p)
		}
	}
	if cs.update.covers(name) {
		paths := 0
		for paths < len(preferred) && cs.isPath(offers[paths]) {
			paths++
		}
		slices.SortStableFunc(offers[paths:], newestFirst)
	}
	return offers, nil
}

// Pinned implements [solver.Source].
func (cs *candidateSource) Pinned(pin manifest.Dependency) (*solver.Package, error) {
	if p := cs.known[*pin.Digest]; p != nil && p.Name == pin.Name {
		return p, nil
	}
	if err := cs.list([]string{pin.Name}); err != nil {
		return nil, err
	}
	// The version that the requirement names is nearly always the one, which spares asking about the rest.
	var named, others []*solver.Package
	for _, p := range cs.session.listed(pin.Name) {
		if namesVersion(pin.Requirement, p) {
			named = append(named, p)
		} else if dependency.Admits(pin.Requirement, p.Version.Original()) {
			others = append(others, p)
		}
	}
	for _, candidates := range [][]*solver.Package{named, others} {
		if err := cs.Describe(candidates); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(candidates, func(p *solver.Package) bool { return p.Digest == *pin.Digest }); i >= 0 {
			return candidates[i], nil
		}
	}
	return nil, nil
}

// namesVersion reports whether requirement is p's version, bare or after an operator that includes it.
func namesVersion(requirement string, p *solver.Package) bool {
	return strings.TrimLeft(requirement, "=^~ ") == p.Version.Original()
}

// Describe implements [solver.Source].
func (cs *candidateSource) Describe(packages []*solver.Package) error {
	pending := slices.DeleteFunc(slices.Clone(packages), func(p *solver.Package) bool { return !p.Pending })
	return inParallel(cs.ctx, pending, func(ctx context.Context, _ int, p *solver.Package) error {
		metadata, err := cs.session.metadata(ctx, p.Name, p.Version.Original())
		if err == nil {
			p.Digest, p.Dependencies = metadata.Digest, metadata.Dependencies
		} else if !errors.Is(err, registry.ErrNotFound) {
			return err
		}
		cs.session.mu.Lock()
		defer cs.session.mu.Unlock()
		p.Pending, cs.session.described[p] = false, metadata
		return nil
	})
}

// Expect implements [solver.Source].
func (cs *candidateSource) Expect(dependencies []manifest.Dependency) error {
	var names []string
	for _, d := range dependencies {
		if cs.isProvided(d) {
			continue
		}
		if d.Digest == nil && cs.asksRegistry(d.Name) || d.Digest != nil && cs.known[*d.Digest] == nil {
			names = append(names, d.Name)
		}
	}
	slices.Sort(names)
	return cs.list(slices.Compact(names))
}

// list asks the registry for the versions of those names that it has not been asked about.
func (cs *candidateSource) list(names []string) error {
	names = slices.DeleteFunc(names, func(name string) bool { return cs.session.published[name] != nil })
	listings := make([][]*solver.Package, len(names))
	err := inParallel(cs.ctx, names, func(ctx context.Context, i int, name string) error {
		r, err := cs.session.registry()
		if err != nil {
			return err
		}
		versions, err := r.Versions(ctx, name)
		if err != nil && !errors.Is(err, registry.ErrNotFound) {
			return err
		}
		listings[i] = make([]*solver.Package, 0, len(versions))
		for _, version := range slices.Backward(versions) {
			listings[i] = append(listings[i], &solver.Package{Name: name, Version: parseVersion(version), Pending: true})
		}
		return nil
	})
	if err != nil {
		return err
	}
	for i, name := range names {
		cs.session.published[name] = listings[i]
	}
	return nil
}
