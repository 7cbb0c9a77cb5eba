package deps

import (
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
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
