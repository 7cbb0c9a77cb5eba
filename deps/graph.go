package deps

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// A Graph is a package folder and all the packages that it needs. It is not safe for concurrent use.
type Graph struct {
	// Manifest is the folder's, with a digest and a requirement for each path dependency.
	Manifest *manifest.Manifest

	Root     *Node    // it has no Digest and no Package
	Packages []*Node  // all the others, by name and version
	Changes  []Change // how the graph differs from manifest.lock
	Warnings []string

	session    *session
	folder     *folder
	request    Request // that gives this graph again
	candidates *candidateSource
}

// A Source says where a package comes from.
type Source string

// The sources of a package.
const (
	FromRegistry Source = "registry" // or the cache
	FromPath     Source = "path"     // built from a folder
	FromVendor   Source = "vendor"   // a file in etc/vendor
	FromNested   Source = "nested"   // embedded in another package of the graph
)

// A Node is one package of a graph.
type Node struct {
	Name     string
	Version  string
	Digest   manifest.Digest
	Source   Source
	Location string // the folder for FromPath, the file for FromVendor
	Embedded bool   // a build puts it under etc/vendor
	Edges    []Edge // by name

	// Package is verified, and readable until the graph is closed. For
	// FromRegistry it is nil until [Graph.Fetch].
	Package *codec.Package

	described   *solver.Package
	local       *localPackage        // for FromPath and FromVendor
	shared      bool                 // it is the version that unpinned dependencies on Name take
	nested      []*Node              // the packages inside it
	signatures  []*signing.Signature // one by each key that binds Name
	fromOldLock bool                 // its lock entry has no source, so was written before dependencies could be provided
	lockSource  string               // what the lock says of where it came from
}

// ID returns "name@version".
func (n *Node) ID() string { return n.Name + "@" + n.Version }

// An Edge is a dependency and the package that meets it.
type Edge struct {
	manifest.Dependency
	To *Node // nil if it is provided, or was found nowhere
}

// Close releases the files behind the packages.
func (g *Graph) Close() error { return g.session.close() }

// nodes lists the root and then the packages.
func (g *Graph) nodes() []*Node { return append([]*Node{g.Root}, g.Packages...) }

// sharedNode returns the package that unpinned dependencies on name take, or nil.
func (g *Graph) sharedNode(name string) *Node {
	first, _ := slices.BinarySearchFunc(g.Packages, name, func(n *Node, name string) int { return strings.Compare(n.Name, name) })
	for _, n := range g.Packages[first:] {
		if n.Name != name {
			break
		} else if n.shared {
			return n
		}
	}
	return nil
}

// reach returns the packages that from leads to, along the edges that follow accepts.
func reach(from *Node, follow func(from *Node, e Edge) bool) []*Node {
	found, seen := []*Node{from}, map[*Node]bool{from: true, nil: true}
	for i := 0; i < len(found); i++ {
		for _, e := range found[i].Edges {
			if !seen[e.To] && follow(found[i], e) {
				seen[e.To], found = true, append(found, e.To)
			}
		}
	}
	return found[1:]
}

func newNode(p *solver.Package, source Source) *Node {
	return &Node{Name: p.Name, Version: p.Version.Original(), Digest: p.Digest, Source: source, described: p}
}

func compareNodes(a, b *Node) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), semreq.Compare(a.described.Version, b.described.Version), bytes.Compare(a.Digest[:], b.Digest[:]))
}

func newestFirst(a, b *solver.Package) int { return semreq.Compare(b.Version, a.Version) }

// parseVersion takes text that was checked when it was read.
func parseVersion(text string) *semver.Version {
	version, _ := semreq.ParseVersion(text)
	return version
}

// meets reports whether p will do for d.
func meets(p *solver.Package, d manifest.Dependency) bool {
	return dependency.Accepts(d, p.Name, p.Version.Original(), p.Digest)
}

// findDependency returns the place of name among dependencies sorted by name.
func findDependency(dependencies []manifest.Dependency, name string) (int, bool) {
	return slices.BinarySearchFunc(dependencies, name, func(d manifest.Dependency, name string) int { return strings.Compare(d.Name, name) })
}
