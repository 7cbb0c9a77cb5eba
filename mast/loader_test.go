package mast_test

import (
	"bytes"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

var mstore = masttest.Op{Code: 0x2d}

// squares stores (i+2)² at address 100+i.
func squares(count int) (stores []mast.Store) {
	for i := range uint64(count) {
		stores = append(stores, mast.Store{Address: uint32(100 + i), Value: (i + 2) * (i + 2)})
	}
	return stores
}

// Package masttest has a batcher of its own, which the real readers accept.
func TestWithStoresJoinsALoaderToTheEntry(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		for count := range 30 {
			g := &masttest.Graph{Version: v}
			entry := g.Root(g.Block(masttest.Add))
			g.Advice = small(v).Advice
			f := decode(t, g.Bytes())
			before := f.Encode()
			got, digest, err := f.WithStores(f.Roots()[0].Node, squares(count))
			if err != nil {
				t.Fatal(err)
			}
			var ops []masttest.Op
			for _, s := range squares(count) {
				ops = append(ops, masttest.Push(s.Value), masttest.Push(uint64(s.Address)), mstore, masttest.Drop)
			}
			if count > 0 {
				entry = g.Root(g.Node(mast.Join, g.Block(ops...), entry))
			}
			if digest != g.Digest(entry) || !bytes.Equal(got.Encode(), merge(t, g.Bytes()).Encode()) {
				t.Errorf("%d stores give another forest, with the root %s", count, digest)
			}
			if !bytes.Equal(f.Encode(), before) {
				t.Fatal("the first forest changed")
			}
		}
	})
}

func TestWithStoresRefusesWhatNoVMRuns(t *testing.T) {
	f := decode(t, small(mast.Version4).Bytes())
	_, _, err := f.WithStores(0, []mast.Store{{Address: 4, Value: 0xffffffff00000001}})
	wantError(t, err, "the value 0xffffffff00000001 for address 4 is not below the field modulus")
	_, _, err = merge(t).WithStores(0, nil)
	wantError(t, err, "the entry is node 0, and there are 0 nodes")
}

func TestNumOpsCountsPadding(t *testing.T) {
	for v, want := range map[mast.Version]int{mast.Version0: 1, mast.Version4: 2} {
		g := &masttest.Graph{Version: v}
		g.Root(g.Node(mast.Loop, g.Block(masttest.Push(7))))
		if f := decode(t, g.Bytes()); f.Node(0).NumOps() != want || f.Node(1).NumOps() != 0 {
			t.Errorf("%s: the block has %d and the loop %d", v, f.Node(0).NumOps(), f.Node(1).NumOps())
		}
	}
}
