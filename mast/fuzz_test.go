package mast_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

// FuzzDecode leans on hashless seeds: a change to one of them is still a forest
// often enough, where a change to any other is stopped by a digest.
func FuzzDecode(f *testing.F) {
	for _, path := range fixtures(f, "vm*/*.mast") {
		f.Add(readFile(f, path))
	}
	for _, v := range masttest.Versions {
		f.Add(small(v).Bytes())
		if masttest.Form(v).HashlessFlag {
			for seed := range uint64(4) {
				f.Add(masttest.Random(seed, v, 2+6*int(seed)).Hashless())
			}
		}
	}
	f.Add(withDebugBlock(mast.Version2, debugTables()+variables("\x00a", "\x04"+text("e"))))
	f.Fuzz(func(t *testing.T, data []byte) {
		measured, measureErr := mast.Measure(bytes.NewReader(data), int64(len(data)))
		forest, size, err := mast.DecodePrefix(data)
		if err != nil {
			if fault, ok := errors.AsType[*mast.FormatError](err); !ok || fault.Offset < 0 || fault.Offset > int64(len(data)) {
				t.Fatalf("not a fault within the input: %#v", err)
			}
			return
		}
		if measureErr != nil || measured != int64(size) {
			t.Fatalf("decoded %d bytes, measured %d, %v", size, measured, measureErr)
		}
		for i := range forest.NumNodes() {
			if n := forest.Node(uint32(i)); (n.Kind == mast.Block) != (n.NumOps() > 0) || n.NumOps() != len(n.Ops()) {
				t.Fatalf("node %d is a %s with %d operations", i, n.Kind, len(n.Ops()))
			}
		}
		plain := forest.Encode()
		if !bytes.Equal(decode(t, plain).Encode(), plain) {
			t.Fatal("encoding again gives other bytes")
		}
		if hashless, err := forest.EncodeHashless(); err == nil && !bytes.Equal(decode(t, hashless).Encode(), plain) {
			t.Fatal("the hashless form holds another forest")
		}
		canonical := merge(t, data[:size]).Encode()
		for name, files := range map[string][][]byte{"itself": {canonical}, "its source": {plain, canonical}, "its parts": split(forest)} {
			if !bytes.Equal(merge(t, files...).Encode(), canonical) {
				t.Fatalf("the canonical forest is not the merge of %s", name)
			}
		}
	})
}
