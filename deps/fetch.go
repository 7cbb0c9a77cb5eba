package deps

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// Fetch is [Load], [Graph.Fetch] and [Graph.WriteLock]. Close the graph when done.
func Fetch(ctx context.Context, dir string, opts Options) (*Graph, error) {
	g, err := Load(ctx, dir, opts)
	if err != nil {
		return nil, err
	}
	if err = g.Fetch(ctx); err == nil {
		err = g.WriteLock()
	}
	if err != nil {
		_ = g.Close()
		return nil, err
	}
	return g, nil
}

// Fetch gives every node its Package, downloading those that the cache lacks.
func (g *Graph) Fetch(ctx context.Context) error { return g.session.fetchAll(ctx, g.Packages) }

func (s *session) fetchAll(ctx context.Context, nodes []*Node) error {
	wanted := slices.DeleteFunc(slices.Clone(nodes), func(n *Node) bool {
		if pkg := s.fetched[n.Digest]; n.Package == nil && pkg != nil && n.describes(pkg) && n.checkProvided(pkg) == nil {
			n.Package = pkg
		}
		return n.Package != nil
	})
	return inParallel(ctx, wanted, func(ctx context.Context, _ int, n *Node) error {
		entry, err := s.fetch(ctx, n, nil)
		if errors.Is(err, registry.ErrNotFound) {
			return diag.WithHint(err, "it is locked; %s", whereToFind(n))
		} else if err != nil {
			return err
		}
		if nested, err := entry.Package.Vendored(); err != nil || len(nested) > 0 {
			// No key or lock would cover those, which is why publishing refuses them.
			return errors.Join(fmt.Errorf("%s holds vendored packages, which a published package may not", n.ID()), err)
		}
		if !n.describes(entry.Package) {
			return diag.WithHint(fmt.Errorf("%s lists other dependencies for %s than the package has", cmp.Or(s.lockName, LockName), n.ID()),
				"restore the file from version control, or run `midenpkg update %s`", n.Name)
		}
		if err := n.checkProvided(entry.Package); err != nil {
			return err
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		n.Package, s.fetched[n.Digest] = entry.Package, entry.Package
		return nil
	})
}

func whereToFind(n *Node) string {
	if n.lockSource == lockfile.SourceVendor {
		return "restore its file in etc/vendor"
	}
	return nameTheRegistry(lockfile.Entry{Source: n.lockSource})
}

// describes reports whether pkg is what the lock or the registry said of n.
func (n *Node) describes(pkg *codec.Package) bool {
	m, err := supplement.Manifest(pkg)
	return err == nil && m.ID() == n.ID() && slices.EqualFunc(m.Dependencies, n.described.Dependencies, sameRecord)
}

// sameRecord lets the description b leave out that a is provided, which checkProvided looks into.
func sameRecord(a, b manifest.Dependency) bool {
	return a.Name == b.Name && a.Requirement == b.Requirement && (a.Provided || !b.Provided) &&
		(a.Digest == nil) == (b.Digest == nil) && (a.Digest == nil || *a.Digest == *b.Digest)
}

func (s *session) fetch(ctx context.Context, n *Node, key *signing.PublicKey) (*vendorcache.Entry, error) {
	r, err := s.registry()
	if err != nil {
		return nil, err
	}
	cache, err := s.cache()
	if err != nil {
		return nil, err
	}
	entry, err := r.Fetch(ctx, cache, registry.Request{Name: n.Name, Version: n.Version, Digest: n.Digest, Key: key})
	if err != nil {
		return nil, offlineHint(err)
	}
	s.onClose(entry.Close)
	return entry, nil
}

func wholePackage(pkg *codec.Package) *io.SectionReader {
	return pkg.Reader(codec.Span{Size: pkg.Size()})
}
