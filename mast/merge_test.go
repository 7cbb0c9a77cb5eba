package mast_test

import (
	"bytes"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
)

// outline writes each root as a tree.
func outline(f *mast.Forest) string {
	var tree func(i uint32) string
	tree = func(i uint32) string {
		n := f.Node(i)
		if n.Kind == mast.Block {
			return fmt.Sprint(n.Ops())
		}
		var children []string
		for _, child := range n.Children {
			children = append(children, tree(child))
		}
		return fmt.Sprintf("%s(%s)", n.Kind, strings.Join(children, " "))
	}
	var roots []string
	for _, root := range f.Roots() {
		roots = append(roots, tree(root.Node))
	}
	slices.Sort(roots)
	return strings.Join(roots, "; ")
}

func TestMergeRules(t *testing.T) {
	add, mul := masttest.Add, masttest.Mul
	for _, test := range []struct {
		name  string
		build func(a, b *masttest.Graph)
		want  string
		nodes int
	}{
		{"like nodes become one", func(a, b *masttest.Graph) {
			a.Root(a.Node(mast.Join, a.Block(add), a.Block(add)))
			b.Root(b.Block(add))
		}, "[add]; join([add] [add])", 2},
		{"error codes keep nodes and their parents apart", func(a, b *masttest.Graph) {
			a.Root(a.Node(mast.Loop, a.Block(masttest.Assert(1))))
			b.Root(b.Node(mast.Loop, b.Block(masttest.Assert(2))))
		}, "loop([assert(1)]); loop([assert(2)])", 4},
		{"a noop that is not hashed keeps nodes apart", func(a, b *masttest.Graph) {
			a.Root(a.Block(add))
			b.Root(b.Block(add, masttest.Noop))
		}, "[add noop]; [add]", 2},
		{"unreachable nodes go", func(a, _ *masttest.Graph) {
			a.Node(mast.Loop, a.External(masttest.Word(1)))
			a.Root(a.Block(add))
		}, "[add]", 1},
		{"a root replaces an external node", func(a, b *masttest.Graph) {
			a.Root(a.Node(mast.Call, a.External(b.Digest(b.Root(b.Block(mul))))))
		}, "[mul]; call([mul])", 2},
		{"a root replaces an external root", func(a, b *masttest.Graph) {
			a.Root(a.External(b.Digest(b.Root(b.Block(mul)))))
		}, "[mul]", 1},
		{"an external root that nothing supplies stays, once", func(a, b *masttest.Graph) {
			a.Root(a.External(masttest.Word(1)))
			b.Root(b.Node(mast.Call, b.Root(b.External(masttest.Word(1)))))
		}, "call(external()); external()", 2},
		{"an inner node replaces nothing, as the VM would not find it", func(a, b *masttest.Graph) {
			inner := b.Block(mul)
			b.Root(b.Node(mast.Loop, inner))
			a.Root(a.Node(mast.Call, a.External(b.Digest(inner))))
		}, "call(external()); loop([mul])", 4},
		{"forests may supply each other", func(a, b *masttest.Graph) {
			inA, inB := a.Digest(a.Root(a.Block(add))), b.Digest(b.Root(b.Block(mul)))
			a.Root(a.Node(mast.Call, a.External(inB)))
			b.Root(b.Node(mast.Loop, b.External(inA)))
		}, "[add]; [mul]; call([mul]); loop([add])", 4},
		{"roots that differ only until they are linked become one", func(a, b *masttest.Graph) {
			code := a.Root(a.Block(add))
			a.Root(a.Node(mast.Loop, code))
			b.Root(b.Node(mast.Loop, b.External(a.Digest(code))))
		}, "[add]; loop([add])", 2},
	} {
		t.Run(test.name, func(t *testing.T) {
			for _, v := range masttest.Versions {
				a, b := &masttest.Graph{Version: v}, &masttest.Graph{Version: v}
				test.build(a, b)
				f := merge(t, a.Bytes(), b.Bytes())
				if got := outline(f); got != test.want || f.NumNodes() != test.nodes {
					t.Errorf("%s: %d nodes, %s", v, f.NumNodes(), got)
				}
				if !bytes.Equal(merge(t, b.Bytes(), a.Bytes()).Encode(), f.Encode()) {
					t.Errorf("%s: the other order gives other bytes", v)
				}
			}
		})
	}
}

