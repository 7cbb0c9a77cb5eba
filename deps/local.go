package deps

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
)

// A localPackage is a package at hand: built from a path, lying in etc/vendor, or inside one of those.
type localPackage struct {
	pkg         *codec.Package
	described   *solver.Package // without the dependencies that inner meets
	inner       []*localPackage // its vendored packages, in order of preference
	innerByName map[string][]int
	source      Source
	location    string
	written     []manifest.Dependency // its dependencies; those of a path have their keys
	verified    bool
}

func newLocalPackage(pkg *codec.Package, source Source, location string, depth int) (*localPackage, error) {
	m, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	local := &localPackage{pkg: pkg, source: source, location: location, written: m.Dependencies}
	local.described = &solver.Package{Name: m.Name, Version: parseVersion(m.Version), Digest: pkg.Digest()}
	if err := local.openInner(depth); err != nil {
		return nil, err
	}
	for _, d := range m.Dependencies {
		if local.findInner(d) < 0 {
			local.described.Dependencies = append(local.described.Dependencies, manifest.Dependency{Name: d.Name, Requirement: d.Requirement, Digest: d.Digest, Provided: d.Provided})
		}
	}
	return local, nil
}

func (local *localPackage) openInner(depth int) error {
	packages, err := local.pkg.Vendored()
	if err != nil || len(packages) == 0 {
		return err
	}
	if depth >= codec.MaxVendorDepth {
		return fmt.Errorf("its vendored packages nest deeper than the limit of %d", codec.MaxVendorDepth)
	}
	for _, pkg := range packages {
		inner, err := newLocalPackage(pkg, FromNested, "", depth+1)
		if err != nil {
			return err
		}
		local.inner = append(local.inner, inner)
	}
	sortEmbedded(local.inner, local.written, func(inner *localPackage) *solver.Package { return inner.described })
	local.innerByName = map[string][]int{}
	for i, inner := range local.inner {
		local.innerByName[inner.described.Name] = append(local.innerByName[inner.described.Name], i)
	}
	return nil
}

// findInner returns the index of the vendored package that meets d, or -1.
func (local *localPackage) findInner(d manifest.Dependency) int {
	for _, i := range local.innerByName[d.Name] {
		if !d.Provided && meets(local.inner[i].described, d) {
			return i
		}
	}
	return -1
}

// sortEmbedded orders the packages of a vendor folder as unpinned dependencies
// should prefer them. One that nothing pins can only be there because it was
// their choice, so it goes first: that is what lets an unpacked package, which
// has no lock, embed the same set again.
func sortEmbedded[T any](items []T, owner []manifest.Dependency, describe func(T) *solver.Package) {
	pinned := map[manifest.Digest]int{}
	for _, d := range owner {
		if d.Vendored && d.Digest != nil {
			pinned[*d.Digest] = 1
		}
	}
	for _, item := range items {
		for _, d := range describe(item).Dependencies {
			if d.Digest != nil {
				pinned[*d.Digest] = 1
			}
		}
	}
	slices.SortStableFunc(items, func(x, y T) int {
		a, b := describe(x), describe(y)
		if order := pinned[a.Digest] - pinned[b.Digest]; order != 0 {
			return order
		}
		return newestFirst(a, b)
	})
}

// verify checks a file from etc/vendor once it is chosen.
func (local *localPackage) verify(ctx context.Context) error {
	if local.source != FromVendor || local.verified {
		return nil
	}
	if err := local.pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
		return damagedVendorFile(local.location, err)
	}
	local.verified = true
	return nil
}

func damagedVendorFile(path string, err error) error {
	return diag.WithHint(fmt.Errorf("%s: %w", safetext.Line(path), err), "restore the file, or delete it and run `midenpkg vendor`")
}

// attach makes n the node of local, and returns the nodes of all the packages inside it.
// outer gives the node for a dependency that those do not meet.
func (local *localPackage) attach(n *Node, outer func(manifest.Dependency) *Node) (nested []*Node) {
	n.Package, n.Source, n.Location = local.pkg, local.source, local.location
	for _, inner := range local.inner {
		n.nested = append(n.nested, newNode(inner.described, FromNested))
	}
	inside := func(d manifest.Dependency) *Node {
		if i := local.findInner(d); i >= 0 {
			return n.nested[i]
		}
		return nil
	}
	nested = slices.Clone(n.nested)
	for i, inner := range local.inner {
		nested = append(nested, inner.attach(n.nested[i], inside)...)
	}
	for _, d := range local.written {
		to := inside(d)
		if to == nil {
			to = outer(d)
		}
		n.Edges = append(n.Edges, Edge{d, to})
	}
	return nested
}
