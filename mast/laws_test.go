package mast_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

func eachRandomForest(t *testing.T, test func(t *testing.T, g *masttest.Graph, seed uint64)) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		for seed := range uint64(25) {
			test(t, masttest.Random(seed, v, 1+int(seed)*12), seed)
			if t.Failed() {
				t.Fatalf("with seed %d", seed)
			}
		}
	})
}

func TestCanonicalBytesDoNotDependOnOrderOrSplit(t *testing.T) {
	eachRandomForest(t, func(t *testing.T, g *masttest.Graph, seed uint64) {
		want := merge(t, g.Bytes()).Encode()
		scattered := g.Scatter(seed, 1+int(seed%5))
		reversed := slices.Clone(scattered)
		slices.Reverse(reversed)
		for name, files := range map[string][][]byte{
			"merged again":        {want},
			"merged with its raw": {g.Bytes(), want},
			"scattered":           scattered,
			"scattered, reversed": reversed,
			"split":               split(decode(t, want)),
			"split from raw":      split(decode(t, g.Bytes())),
		} {
			if !bytes.Equal(merge(t, files...).Encode(), want) {
				t.Errorf("%s: other bytes", name)
			}
		}
	})
}

func TestMergeKeepsEveryRootDigest(t *testing.T) {
	eachRandomForest(t, func(t *testing.T, g *masttest.Graph, _ uint64) {
		f := merge(t, g.Bytes())
		var got, want []mast.Digest
		for _, root := range f.Roots() {
			got = append(got, root.Digest)
			if !root.External && slices.Contains(f.Externals(), root.Digest) {
				t.Errorf("%s is both a root with code and external", root.Digest)
			}
		}
		for _, root := range g.Roots {
			want = append(want, g.Digest(root))
		}
		slices.SortFunc(want, func(a, b mast.Digest) int { return bytes.Compare(a[:], b[:]) })
		if !slices.Equal(slices.Compact(got), slices.Compact(want)) {
			t.Error("the root digests changed, or are not in name order")
		}
	})
}

func TestPartsAreCanonicalAndInNameOrder(t *testing.T) {
	eachRandomForest(t, func(t *testing.T, g *masttest.Graph, _ uint64) {
		previous := ""
		for digest, part := range decode(t, g.Bytes()).Split(g.Entry()) {
			if digest.String() <= previous {
				t.Errorf("%s comes after %s", digest, previous)
			}
			previous = digest.String()
			if slices.ContainsFunc(part.Roots(), func(r mast.Root) bool { return r.Digest != digest }) {
				t.Errorf("part %s has a root of another digest", digest)
			}
			if want := map[bool]int{true: len(g.Advice)}[digest == g.Entry()]; part.NumAdvice() != want {
				t.Errorf("part %s has %d advice entries, want %d", digest, part.NumAdvice(), want)
			}
			if !bytes.Equal(merge(t, part.Encode()).Encode(), part.Encode()) {
				t.Errorf("part %s is not canonical", digest)
			}
		}
	})
}

func TestDecodeThenEncodeKeepsTheBytes(t *testing.T) {
	eachRandomForest(t, func(t *testing.T, g *masttest.Graph, seed uint64) {
		g.Advice = g.Advice[:min(1, len(g.Advice))] // more would be sorted
		want := g.Bytes()
		f := decode(t, want)
		if f.NumNodes() != 1+int(seed)*12 || !bytes.Equal(f.Encode(), want) {
			t.Errorf("%d nodes came back as other bytes", f.NumNodes())
		}
		hashless, err := f.EncodeHashless()
		if !masttest.Form(g.Version).HashlessFlag {
			wantError(t, err, fmt.Sprintf("MAST %s (Miden VM %s) has no hashless form", g.Version, g.Version.VMReleases()))
			return
		}
		if !bytes.Equal(hashless, g.Hashless()) || !bytes.Equal(decode(t, hashless).Encode(), want) {
			t.Errorf("the hashless form gives other bytes: %v", err)
		}
	})
}
