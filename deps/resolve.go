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
	cs, err := s.loadCandidates(ctx, f)
	if err != nil {
		return nil, err
	}
	g, err := cs.graph()
	for err == nil && g.learnProvided(ctx) {
		g, err = cs.graph()
	}
	if err != nil {
		return nil, err
	}
	if f.outer == nil {
		g.Warnings = append(g.Warnings, s.warnings...)
	}
	if err := g.reportMissing(cs); err != nil {
		return nil, err
	}
	if err := g.checkKeys(ctx); err != nil {
		return nil, err
	}
	g.recordSources(cs)
	g.warnOfPassedOver(cs)
	if f.outer == nil {
		g.warnOfYanks()
		g.Warnings = withoutRepeats(g.Warnings)
	}
	return g, g.compareWithLock()
}

// graph solves, and checks nothing yet.
func (cs *candidateSource) graph() (*Graph, error) {
	solution, err := cs.solve(cs.folder.manifest)
	if err != nil {
		return nil, err
	}
	g := &Graph{Manifest: cs.folder.manifest, session: cs.session, folder: cs.folder, candidates: cs}
	if err := g.fill(cs, solution); err != nil {
		return nil, err
	}
	g.markProvided(cs)
	g.markOldLockEntries(cs)
	return g, nil
}

func withoutRepeats(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(texts, func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}

// loadCandidates reads what f has at hand, and builds its path dependencies.
func (s *session) loadCandidates(ctx context.Context, f *folder) (*candidateSource, error) {
	var err error
	if f.keys, err = keysOf(slices.Concat(f.manifest.Dependencies, f.also, s.Keyed)); err != nil {
		return nil, err
	}
	if f.manifest, err = withAlso(f.manifest, f.also); err != nil {
		return nil, err
	}
	if err := f.manifest.Validate(); err != nil {
		return nil, err
	}
	// A folder with no dependencies builds whatever file has the lock's name.
	needsLock := len(f.manifest.Dependencies) > 0 || f.update != nil || s.Locked && f.outer == nil
	if err := s.readLock(f); err != nil && needsLock {
		return nil, err
	}
	for _, d := range f.manifest.Dependencies {
		if d.Digest != nil {
			s.ownPins[*d.Digest] = true
		}
	}
	if err := s.readVendorFolder(f); err != nil {
		return nil, err
	}
	if err := s.buildPaths(ctx, f); err != nil {
		return nil, err
	}
	return newCandidateSource(ctx, s, f), nil
}

// solve first tries the packages at hand alone. If that fails it retries with the
// registry's versions too, then with versions that it would rather not take, and
// at last allows dependencies to be missing.
func (cs *candidateSource) solve(m *manifest.Manifest) (*solver.Node, error) {
	root := &solver.Package{Name: m.Name, Version: parseVersion(m.Version), Dependencies: m.Dependencies}
	requested, err := cs.requestedVersions()
	if err != nil {
		return nil, offlineHint(err)
	}
	var allowMissing, needsRegistry bool
	problem := solver.Problem{Root: root, Source: cs, Requested: requested, Rank: cs.rank, Provided: cs.isProvided, Usable: cs.usable, OneVersion: cs.folder.oneVersion}
	problem.MayLack = func(from *solver.Package, d manifest.Dependency) bool {
		if d.Digest == nil && !cs.asksRegistry(d.Name) {
			needsRegistry = true
			return true
		}
		unknownName := len(cs.preferred[d.Name])+len(cs.session.listed(d.Name)) == 0
		return allowMissing || unknownName || from == root || cs.known[from.Digest] != nil
	}
	for {
		needsRegistry = false
		solution, err := solver.Solve(cs.ctx, problem)
		conflict, failed := errors.AsType[*solver.Conflict](err)
		switch {
		case err != nil && !failed:
			return nil, offlineHint(err)
		case !cs.alwaysAskRegistry && (failed || needsRegistry):
			cs.alwaysAskRegistry = true
		case failed && cs.tolerate(conflict):
		case failed && len(conflict.Refused) > 0:
			return nil, cs.explainRefusals(conflict.Refused)
		case failed && !allowMissing && len(conflict.Unmatched) > 0:
			allowMissing = true
		case failed:
			return nil, explainConflict(conflict)
		default:
			return solution, nil
		}
	}
}

// rank lets a name that is to be updated move others, and a name at hand hold back new ones.
func (cs *candidateSource) rank(name string) int {
	switch {
	case cs.update.covers(name):
		return 0
	case len(cs.preferred[name]) > 0:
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
	var err error = sentinelError{conflict, ErrConflict}
	for _, requested := range conflict.Requested {
		err = fmt.Errorf("%w\n  %s was asked for", err, requested.ID())
	}
	if len(conflict.Single) > 0 {
		return diag.WithHint(err, "the compiler takes one version of %s; require versions that agree on it", slices.Min(conflict.Single))
	}
	if len(conflict.Contested) == 0 {
		return err
	}
	return diag.WithHint(err, "unpinned dependencies on %s share one version; change a requirement, or pin yours with `midenpkg add NAME --pin`",
		strings.Join(conflict.Contested[:min(len(conflict.Contested), maxListed)], ", "))
}

// fill makes the graph's nodes from a solution.
func (g *Graph) fill(cs *candidateSource, solution *solver.Node) error {
	g.Root = newNode(solution.Package, FromPath)
	g.Root.Location = g.folder.dir
	nodes := map[*solver.Node]*Node{solution: g.Root, nil: nil}
	for queue := []*solver.Node{solution}; len(queue) > 0; queue = queue[1:] {
		chosen, n := queue[0], nodes[queue[0]]
		for i, need := range chosen.Needs {
			if err := cs.checkIdentity(need, chosen.Dependencies[i]); err != nil {
				return err
			}
			if _, seen := nodes[need]; !seen {
				next := newNode(need.Package, FromRegistry)
				next.shared, next.local = need.Shared, cs.local[need.Digest]
				nodes[need], queue, g.Packages = next, append(queue, need), append(g.Packages, next)
			}
		}
		if n.local == nil {
			for i, d := range chosen.Dependencies {
				n.Edges = append(n.Edges, Edge{d, nodes[chosen.Needs[i]]})
			}
			continue
		}
		if err := n.local.verify(cs.ctx); err != nil {
			return err
		}
		g.Packages = append(g.Packages, n.local.attach(n, func(d manifest.Dependency) *Node {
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
func (cs *candidateSource) checkIdentity(chosen *solver.Node, d manifest.Dependency) error {
	if chosen == nil {
		return nil
	}
	actual := chosen.Package
	if local := cs.local[chosen.Digest]; local != nil {
		actual = local.described
	}
	if actual.ID() == chosen.ID() && meets(actual, d) {
		return nil
	}
	return sharedDigestError(solver.Describe(d), chosen.Digest, actual)
}

func sharedDigestError(wanted string, digest manifest.Digest, actual *solver.Package) error {
	err := fmt.Errorf("the registry meets %s with the digest %s, which is also given for %s", wanted, digest, actual.ID())
	return diag.WithHint(err, "two packages never have one digest: the registry is damaged, or was tampered with")
}
