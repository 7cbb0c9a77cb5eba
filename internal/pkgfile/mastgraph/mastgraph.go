// Package mastgraph draws a procedure's MAST in Graphviz's DOT language. Choose
// a node with [Find] and hand it to [Draw].
package mastgraph

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/dot"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
)

const (
	// DefaultMaxNodes is about as much as Graphviz lays out at once and a person can read.
	DefaultMaxNodes = 300

	// listedOps and listedNames keep a node's box small.
	listedOps   = 8
	listedNames = 3

	// shortDigest is "0x" and 48 bits: enough to ask for the node by.
	shortDigest = 14
)

// A Drawing is a graph in DOT.
type Drawing struct {
	DOT          []byte
	Drawn, Total int // nodes
}

// Draw draws the maxNodes nodes nearest to top, each once however many use it.
// Where the graph goes on, a stub gives the digest to draw next.
func Draw(d *describe.Description, forest *mast.Forest, top uint32, maxNodes int) Drawing {
	order := breadthFirst(forest, top)
	drawn := order[:min(len(order), maxNodes)]
	title := []string{d.ID(), forest.Node(top).Digest.String()}
	if len(drawn) < len(order) {
		title = append(title, fmt.Sprintf("only the first %d of %d nodes are drawn", len(drawn), len(order)))
	}
	p := painter{forest: forest, roots: map[mast.Digest]describe.Root{}, declared: map[uint32]bool{}}
	for _, root := range describe.NamedRoots(d) {
		p.roots[root.Digest] = root
	}
	fmt.Fprintf(&p.out, "digraph mast {\n  graph [label=%s, labelloc=t, fontname=Helvetica, ordering=out];\n", dot.Label(title...))
	p.out.WriteString("  node [shape=box, style=\"filled,rounded\", fontname=Courier, fontsize=10];\n  edge [fontname=Helvetica, fontsize=9];\n")
	for _, index := range drawn {
		p.node(index)
	}
	for _, index := range drawn {
		p.edges(index)
	}
	p.out.WriteString("}\n")
	return Drawing{p.out.Bytes(), len(drawn), len(order)}
}

func breadthFirst(forest *mast.Forest, top uint32) []uint32 {
	seen := make([]bool, forest.NumNodes())
	order := []uint32{top}
	for i := 0; i < len(order); i++ {
		for _, child := range forest.Node(order[i]).Children {
			if !seen[child] {
				seen[child] = true
				order = append(order, child)
			}
		}
	}
	return order
}

type painter struct {
	out      bytes.Buffer
	forest   *mast.Forest
	roots    map[mast.Digest]describe.Root
	declared map[uint32]bool
}

func (p *painter) node(index uint32) {
	p.declared[index] = true
	node := p.forest.Node(index)
	root, isRoot := p.roots[node.Digest]
	lines := slices.Concat(abridge(root.Names, listedNames), []string{node.Kind.String() + " " + short(node.Digest)})
	for _, op := range abridge(node.Ops(), listedOps) {
		lines = append(lines, "  "+op)
	}
	border := 1
	if isRoot {
		border = 3
	}
	fmt.Fprintf(&p.out, "  n%d [label=%s, fillcolor=%q, penwidth=%d];\n", index, dot.LeftLabel(lines...), fill(node.Kind), border)
}

func (p *painter) edges(index uint32) {
	node := p.forest.Node(index)
	for i, child := range node.Children {
		if !p.declared[child] {
			p.declared[child] = true
			fmt.Fprintf(&p.out, "  n%d [label=%s, style=dashed];\n", child, dot.Label("not drawn", short(p.forest.Node(child).Digest)))
		}
		fmt.Fprintf(&p.out, "  n%d -> n%d", index, child)
		switch node.Kind {
		case mast.Join:
			fmt.Fprintf(&p.out, " [label=\" %d\"]", i+1)
		case mast.Split:
			fmt.Fprintf(&p.out, " [label=\" %t\"]", i == 0)
		}
		p.out.WriteString(";\n")
	}
}

func fill(kind mast.Kind) string {
	switch kind {
	case mast.Block:
		return "#f6f8fa"
	case mast.Join:
		return "#dbeafe"
	case mast.Split, mast.Loop:
		return "#fef3c7"
	case mast.External:
		return "#fce7f3"
	}
	return "#dcfce7"
}

func short(digest mast.Digest) string { return digest.String()[:shortDigest] }

// abridge writes the first most items, and says how many follow.
func abridge[T any](items []T, most int) []string {
	var lines []string
	for i, item := range items {
		if i == most && len(items) > most+1 {
			return append(lines, fmt.Sprintf("… %d more", len(items)-most))
		}
		lines = append(lines, fmt.Sprint(item))
	}
	return lines
}
