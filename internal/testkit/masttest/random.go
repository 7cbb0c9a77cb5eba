package masttest

import (
	"math/rand/v2"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/mast"
)

// Random returns a forest of the given number of nodes, at least one, which
// depends on the arguments alone. The first root has code. Given room, the forest
// has every kind of node, shared and unreachable ones, external roots, external
// nodes that stand for its own roots and inner nodes, roots that differ only in
// error codes or padding, and advice. It loads, but is not meant to be run.
func Random(seed uint64, version mast.Version, nodes int) *Graph {
	r := &generator{Rand: newRand(seed), Graph: &Graph{Version: version}, externals: map[mast.Digest]int{}}
	r.Root(r.Block(r.ops()...))
	for room := nodes - 1; room > 0; room = nodes - len(r.nodes) {
		start := len(r.nodes)
		root := r.procedure(min(room, 1+r.IntN(maxProcedureNodes)))
		if root < start || r.IntN(12) == 0 {
			continue // nothing new, or left unreachable
		}
		r.Root(root)
		if r.IntN(5) == 0 && root-start < nodes-len(r.nodes) {
			r.Root(r.twin(start, root))
		}
	}
	r.Roots = slices.Compact(r.Roots)
	for range r.IntN(4) {
		entry := Advice{Key: r.word()}
		for range r.IntN(12) {
			entry.Values = append(entry.Values, r.element())
		}
		r.Advice = append(r.Advice, entry)
	}
	return r.Graph
}

const maxProcedureNodes = 48

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

type generator struct {
	*rand.Rand
	*Graph
	externals map[mast.Digest]int // Miden VM 0.25 refuses two of one digest
}

// procedure adds at most size nodes, and returns one that reaches all of them.
func (r *generator) procedure(size int) int {
	end := len(r.nodes) + size
	open := []int{r.leaf()}
	// Each open node but one still needs a parent, and a leaf makes one more.
	for len(r.nodes)+len(open)-1 < end {
		top, spare := len(open)-1, end-len(r.nodes)-len(open)
		switch choice := r.IntN(20); {
		case choice < 10 && spare > 0:
			open = append(open, r.leaf())
		case choice < 19 && top > 0:
			open = append(open[:top-1], r.pair(open[top-1], open[top]))
		case choice == 19 || spare == 0:
			open[top] = r.Node([]mast.Kind{mast.Loop, mast.Call, mast.Syscall}[r.IntN(3)], open[top])
		}
	}
	for top := len(open) - 1; top > 0; top-- {
		open[top-1] = r.pair(open[top-1], open[top])
	}
	return open[0]
}

func (r *generator) pair(first, second int) int {
	if r.IntN(5) == 0 {
		return r.Node(mast.Split, first, second)
	}
	return r.Node(mast.Join, first, second)
}

// leaf seldom refers to earlier code, so what a root reaches stays small.
func (r *generator) leaf() int {
	switch r.IntN(100) {
	case 0:
		return r.Roots[r.IntN(len(r.Roots))]
	case 1, 2:
		return r.IntN(len(r.nodes))
	case 3, 4:
		return r.external(r.Digest(r.Roots[r.IntN(len(r.Roots))]))
	case 5:
		return r.external(r.Digest(r.IntN(len(r.nodes))))
	case 6, 7, 8, 9:
		return r.external(r.word())
	case 10:
		return r.Node(mast.Dyn)
	case 11:
		return r.Node(mast.Dyncall)
	case 12, 13:
		return r.Block(Add, Assert(r.Uint64N(2)))
	default:
		return r.Block(r.ops()...)
	}
}

func (r *generator) external(digest mast.Digest) int {
	if _, ok := r.externals[digest]; !ok {
		r.externals[digest] = r.External(digest)
	}
	return r.externals[digest]
}

// twin copies nodes start to root, changing only what is not hashed.
func (r *generator) twin(start, root int) int {
	copies := map[int]int{}
	for i := start; i <= root; i++ {
		n := r.nodes[i]
		if n.kind == mast.External {
			copies[i] = i
			continue
		}
		n.children, n.ops = slices.Clone(n.children), slices.Clone(n.ops)
		for j, child := range n.children {
			if child >= start {
				n.children[j] = copies[child]
			}
		}
		for j, op := range n.ops {
			if op.hasErrorCode() {
				n.ops[j].Value = r.Uint64N(3)
			}
		}
		if n.kind == mast.Block && len(n.ops) < 8 && r.IntN(4) == 0 && len(batch(append(n.ops, Noop))) == 1 {
			n.ops = append(n.ops, Noop)
		}
		copies[i] = r.add(n)
	}
	return copies[root]
}

// opcodes are the ranges that a block may hold; from 0x40 to 0x4e, the even ones.
var opcodes = [][2]byte{{0x00, 0x05}, {0x07, 0x2e}, {0x30, 0x4e}, {0x50, 0x53}, {0x59, 0x5b}, {0x5d, 0x5e}, {0x60, 0x60}, {0x64, 0x64}}

// ops is mostly short, as compiled blocks are, and now and then many batches long.
func (r *generator) ops() []Op {
	length := 1 + r.IntN(24)
	if r.IntN(10) == 0 {
		length = 1 + r.IntN(200)
	}
	ops := make([]Op, length)
	for i := range ops {
		if r.IntN(6) == 0 {
			ops[i] = Push(r.element())
			continue
		}
		code := byte(r.IntN(0x65))
		for !slices.ContainsFunc(opcodes, func(span [2]byte) bool { return span[0] <= code && code <= span[1] }) {
			code = byte(r.IntN(0x65))
		}
		if code >= 0x40 && code < 0x50 {
			code &^= 1
		}
		ops[i].Code = code
		if code == pushCode || ops[i].hasErrorCode() {
			ops[i].Value = r.element()
		}
	}
	return ops
}

func (r *generator) element() uint64 {
	switch r.IntN(8) {
	case 0:
		return r.Uint64N(3)
	case 1:
		return midenwire.Modulus - 1 - r.Uint64N(3)
	default:
		return r.Uint64N(midenwire.Modulus)
	}
}

func (r *generator) word() mast.Digest {
	return Word(r.Uint64N(midenwire.Modulus), r.element(), r.element(), r.element())
}
