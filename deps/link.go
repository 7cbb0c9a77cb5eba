package deps

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/mast"
)

// CheckLinks holds forest, the folder's own code or nil, against the packages
// that it will run with, fetching them if need be.
//
// It fails if their code is of another MAST version, or if the only supplier of
// an external node is neither pinned nor vendored, since its next version may lack
// that digest. It adds a warning to the graph for external nodes that nothing
// supplies, and for a package that needs a newer VM than the manifest states.
func (g *Graph) CheckLinks(ctx context.Context, forest *mast.Forest) error {
	if err := g.Fetch(ctx); err != nil {
		return err
	}
	forests := map[*Node]*mast.Forest{}
	if forest != nil && forest.NumNodes() > 0 {
		forests[g.Root] = forest
	}
	for _, n := range g.Packages {
		code, err := n.Package.Forest()
		if err != nil {
			return fmt.Errorf("%s: %w", n.ID(), err)
		}
		if code.NumNodes() > 0 {
			forests[n] = code
		}
	}
	if err := g.checkMASTVersions(forests); err != nil {
		return err
	}
	g.checkVMVersions()
	return g.checkExternals(forests)
}

func (g *Graph) checkMASTVersions(forests map[*Node]*mast.Forest) error {
	describe := func(n *Node) string {
		version := forests[n].Version()
		return fmt.Sprintf("%s has MAST %s (Miden VM %s)", n.ID(), version, version.VMReleases())
	}
	var first *Node
	for _, n := range g.nodes() {
		switch {
		case forests[n] == nil:
		case first == nil:
			first = n
		case forests[n].Version() != forests[first].Version():
			err := fmt.Errorf("%s, but %s, and no VM loads both", describe(n), describe(first))
			return diag.WithHint(sentinelError{err, mast.ErrMixedVersions}, "assemble them with one Miden release, or require a version of %s that was", n.Name)
		}
	}
	return nil
}

func (g *Graph) checkVMVersions() {
	stated := g.Manifest.MidenVersion
	if stated == "" {
		return
	}
	for _, n := range g.Packages {
		if needed := n.Package.Manifest().MidenVersion; needed != "" && parseVersion(stated).LessThan(parseVersion(needed)) {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s needs Miden VM %s, but %s states miden-version %s", n.ID(), needed, g.Root.ID(), stated))
		}
	}
}

func (g *Graph) checkExternals(forests map[*Node]*mast.Forest) error {
	// A package built from a path has been checked by its own build.
	callers := slices.DeleteFunc(g.nodes(), func(n *Node) bool {
		return forests[n] == nil || n != g.Root && (!n.Embedded || n.Source == FromPath)
	})
	suppliers := map[mast.Digest]*Node{}
	for _, n := range callers {
		for _, external := range forests[n].Externals() {
			suppliers[external] = nil
		}
	}
	if len(suppliers) == 0 {
		return nil
	}
	fixed := g.fixedPackages()
	for _, n := range g.nodes() {
		if forests[n] == nil {
			continue
		}
		for _, root := range forests[n].Roots() {
			if known, wanted := suppliers[root.Digest]; wanted && !root.External && (known == nil || fixed[n]) {
				suppliers[root.Digest] = n
			}
		}
	}

	for _, n := range callers {
		var unsupplied []string
		for _, external := range forests[n].Externals() {
			if supplier := suppliers[external]; supplier == nil {
				unsupplied = append(unsupplied, external.String())
			} else if n == g.Root && !fixed[supplier] {
				return g.unpinnedSupplier(external, supplier)
			}
		}
		if len(unsupplied) > 0 && !n.callsHost() {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s calls code that no dependency supplies, so the VM must have it (as its core library or a kernel):\n    %s",
				n.ID(), diag.Abridge(unsupplied, maxListed, "\n    ")))
		}
	}
	return nil
}

// fixedPackages finds those that every user of the built package gets, whatever is published later.
func (g *Graph) fixedPackages() map[*Node]bool {
	fixed := map[*Node]bool{g.Root: true}
	// Whatever is embedded is reached through embedded packages alone.
	for _, n := range reach(g.Root, func(_ *Node, e Edge) bool { return e.Digest != nil || e.To.Embedded || e.To.Source == FromNested }) {
		fixed[n] = true
	}
	return fixed
}

func (g *Graph) unpinnedSupplier(external mast.Digest, supplier *Node) error {
	requirement := supplier.Version
	for _, e := range g.Root.Edges {
		if e.To == supplier {
			requirement = e.Requirement
		}
	}
	fault := g.folder.faultAt(supplier.Name, "", "the code calls %s in %s, which is neither pinned nor vendored; another version may lack that digest", external, supplier.ID())
	return diag.WithHint(fault, "write %q = { version = %q, digest = \"%s\" }, or run `midenpkg add %s --pin`", supplier.Name, requirement, supplier.Digest, supplier.Name)
}
