package mast_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

// blockDigest has package mast compute the digest of a block.
func blockDigest(t *testing.T, v mast.Version, ops ...masttest.Op) mast.Digest {
	t.Helper()
	g := &masttest.Graph{Version: v}
	g.Root(g.Block(ops...))
	return decode(t, g.Hashless()).Roots()[0].Digest
}

// The digests are those of Miden VM 0.35.0 and 1.0.0-rc.0.
func TestATrailingGroupOfNoopsChangesOnlyAnEidosDigest(t *testing.T) {
	oneGroup := append([]masttest.Op{masttest.Add}, slices.Repeat([]masttest.Op{masttest.Noop}, 8)...)
	twoGroups := append(slices.Clone(oneGroup), masttest.Noop)
	for _, test := range []struct {
		version mast.Version
		ops     []masttest.Op
		want    string
	}{
		{mast.Version4, oneGroup, "0x2f080a21a9b6f61a5230c564c7db4d830b32588988b27869bb23a6189cc9352d"},
		{mast.Version4, twoGroups, "0x2f080a21a9b6f61a5230c564c7db4d830b32588988b27869bb23a6189cc9352d"},
		{mast.Version5, oneGroup, "0xd92602b0a83d371b465c0818dce7df3b919c768a96ed0650df402371e330ed74"},
		{mast.Version5, twoGroups, "0x336f4c3a2e087b4c80f45ea4b1fc315c0474982a4cef8338a42495af71819670"},
		{mast.Version5, []masttest.Op{masttest.Push(10), masttest.Add}, "0x9f701a16ebf5fe40818e5375e1b12e6f8b7b3dfc11452b022bc272741bf34a40"},
	} {
		if got := blockDigest(t, test.version, test.ops...); got.String() != test.want {
			t.Errorf("%s, %d operations: %s", test.version, len(test.ops), got)
		}
	}
}

// The commitments are those of Miden VM 0.35.0 and 1.0.0-rc.0.
func TestCommitments(t *testing.T) {
	for v, want := range map[mast.Version][2]string{
		mast.Version4: {
			"0x149039959d0f01ff8eb3df45a6922132072af8a36225a7f89933f45a94d072a6",
			"0x704c6e4946469d8f557c6132837faa97e16674171f4bd15d40a01db5bedabe9a",
		},
		mast.Version5: {
			"0xec029349d5965e35c063d78a9661416718486c99b320b778f5e56c14fdf92f2d",
			"0xf14fe61190cbbf65180c4a20d0c9ad39acf83ac3bd72b77588d24c34d29aca62",
		},
	} {
		g := &masttest.Graph{Version: v}
		empty := decode(t, g.Bytes()).Commitment()
		g.Root(g.Block(masttest.Add))
		if got := [2]string{empty.String(), decode(t, g.Bytes()).Commitment().String()}; got != want {
			t.Errorf("%s: without and with a procedure: %s", v, got)
		}
	}
}

func TestOperationsHaveTheNamesOfTheirVersion(t *testing.T) {
	for v, want := range map[mast.Version]string{mast.Version4: "[hperm log_precompile]", mast.Version5: "[compress log_deferred]"} {
		g := &masttest.Graph{Version: v}
		g.Root(g.Block(masttest.Op{Code: 0x50}, masttest.Op{Code: 0x5e}))
		if got := fmt.Sprint(decode(t, g.Bytes()).Node(0).Ops()); got != want {
			t.Errorf("%s: %s", v, got)
		}
	}
}

func TestTheEmptyForestKeepsItsBytes(t *testing.T) {
	if got := merge(t).Encode(); string(got) != "MAST\x00\x00\x00\x04\x01\x01\x01\x01\x01" {
		t.Errorf("got %q", got)
	}
}
