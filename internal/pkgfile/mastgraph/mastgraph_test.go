package mastgraph_test

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/mastgraph"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
)

// load names the roots of g in their order.
func load(t *testing.T, g *masttest.Graph, names ...string) (*describe.Description, *mast.Forest) {
	t.Helper()
	forest, err := mast.Decode(g.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	d := &describe.Description{Header: describe.Header{Name: "demo"}}
	for i, name := range names {
		d.Name = name
		d.Roots = append(d.Roots, describe.Root{Digest: g.Digest(g.Roots[i]), Names: []string{name}})
	}
	return d, forest
}

// layOut returns how many nodes and edges Graphviz finds.
func layOut(t *testing.T, source []byte) (nodes, edges int) {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "dot"), "-Tjson0")
	cmd.Stdin, cmd.Stderr = bytes.NewReader(source), &complaints
	out, err := cmd.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("dot: %v: %s\n%s", err, &complaints, source)
	}
	var graph struct{ Objects, Edges []any }
	if err := json.Unmarshal(out, &graph); err != nil {
		t.Fatal(err)
	}
	return len(graph.Objects), len(graph.Edges)
}

// doubling has depth+1 nodes, and 2^depth paths to its block.
func doubling(depth int) *masttest.Graph {
	g := &masttest.Graph{Version: mast.Version3}
	node := g.Block(masttest.Push(7), masttest.Drop)
	for range depth {
		node = g.Node(mast.Join, node, node)
	}
	g.Root(node)
	return g
}

func TestSharedSubtreesAreDrawnOnceUnderAHostileName(t *testing.T) {
	d, forest := load(t, doubling(64), "\"]; evil -> evil2 [label=\"\\\n\x1b")
	drawing := mastgraph.Draw(d, forest, forest.Roots()[0].Node, mastgraph.DefaultMaxNodes)
	if nodes, edges := layOut(t, drawing.DOT); nodes != 65 || edges != 128 || drawing.Drawn != drawing.Total {
		t.Errorf("%d nodes and %d edges, %d of %d drawn; want 65 and 128", nodes, edges, drawing.Drawn, drawing.Total)
	}
	if !bytes.Contains(drawing.DOT, []byte(`push(7)\l  drop\l`)) {
		t.Errorf("the block's operations are missing from\n%s", drawing.DOT)
	}
}

func TestACappedGraphSaysWhereToGoOn(t *testing.T) {
	d, forest := load(t, doubling(2000), "main")
	drawing := mastgraph.Draw(d, forest, forest.Roots()[0].Node, 10)
	if nodes, _ := layOut(t, drawing.DOT); nodes != 11 || !bytes.Contains(drawing.DOT, []byte("only the first 10 of 2001 nodes")) {
		t.Fatalf("want 10 nodes, a stub and a title that says so:\n%s", drawing.DOT)
	}
	_, stub, _ := strings.Cut(string(drawing.DOT), `not drawn\n`)
	stub, _, _ = strings.Cut(stub, `"`)
	next, err := mastgraph.Find(d, forest, stub)
	if err != nil {
		t.Fatal(err)
	}
	if rest := mastgraph.Draw(d, forest, next, 1); rest.Total != 1991 {
		t.Errorf("the stub leads to %d nodes, want 1991", rest.Total)
	}
}

func TestFind(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version3}
	for i := range uint64(3) {
		g.Root(g.Block(masttest.Push(i)))
	}
	d, forest := load(t, g, `::"ns:a/b@1.0.0"::"get-count"`, "::math::add", "::wide::math::add")
	first := d.Roots[0].Digest.String()
	for query, want := range map[string]int{
		"get-count": 0, "ns:a/b@1.0.0::get-count": 0, first: 0, strings.ToUpper(first[2:10]): 0,
		"math::add": 1, "::wide::math::add": 2,
	} {
		if node, err := mastgraph.Find(d, forest, query); err != nil || forest.Node(node).Digest != d.Roots[want].Digest {
			t.Errorf("Find(%q) = node %d, %v; want root %d", query, node, err, want)
		}
	}
	for query, want := range map[string]string{"": "no entrypoint", "add": "could be any of", "count": `no procedure "count"`} {
		if _, err := mastgraph.Find(d, forest, query); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "::math::add") {
			t.Errorf("Find(%q): %v; want %q and the choices", query, err, want)
		}
	}
	d.Start = &d.Roots[2].Digest
	if node, err := mastgraph.Find(d, forest, ""); err != nil || forest.Node(node).Digest != *d.Start {
		t.Errorf("the default is node %d, %v; want the entrypoint", node, err)
	}
}
