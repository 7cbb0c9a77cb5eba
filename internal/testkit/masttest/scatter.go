package masttest

import (
	"math/rand/v2"
	"slices"

	"github.com/midenpkg/midenpkg/mast"
)

// Scatter returns the same code as so many files, which merge to what the whole
// merges to. Roots and advice go to random files, some to two. Nodes come in
// another order, some twice; some uses of a root become external nodes; some files
// are hashless, and a file may have no roots. The nodes are not in the order that
// Miden VM requires from 0.25.
func (g *Graph) Scatter(seed uint64, files int) [][]byte {
	r := newRand(seed)
	linkable := g.soleRoots()
	parts := make([]*part, files)
	for i := range parts {
		parts[i] = &part{Graph: Graph{Version: g.Version}, whole: g, rand: r, linkable: linkable, copies: map[int]int{}}
	}
	for _, i := range r.Perm(len(g.Roots)) {
		for range 1 + r.IntN(5)/4 {
			p := parts[r.IntN(files)]
			p.Root(p.copyTree(g.Roots[i]))
		}
	}
	for _, i := range r.Perm(len(g.Advice)) {
		for range 1 + r.IntN(2) {
			p := parts[r.IntN(files)]
			if n := len(p.Advice); n == 0 || p.Advice[n-1].Key != g.Advice[i].Key {
				p.Advice = append(p.Advice, g.Advice[i])
			}
		}
	}
	encoded := make([][]byte, files)
	for i, p := range parts {
		encoded[i] = p.write(p.addedOrder(), Form(g.Version).HashlessFlag && r.IntN(3) == 0)
	}
	return encoded
}

// soleRoots returns the roots that their digest names without doubt.
func (g *Graph) soleRoots() map[int]bool {
	count := map[mast.Digest]int{}
	for _, root := range g.Roots {
		count[g.Digest(root)]++
	}
	sole := map[int]bool{}
	for _, root := range g.Roots {
		sole[root] = count[g.Digest(root)] == 1
	}
	return sole
}

type part struct {
	Graph
	whole    *Graph
	rand     *rand.Rand
	linkable map[int]bool
	copies   map[int]int // from nodes of the whole to their latest copy
}

// copyTree copies root and what it reaches, and returns the copy.
func (p *part) copyTree(root int) int {
	for stack := []int{root}; len(stack) > 0; {
		i := stack[len(stack)-1]
		n := p.whole.nodes[i]
		missing := slices.DeleteFunc(slices.Clone(n.children), func(child int) bool {
			_, copied := p.copies[child]
			return copied
		})
		if len(missing) > 0 {
			stack = append(stack, missing[p.rand.IntN(len(missing))])
			continue
		}
		n.children = slices.Clone(n.children)
		for j, child := range n.children {
			n.children[j] = p.use(child)
		}
		p.copies[i], stack = p.add(n), stack[:len(stack)-1]
	}
	return p.copies[root]
}

// use returns a node of the part that can stand for child.
func (p *part) use(child int) int {
	switch {
	case p.linkable[child] && p.rand.IntN(2) == 0:
		return p.External(p.whole.Digest(child))
	case p.rand.IntN(10) == 0:
		return p.add(p.nodes[p.copies[child]])
	default:
		return p.copies[child]
	}
}
