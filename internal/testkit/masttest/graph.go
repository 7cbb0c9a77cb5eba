// Package masttest makes valid MAST forests for tests and benchmarks. It has a
// writer of its own, so that it checks package mast rather than mirrors it.
//
// [Random] gives a forest of any size, [Graph.Bytes] its wire form and
// [Graph.Scatter] the same code as several files. A [Graph] can also be built by hand.
package masttest

import (
	"encoding/binary"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
	"github.com/midenpkg/midenpkg/mast"
)

// Versions lists the supported versions of the format.
var Versions = []mast.Version{mast.Version0, mast.Version2, mast.Version3, mast.Version4}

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
		elements = append(elements, b.slots[:]...)
	}
	return g.add(node{kind: mast.Block, ops: ops, digest: g.hash().Felts(elements)})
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
	digest := g.hash().Merge(operands[0], operands[1], domains[kind])
	return g.add(node{kind: kind, children: children, digest: digest})
}

func (g *Graph) add(n node) int {
	g.nodes = append(g.nodes, n)
	return len(g.nodes) - 1
}

func (g *Graph) hash() midenhash.Func {
	switch g.Version {
	case mast.Version0:
		return midenhash.RPO
	case mast.Version2:
		return midenhash.Poseidon2A
	default:
		return midenhash.Poseidon2B
	}
}
