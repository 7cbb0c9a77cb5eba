// Package masttest makes valid MAST forests for tests and benchmarks. It has a
// writer of its own, so that it checks package mast rather than mirrors it.
//
// [Random] gives a forest of any size, [Graph.Bytes] its wire form and
// [Graph.Scatter] the same code as several files. A [Graph] can also be built by hand.
package masttest

import (
	"encoding/binary"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// Versions lists the supported versions of the format.
var Versions = func() (versions []mast.Version) {
	for _, form := range release.Forests() {
		versions = append(versions, mast.Version(form.Version))
	}
	return versions
}()

// Form returns the properties of a supported version.
func Form(v mast.Version) *release.Forest { return release.ForestOf(uint8(v)) }

// A Graph is a forest under construction. Nodes are known by their index.
type Graph struct {
	Version mast.Version
	Roots   []int
	Advice  []Advice

	nodes []node
}

// An Advice is one entry of the advice map.
type Advice struct {
	Key    mast.Digest
	Values []uint64
}

type node struct {
	kind     mast.Kind
	children []int
	ops      []Op
	digest   mast.Digest
}

// Word returns the digest made of up to four field elements.
func Word(elements ...uint64) (d mast.Digest) {
	for i, x := range elements {
		binary.LittleEndian.PutUint64(d[8*i:], x)
	}
	return d
}

// Digest returns the digest of a node.
func (g *Graph) Digest(node int) mast.Digest { return g.nodes[node].digest }

// Entry returns the digest of the first root that has code, for an entrypoint.
func (g *Graph) Entry() mast.Digest {
	i := slices.IndexFunc(g.Roots, func(root int) bool { return g.nodes[root].kind != mast.External })
	return g.Digest(g.Roots[i])
}

// Root makes a node a root and returns it.
func (g *Graph) Root(node int) int {
	g.Roots = append(g.Roots, node)
	return node
}

// Block adds a basic block.
func (g *Graph) Block(ops ...Op) int {
	var elements []uint64
	for _, b := range batch(ops) {
		hashed := len(b.slots)
		if Form(g.Version).HashesUsedSlots {
			hashed = b.paddedSlots()
		}
		elements = append(elements, b.slots[:hashed]...)
	}
	return g.add(node{kind: mast.Block, ops: ops, digest: Form(g.Version).Hash.Felts(elements)})
}

// External adds a reference to code in another forest.
func (g *Graph) External(digest mast.Digest) int {
	return g.add(node{kind: mast.External, digest: digest})
}

var domains = map[mast.Kind]uint64{
	mast.Join: 87, mast.Split: 84, mast.Loop: 85, mast.Call: 108, mast.Syscall: 104, mast.Dyn: 88, mast.Dyncall: 92,
}

// Node adds a node of any other kind.
func (g *Graph) Node(kind mast.Kind, children ...int) int {
	var operands [2]mast.Digest
	for i, child := range children {
		operands[i] = g.nodes[child].digest
	}
	digest := Form(g.Version).Hash.Merge(operands[0], operands[1], domains[kind])
	return g.add(node{kind: kind, children: children, digest: digest})
}

func (g *Graph) add(n node) int {
	g.nodes = append(g.nodes, n)
	return len(g.nodes) - 1
}
