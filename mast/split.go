package mast

import (
	"iter"
	"slices"
)

// Split takes the canonical form of f apart. It yields one canonical forest per
// distinct root digest, holding every root of that digest and all they reach, in
// the order of the digests' text. The advice map goes with adviceRoot if that is
// one of them, else with the first. Merging the parts gives Merge(f).
//
// A forest without roots yields nothing if it equals Merge(), and otherwise
// itself under the zero digest, so that its version and advice are not lost.
//
// Each part is built when asked for, in time proportional to its size. Parts
// repeat the nodes they share, so their total size can be quadratic in that of f:
// a caller that does not trust f should stop at a limit.
func (f *Forest) Split(adviceRoot Digest) iter.Seq2[Digest, *Forest] {
	return func(yield func(Digest, *Forest) bool) {
		whole, err := Merge(f)
		if err != nil { // only for code that contains its own digest
			whole = f
		}
		if len(whole.roots) == 0 {
			if whole.version != emptyVersion || len(whole.advice) > 0 {
				yield(Digest{}, whole)
			}
			return
		}
		holder := adviceRoot
		if !slices.ContainsFunc(whole.roots, func(root uint32) bool { return whole.digests[root] == holder }) {
			holder = whole.digests[whole.roots[0]]
		}
		e := newExtractor(whole)
		for roots := whole.roots; len(roots) > 0; {
			digest, n := whole.digests[roots[0]], 1
			for n < len(roots) && whole.digests[roots[n]] == digest {
				n++
			}
			part := e.extract(roots[:n])
			if digest == holder {
				part.advice = whole.advice
			}
			if !yield(digest, part) {
				return
			}
			roots = roots[n:]
		}
	}
}

// An extractor copies parts out of a forest whose nodes are all distinct, and
// gives them the canonical node order.
type extractor struct {
	from *Forest
	// index is unseen for every node between extractions, so that one costs
	// nothing for the nodes it does not reach.
	index []int32
	stack []uint32
}

func newExtractor(from *Forest) *extractor {
	return &extractor{from: from, index: slices.Repeat([]int32{unseen}, len(from.nodes))}
}

// extract returns the forest of the given roots, without advice.
func (e *extractor) extract(roots []uint32) *Forest {
	order := e.order(roots)
	part := &Forest{
		version:   e.from.version,
		nodes:     make([]node, len(order)),
		digests:   make([]Digest, len(order)),
		blockData: e.from.blockData,
		roots:     make([]uint32, len(roots)),
		canonical: true,
	}
	for i, old := range order {
		e.index[old] = int32(i)
		n := e.from.nodes[old]
		for j, child := range n.children() {
			n.args[j] = uint32(e.index[child])
		}
		part.nodes[i], part.digests[i] = n, e.from.digests[old]
	}
	for i, root := range roots {
		part.roots[i] = uint32(e.index[root])
	}
	for _, old := range order {
		e.index[old] = unseen
	}
	return part
}

// order lists what the roots reach: external nodes by digest, then blocks, then
// the rest, as Miden VM 0.25 requires. Within the last two classes nodes come as
// a depth-first walk finishes them, taking roots and children in order.
func (e *extractor) order(roots []uint32) []uint32 {
	const finished = 0
	var externals, blocks, others []uint32
	for _, root := range roots {
		for e.stack = append(e.stack[:0], root); len(e.stack) > 0; {
			i := e.stack[len(e.stack)-1]
			n := &e.from.nodes[i]
			if e.index[i] == unseen {
				e.index[i] = waiting
				for _, child := range slices.Backward(n.children()) {
					e.stack = append(e.stack, child)
				}
				continue
			}
			e.stack = e.stack[:len(e.stack)-1]
			if e.index[i] == finished {
				continue
			}
			e.index[i] = finished
			switch n.kind {
			case External:
				externals = append(externals, i)
			case Block:
				blocks = append(blocks, i)
			default:
				others = append(others, i)
			}
		}
	}
	slices.SortFunc(externals, func(a, b uint32) int { return e.from.digests[a].Compare(e.from.digests[b]) })
	return slices.Concat(externals, blocks, others)
}
