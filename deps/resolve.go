package deps

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
)

func (s *session) resolve(ctx context.Context, f *folder) (*Graph, error) {
	sh, err := s.stock(ctx, f)
	if err != nil {
		return nil, err
	}
	solution, err := sh.solve(f.manifest)
	if err != nil {
		return nil, err
	}
	g := &Graph{Manifest: f.manifest, session: s, folder: f}
	if err := g.fill(sh, solution); err != nil {
		return nil, err
	}
	if f.outer == nil {
		g.Warnings = append(g.Warnings, s.warnings...)
	}
	if err := g.reportMissing(sh); err != nil {
		return nil, err
	}
	if err := g.compareWithLock(); err != nil {
		return nil, err
	}
	return g, g.checkKeys(ctx)
}

// stock reads what f has at hand, and builds its path dependencies.
func (s *session) stock(ctx context.Context, f *folder) (*shelf, error) {
	if err := f.manifest.Validate(); err != nil {
		return nil, err
	}
	if len(f.manifest.Dependencies) > 0 || f.update != nil {
		if err := s.readLock(f); err != nil {
			return nil, err
		}
	}
	if err := s.readVendorFolder(f); err != nil {
		return nil, err
	}
	if err := s.buildPaths(ctx, f); err != nil {
		return nil, err
	}
	return newShelf(ctx, s, f), nil
}

// solve gives up one wish at a time: first to leave the registry alone for the
// names at hand, then to pass over versions that need a version nobody has.
func (sh *shelf) solve(m *manifest.Manifest) (*solver.Node, error) {
	root := &solver.Package{Name: m.Name, Version: parseVersion(m.Version), Dependencies: m.Dependencies}
	held, err := sh.heldVersions()
	if err != nil {
		return nil, offlineHint(err)
	}
	var lenient, shortOfOffers bool
	problem := solver.Problem{Root: root, Source: sh, Held: held, Rank: sh.rank}
	problem.MayLack = func(from *solver.Package, d manifest.Dependency) bool {
		if d.Digest == nil && !sh.asksRegistry(d.Name) {
			shortOfOffers = true
			return true
		}
		unknownName := len(sh.preferred[d.Name])+len(sh.session.published[d.Name]) == 0
		return lenient || unknownName || from == root || sh.known[from.Digest] != nil
	}
	for {
		shortOfOffers = false
		solution, err := solver.Solve(sh.ctx, problem)
		conflict, failed := errors.AsType[*solver.Conflict](err)
		switch {
		case err != nil && !failed:
			return nil, offlineHint(err)
		case !sh.wide && (failed || shortOfOffers):
			sh.wide = true
		case failed && !lenient && len(conflict.Unmatched) > 0:
			lenient = true
		case failed:
			return nil, explainConflict(conflict)
		default:
			return solution, nil
		}
	}
}

// rank lets a name that is to be updated move others, and a name at hand hold back new ones.
func (sh *shelf) rank(name string) int {
	switch {
	case sh.update.covers(name):
		return 0
	case len(sh.preferred[name]) > 0:
		return 1
	}
	return 2
}

func offlineHint(err error) error {
	if errors.Is(err, registry.ErrOffline) {
		return diag.WithHint(err, "run `midenpkg fetch` with the network on; after that, builds need none, unless it warns of a dependency that is found nowhere")
	}
	return err
}

func explainConflict(conflict *solver.Conflict) error {
	var err error = marked{conflict, ErrConflict}
	for _, held := range conflict.Held {
		err = fmt.Errorf("%w\n  %s was asked for", err, held.ID())
	}
	if len(conflict.Contested) == 0 {
		return err
	}
	return diag.WithHint(err, "unpinned dependencies on %s share one version; change a requirement, or pin yours with `midenpkg add NAME --pin`",
		strings.Join(conflict.Contested[:min(len(conflict.Contested), maxListed)], ", "))
}

// fill makes the graph's nodes from a solution.
func (g *Graph) fill(sh *shelf, solution *solver.Node) error {
	g.Root = newNode(solution.Package, FromPath)
	g.Root.Location = g.folder.dir
	nodes := map[*solver.Node]*Node{solution: g.Root, nil: nil}
	for queue := []*solver.Node{solution}; len(queue) > 0; queue = queue[1:] {
		chosen, n := queue[0], nodes[queue[0]]
		for i, need := range chosen.Needs {
			if err := sh.checkIdentity(need, chosen.Dependencies[i]); err != nil {
				return err
			}
			if _, seen := nodes[need]; !seen {
				next := newNode(need.Package, FromRegistry)
				next.shared, next.holding = need.Shared, sh.held[need.Digest]
				nodes[need], queue, g.Packages = next, append(queue, need), append(g.Packages, next)
			}
		}
		if n.holding == nil {
			for i, d := range chosen.Dependencies {
				n.Edges = append(n.Edges, Edge{d, nodes[chosen.Needs[i]]})
			}
			continue
		}
		if err := n.holding.verify(sh.ctx); err != nil {
			return err
		}
		g.Packages = append(g.Packages, n.holding.attach(n, func(d manifest.Dependency) *Node {
			if i, found := findDependency(chosen.Dependencies, d.Name); found {
				return nodes[chosen.Needs[i]]
			}
			return nil
		})...)
	}
	slices.SortStableFunc(g.Packages, compareNodes)
	return g.markEmbedded()
}

// checkIdentity catches a registry that gives one package the digest of another.
// A graph knows packages by digest, so the other would stand in for it, signature and all.
func (sh *shelf) checkIdentity(chosen *solver.Node, d manifest.Dependency) error {
	if chosen == nil {
		return nil
	}
	actual := chosen.Package
	if h := sh.held[chosen.Digest]; h != nil {
		actual = h.described
	}
	if actual.ID() == chosen.ID() && meets(actual, d) {
		return nil
	}
	err := fmt.Errorf("the registry meets %s with the digest %s, which is also given for %s", solver.Describe(d), chosen.Digest, actual.ID())
	return diag.WithHint(err, "two packages never have one digest: the registry is damaged, or was tampered with")
}