func TestTheFirstOfSeveralRootsReplacesAnExternalNode(t *testing.T) {
	var previous []byte
	for _, codes := range [][]uint64{{1, 2, 3}, {3, 2, 1}, {2, 3, 1}} {
		g := &masttest.Graph{Version: mast.Version4}
		for _, code := range codes {
			g.Root(g.Block(masttest.Assert(code)))
		}
		digest := g.Entry()
		call := g.Digest(g.Root(g.Node(mast.Call, g.External(digest))))
		f := merge(t, g.Bytes())
		find := func(d mast.Digest) uint32 { return f.Roots()[slices.Index(rootDigests(f), d)].Node }
		if callee := f.Node(find(call)).Children[0]; len(f.Roots()) != 4 || callee != find(digest) {
			t.Errorf("codes %v: %s", codes, outline(f))
		}
		if previous != nil && !bytes.Equal(f.Encode(), previous) {
			t.Errorf("codes %v give other bytes", codes)
		}
		previous = f.Encode()
	}
}

func TestMergeRefusals(t *testing.T) {
	withAdvice := func(v mast.Version, value uint64) *mast.Forest {
		g := masttest.Graph{Version: v, Advice: []masttest.Advice{{Key: masttest.Word(1), Values: []uint64{value}}}}
		return decode(t, g.Bytes())
	}
	_, err := mast.Merge(withAdvice(mast.Version4, 1), withAdvice(mast.Version2, 1))
	wantError(t, err, "forests of different MAST versions cannot be merged: "+
		"0.0.2 (Miden VM 0.21 and 0.22) and 0.0.4 (Miden VM "+mast.Version4.VMReleases()+")")
	if !errors.Is(err, mast.ErrMixedVersions) {
		t.Error("not ErrMixedVersions")
	}
	_, err = mast.Merge(withAdvice(mast.Version3, 1), withAdvice(mast.Version3, 2))
	wantError(t, err, "advice key has two different values: 0x01"+strings.Repeat("00", 31))
	if !errors.Is(err, mast.ErrAdviceConflict) {
		t.Error("not ErrAdviceConflict")
	}
}

func TestAForestWithoutRootsSurvivesASplit(t *testing.T) {
	if parts := split(merge(t)); len(parts) != 0 {
		t.Errorf("the empty forest has %d parts", len(parts))
	}
	eachVersion(t, func(t *testing.T, v mast.Version) {
		for _, advice := range [][]masttest.Advice{nil, {{Key: masttest.Word(1)}}} {
			want := (&masttest.Graph{Version: v, Advice: advice}).Bytes()
			if got := merge(t, split(decode(t, want))...).Encode(); !bytes.Equal(got, want) {
				t.Errorf("%x came back as %x", want, got)
			}
		}
	})
}

func TestDeepAndSharedForests(t *testing.T) {
	testenv.Slow(t)
	// Recursion over these depths would need several times this much.
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10))
	const depth = 30_000
	for name, grow := range map[string]func(g *masttest.Graph, top int) int{
		"a chain":                 func(g *masttest.Graph, top int) int { return g.Node(mast.Loop, top) },
		"2^depth paths":           func(g *masttest.Graph, top int) int { return g.Node(mast.Join, top, top) },
		"a chain of linked roots": func(g *masttest.Graph, top int) int { return g.Node(mast.Call, g.External(g.Digest(g.Root(top)))) },
	} {
		g := &masttest.Graph{Version: mast.Version4}
		top := g.Block(masttest.Add)
		for range depth {
			top = grow(g, top)
		}
		g.Root(top)
		slices.Reverse(g.Roots) // the deepest first
		f := merge(t, g.Bytes(), g.Hashless())
		if f.NumNodes() != depth+1 || len(f.Externals()) != 0 {
			t.Errorf("%s: %d nodes, %d of them external", name, f.NumNodes(), len(f.Externals()))
		}
		for digest, part := range f.Split(mast.Digest{}) {
			if got := rootDigests(decode(t, part.Encode())); !slices.Equal(got, []mast.Digest{digest}) {
				t.Errorf("%s: part %s has the roots %v", name, digest, got)
			}
			break // all parts of the last shape together are quadratic
		}
	}
}
