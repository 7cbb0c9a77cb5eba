package deps

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/manifest"
)

// A shelf offers the solver what a folder has at hand, and behind that the registry.
type shelf struct {
	ctx     context.Context // for the solver's calls, which carry none
	session *session
	update  *update

	held      map[manifest.Digest]*holding
	known     map[manifest.Digest]*solver.Package // held or locked
	preferred map[string][]*solver.Package        // those that an unpinned dependency may take, best first

	// wide adds the registry's versions even to names that have preferred ones.
	wide bool
}

// newShelf stocks a shelf in order of preference. A path dependency falls back
// on the locks and vendor folders of those that lead to it, since its own lock
// is never written.
func newShelf(ctx context.Context, s *session, f *folder) *shelf {
	sh := &shelf{
		ctx: ctx, session: s, update: f.update.within(f),
		held:      map[manifest.Digest]*holding{},
		known:     map[manifest.Digest]*solver.Package{},
		preferred: map[string][]*solver.Package{},
	}
	for _, built := range f.paths {
		sh.prefer(sh.addHolding(built.holding))
	}
	sh.addNeeds(f, FromPath)
	for from := f; from != nil; from = from.outer {
		for _, h := range from.vendored {
			sh.addHolding(h)
		}
	}
	for from := f; from != nil; from = from.outer {
		sh.addLock(from, f)
		for _, h := range from.vendored {
			sh.prefer(sh.known[h.described.Digest])
		}
	}
	sh.addNeeds(f, FromVendor)
	return sh
}

func (sh *shelf) addNeeds(f *folder, source Source) {
	for _, built := range f.paths {
		for _, h := range built.needs {
			if h.source == source {
				sh.prefer(sh.addHolding(h))
			}
		}
	}
}

func (sh *shelf) addHolding(h *holding) *solver.Package {
	if digest := h.described.Digest; sh.held[digest] == nil {
		sh.held[digest] = h
	}
	return sh.add(h.described)
}

func (sh *shelf) add(p *solver.Package) *solver.Package {
	if sh.known[p.Digest] == nil {
		sh.known[p.Digest] = p
	}
	return sh.known[p.Digest]
}

func (sh *shelf) prefer(p *solver.Package) {
	if !slices.Contains(sh.preferred[p.Name], p) {
		sh.preferred[p.Name] = append(sh.preferred[p.Name], p)
	}
}

// addLock offers the entries of from's lock to the folder f. If that lock says
// what f embedded last time, those come first.
func (sh *shelf) addLock(from, f *folder) {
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
		updated := from.outer == nil && sh.update.covers(e.Name)
		if updated || e.FromPath || e.NestedOnly && !wasEmbedded[e.Digest] {
			continue
		}
		p := sh.add(&solver.Package{Name: e.Name, Version: parseVersion(e.Version), Digest: e.Digest, Dependencies: e.Dependencies})
		if wasEmbedded[e.Digest] {
			embedded = append(embedded, p)
		} else if !e.PinnedOnly {
			shared = append(shared, p)
		}
	}
	sortEmbedded(embedded, f.manifest.Dependencies, func(p *solver.Package) *solver.Package { return p })
	for _, p := range slices.Concat(embedded, shared) {
		sh.prefer(p)
	}
}

// asksRegistry reports whether the versions on offer for name include the registry's.
func (sh *shelf) asksRegistry(name string) bool {
	return sh.wide || len(sh.preferred[name]) == 0 || sh.update.covers(name)
}

func (sh *shelf) isPath(p *solver.Package) bool {
	return sh.held[p.Digest] != nil && sh.held[p.Digest].source == FromPath
}

// Versions implements [solver.Source].
func (sh *shelf) Versions(name string) ([]*solver.Package, error) {
	preferred := sh.preferred[name]
	if !sh.asksRegistry(name) {
		return preferred, nil
	}
	if err := sh.list([]string{name}); err != nil {
		return nil, err
	}
	offers := slices.Clone(preferred)
	for _, p := range sh.session.published[name] {
		if !slices.ContainsFunc(preferred, func(q *solver.Package) bool { return q.Version.Original() == p.Version.Original() }) {
			offers = append(offers, p)
		}
	}
	if sh.update.covers(name) {
		paths := 0
		for paths < len(preferred) && sh.isPath(offers[paths]) {
			paths++
		}
		slices.SortStableFunc(offers[paths:], newestFirst)
	}
	return offers, nil
}

// Pinned implements [solver.Source].
func (sh *shelf) Pinned(pin manifest.Dependency) (*solver.Package, error) {
	if p := sh.known[*pin.Digest]; p != nil && p.Name == pin.Name {
		return p, nil
	}
	if err := sh.list([]string{pin.Name}); err != nil {
		return nil, err
	}
	// The version that the requirement spells is nearly always the one, which spares asking about the rest.
	var spelt, others []*solver.Package
	for _, p := range sh.session.published[pin.Name] {
		if spells(pin.Requirement, p) {
			spelt = append(spelt, p)
		} else if admits(pin.Requirement, p.Version) {
			others = append(others, p)
		}
	}
	for _, candidates := range [][]*solver.Package{spelt, others} {
		if err := sh.Describe(candidates); err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(candidates, func(p *solver.Package) bool { return p.Digest == *pin.Digest }); i >= 0 {
			return candidates[i], nil
		}
	}
	return nil, nil
}

// spells reports whether requirement is p's version, bare or after an operator that includes it.
func spells(requirement string, p *solver.Package) bool {
	return strings.TrimLeft(requirement, "=^~ ") == p.Version.Original()
}

// Describe implements [solver.Source].
func (sh *shelf) Describe(packages []*solver.Package) error {
	pending := slices.DeleteFunc(slices.Clone(packages), func(p *solver.Package) bool { return !p.Pending })
	return inParallel(sh.ctx, pending, func(ctx context.Context, _ int, p *solver.Package) error {
		r, err := sh.session.registry()
		if err != nil {
			return err
		}
		metadata, err := r.Metadata(ctx, p.Name, p.Version.Original())
		if err == nil {
			p.Digest, p.Dependencies, p.Pending = metadata.Digest, metadata.Dependencies, false
		}
		return err
	})
}

// Expect implements [solver.Source].
func (sh *shelf) Expect(dependencies []manifest.Dependency) error {
	var names []string
	for _, d := range dependencies {
		if d.Digest == nil && sh.asksRegistry(d.Name) || d.Digest != nil && sh.known[*d.Digest] == nil {
			names = append(names, d.Name)
		}
	}
	slices.Sort(names)
	return sh.list(slices.Compact(names))
}

// list asks the registry for the versions of those names that it has not been asked about.
func (sh *shelf) list(names []string) error {
	names = slices.DeleteFunc(names, func(name string) bool { return sh.session.published[name] != nil })
	listings := make([][]*solver.Package, len(names))
	err := inParallel(sh.ctx, names, func(ctx context.Context, i int, name string) error {
		r, err := sh.session.registry()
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
		sh.session.published[name] = listings[i]
	}
	return nil
}
