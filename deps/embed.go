package deps

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
)

// markEmbedded finds the vendored dependencies and all that they need and do not hold themselves.
func (g *Graph) markEmbedded() error {
	ids := map[string]*Node{}
	for _, n := range reach(g.Root, func(from *Node, e Edge) bool { return (from != g.Root || e.Vendored) && e.To.Source != FromNested }) {
		if other := ids[n.ID()]; other != nil {
			err := fmt.Errorf("two different packages are both %s, and etc/vendor has room for one: %s (%s) and %s (%s)",
				n.ID(), other.Digest, other.Source, n.Digest, n.Source)
			return diag.WithHint(sentinelError{err, ErrConflict}, "give the changed one a new version, or make the pins agree")
		}
		if err := pathrule.Check(codec.VendorPath(&manifest.Manifest{Name: n.Name, Version: n.Version})); err != nil {
			return fmt.Errorf("%s cannot be vendored, since its name cannot be that of a file: %w", n.ID(), err)
		}
		if n.levels() > codec.MaxVendorDepth {
			return fmt.Errorf("with %s vendored, packages would nest deeper than the limit of %d", n.ID(), codec.MaxVendorDepth)
		}
		n.Embedded, ids[n.ID()] = true, n
	}
	return nil
}

// levels counts n and the longest chain of packages inside it.
func (n *Node) levels() (levels int) {
	for _, nested := range n.nested {
		levels = max(levels, nested.levels())
	}
	return levels + 1
}

func (g *Graph) fetchEmbedded(ctx context.Context) ([]*Node, error) {
	embedded := slices.DeleteFunc(slices.Clone(g.Packages), func(n *Node) bool { return !n.Embedded })
	return embedded, g.session.fetchAll(ctx, embedded)
}

// Embedded returns the files that a build puts under etc/vendor, fetching them
// if need be. It adds a warning to the graph for the packages in the folder's
// own etc/vendor that nothing needs.
func (g *Graph) Embedded(ctx context.Context) ([]codec.File, error) {
	embedded, err := g.fetchEmbedded(ctx)
	if err != nil {
		return nil, err
	}
	files := make([]codec.File, len(embedded))
	for i, n := range embedded {
		files[i] = codec.File{Path: codec.VendorPath(n.Package.Manifest()), Data: wholePackage(n.Package)}
	}
	var unneeded []string
	for _, local := range g.unneededFiles() {
		unneeded = append(unneeded, safetext.Line(local.location))
	}
	if len(unneeded) > 0 {
		g.Warnings = append(g.Warnings, "not packed, since no dependency needs it: "+diag.Abridge(unneeded, maxListed, ", ")+"; `midenpkg vendor` brings etc/vendor up to date")
	}
	return files, nil
}

// unneededFiles lists the packages in etc/vendor that are not in the graph.
func (g *Graph) unneededFiles() []*localPackage {
	needed := map[manifest.Digest]bool{}
	for _, n := range g.Packages {
		needed[n.Digest] = true
	}
	return slices.DeleteFunc(slices.Clone(g.folder.vendored), func(local *localPackage) bool { return needed[local.described.Digest] })
}
