package deps

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
)

// isProvided reports whether the VM's host supplies d, so that it is neither
// looked up nor locked. What a folder's manifest says of a name holds for every
// plain dependency on it. What another package says holds for that package alone.
func (cs *candidateSource) isProvided(d manifest.Dependency) bool {
	if d.Provided {
		return true
	}
	if d.Digest != nil || d.Vendored || d.Key != "" {
		return false
	}
	for f := cs.folder; f != nil; f = f.outer {
		if i, found := findDependency(f.manifest.Dependencies, d.Name); found {
			stated := f.manifest.Dependencies[i]
			if stated.Provided {
				return true
			} else if dependency.IsStandard(d.Name) && !dependency.IsProvided(stated) {
				return false
			}
		}
	}
	// A folder that has its own copy of a standard package goes on using it.
	isShared := func(e lockfile.Entry) bool { return !e.PinnedOnly }
	return dependency.IsProvided(d) && len(cs.preferred[d.Name]) == 0 && !slices.ContainsFunc(cs.locked[d.Name], isShared)
}

// markProvided sets Provided on the edges that lead nowhere for that reason.
func (g *Graph) markProvided(cs *candidateSource) {
	var mark func(n, holder *Node)
	mark = func(n, holder *Node) {
		for i := range n.Edges {
			e := &n.Edges[i]
			e.Provided = e.To == nil && (cs.isProvided(e.Dependency) || e.Digest == nil && holder.provides(e.Name))
		}
		for _, nested := range n.nested {
			mark(nested, n)
		}
	}
	for _, n := range g.nodes() {
		if n.Source != FromNested {
			mark(n, nil)
		}
	}
}

// provides reports whether n, which may be nil, takes name from the VM's host.
func (n *Node) provides(name string) bool {
	return n != nil && slices.ContainsFunc(n.Edges, func(e Edge) bool { return e.Provided && e.Name == name })
}

// callsHost reports whether a provided dependency may supply the code that n calls.
func (n *Node) callsHost() bool {
	return slices.ContainsFunc(n.Edges, func(e Edge) bool { return e.Provided && e.Name != dependency.BaseWIT })
}

func (g *Graph) markOldLockEntries(cs *candidateSource) {
	for _, n := range g.Packages {
		n.fromOldLock = slices.ContainsFunc(cs.locked[n.Name], func(e lockfile.Entry) bool { return e.Digest == n.Digest && e.Source == "" })
	}
}

// isSettled reports whether e takes no package but one that an old lock has already.
func (e Edge) isSettled() bool {
	return e.Provided || e.Digest != nil || e.To != nil && e.To.fromOldLock
}

// learnProvided takes a package's word on what is provided, where an old lock could not
// record that and would have it looked up. It reports whether the graph must be solved again.
func (g *Graph) learnProvided(ctx context.Context) (learnt bool) {
	for _, n := range g.Packages {
		if n.Source != FromRegistry || !n.fromOldLock || !slices.ContainsFunc(n.Edges, func(e Edge) bool { return !e.isSettled() }) {
			continue
		}
		entry, err := g.session.fetch(ctx, n, nil)
		if err != nil {
			continue // whatever needs the package will report that
		}
		m, err := supplement.Manifest(entry.Package)
		if err != nil {
			continue
		}
		corrected := slices.Clone(n.described.Dependencies)
		for i, d := range corrected {
			if at, found := findDependency(m.Dependencies, d.Name); found && m.Dependencies[at].Provided && !d.Provided {
				corrected[i].Provided, learnt = true, true
			}
		}
		n.described.Dependencies = corrected
	}
	return learnt
}

// checkProvided fails if a package was taken for a dependency that n's own package, pkg, says
// is provided. A registry need not say so, since the first release of midenpkg did not.
func (n *Node) checkProvided(pkg *codec.Package) error {
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return err
	}
	for _, e := range n.Edges {
		if at, found := findDependency(m.Dependencies, e.Name); found && m.Dependencies[at].Provided && e.To != nil && !e.isSettled() {
			return diag.WithHint(fmt.Errorf("%s says that %s is provided, but its registry does not, so %s would be taken", n.ID(), e.Name, e.To.ID()),
				"run `midenpkg add %s --provided`", e.Name)
		}
	}
	return nil
}
