package deps

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// Find returns the package of the graph that meets d, or nil. Call [Graph.Fetch] first.
func (g *Graph) Find(d manifest.Dependency) *codec.Package {
	if n := g.sharedNode(d.Name); n != nil && meets(n.described, d) {
		return n.Package
	}
	for _, n := range g.Packages {
		if d.Digest != nil && meets(n.described, d) {
			return n.Package
		}
	}
	return nil
}

// A Finder finds the dependencies of a built package, which has no lock, one at a time.
type Finder struct {
	session *session
	offered []*codec.Package
}

// NewFinder returns a finder that takes the offered packages ahead of the cache and the registry. Close it when done.
func NewFinder(offered []*codec.Package, opts Options) *Finder {
	return &Finder{newSession(".", opts), offered}
}

// Close releases the packages that were found.
func (f *Finder) Close() error { return f.session.close() }

// Find returns a verified package that meets d: the pinned one, or else the newest
// that may be taken. It returns nil if d is provided or is found nowhere, as it may
// be offline. With [Options.Strict] it refuses to choose a version.
func (f *Finder) Find(ctx context.Context, d manifest.Dependency) (*codec.Package, error) {
	s := f.session
	keys, err := keysOf(s.Keyed)
	if err != nil {
		return nil, err
	}
	keyed := &folder{manifest: &manifest.Manifest{}, keys: keys}
	for _, pkg := range f.offered {
		if dependency.MetBy(d, pkg) {
			if err := pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
				// Opaque, or the fault would seem to lie in the package that has the dependency.
				return nil, fmt.Errorf("the dependency %s: %w", pkg.Manifest().ID(), diag.Opaque(err))
			}
			return pkg, f.checkKeys(ctx, nil, pkg)
		}
	}
	switch {
	case dependency.IsProvided(d):
		return nil, nil
	case d.Digest == nil && (s.Strict || s.Locked):
		return nil, diag.WithHint(fmt.Errorf("nothing pins the dependency %s, so any version that the registry has could be taken", solver.Describe(d)),
			"export the package's folder, whose lock and keys then count, or give the dependency with --with")
	case d.Digest != nil:
		if pkg, err := f.cached(ctx, keyed, d); pkg != nil || err != nil {
			return pkg, err
		}
	}
	p, err := newCandidateSource(ctx, s, keyed).chooseAlone(d)
	if errors.Is(err, registry.ErrOffline) || errors.Is(err, ErrNotFound) {
		return nil, nil
	} else if p == nil || err != nil {
		return nil, err
	}
	n := newNode(p, FromRegistry)
	if err := s.fetchAll(ctx, []*Node{n}); err != nil {
		return nil, err
	}
	return n.Package, f.checkKeys(ctx, keyed, n.Package)
}

func (f *Finder) cached(ctx context.Context, keyed *folder, pin manifest.Dependency) (*codec.Package, error) {
	cache, err := f.session.cache()
	if err != nil {
		return nil, err
	}
	entry, err := cache.Open(ctx, *pin.Digest)
	if errors.Is(err, vendorcache.ErrNotCached) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	f.session.onClose(entry.Close)
	if !dependency.MetBy(pin, entry.Package) {
		return nil, nil
	}
	return entry.Package, f.checkKeys(ctx, keyed, entry.Package)
}

// checkKeys demands the signatures that a config file or keyed requires, from the cache or the registry.
func (f *Finder) checkKeys(ctx context.Context, keyed *folder, pkg *codec.Package) error {
	m := pkg.Manifest()
	n := &Node{Name: m.Name, Version: m.Version, Digest: pkg.Digest(), Source: FromRegistry}
	_, err := f.session.requiredSignatures(ctx, keyed, n)
	if errors.Is(err, registry.ErrNotFound) {
		// Opaque, or callers would take the package for one that is merely absent.
		return diag.WithHint(fmt.Errorf("a signature of %s is required, and only a registry can supply it: %w", n.ID(), diag.Opaque(err)), "publish that package with its signature first")
	}
	return err
}

// chooseAlone returns the published package for d, whatever that needs in turn. It is nil for an absent pin.
func (cs *candidateSource) chooseAlone(d manifest.Dependency) (*solver.Package, error) {
	if d.Digest == nil {
		return cs.choose(d, false)
	}
	p, err := cs.Pinned(d)
	if p != nil || err != nil {
		return p, err
	}
	return nil, cs.checkPin("the package", d, false)
}
