//go:build oracle

package mast_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/mast"
)

// The values come from a reader that shares no code with this package.
var realFiles = []struct {
	name          string
	version       mast.Version
	nodes, roots  int
	tags          string
	advice        int
	packageDigest string
}{
	{"mast4-guardian-account-vm0.25.mast", 4, 151, 17, "0 1 2 3 8", 0, ""},
	{"mast4-guardian-account-vm0.29.mast", 4, 280, 10, "0 1 2 3 8", 0, ""},
	{"masp4-mast3-counter-account.masp", 3, 259, 25, "0 1 2 3 8", 1, "0x9730fe94a650251ae19603aa4fb206785c6c04b199100af5265241d7d6de0c9e"},
	{"mast3-bridge.mast", 3, 544, 6, "0 1 2 3 4 8", 0, ""},
	{"mast3-agglayer-faucet.mast", 3, 253, 21, "0 1 2 3 6 8", 0, ""},
	{"mast3-rust-account.mast", 3, 364, 34, "0 1 2 3 8", 2, ""},
	{"mast3-rust-note.mast", 3, 139, 15, "0 1 2 3 4 8", 1, ""},
	{"masp4-mast2-basic-wallet.masp", 2, 9, 2, "0 3 8", 0, "0x284a73415341ff23381565be111550bc1c4f5c94cceec109f473a3dbf19ee030"},
	{"masp4-mast2-multisig-auth.masp", 2, 174, 6, "0 1 2 3 8", 0, "0x02fd68b0ac328d7e66bdbac6a754c4196caf00ba9623df6b3423b1b616e7a3a1"},
	{"masp4-mast2-fungible-faucet.masp", 2, 88, 2, "0 3 6 8", 0, "0xd7a6483584560b71f165a58eb3b9f7a162c3ee6647ef630bd3c6e814bfe72083"},
	{"masp4-mast2-rust-basic-wallet.masp", 2, 473, 32, "0 1 2 3 8", 1, "0x10d4bc9f2a354d1b33a338e27f1442610f2dd8b044aba2f47c1b7cb0b9a25f35"},
	{"masp4-mast2-battleship-account.masp", 2, 2110, 57, "0 1 2 3 8", 1, "0x9cf4f2d49675380af4c8d8ce6d116122a515772838e37dddc05260b55188f2da"},
	{"masp4-mast2-shot-note.masp", 2, 944, 50, "0 1 2 3 4 8", 1, "0xf0887bd955d395b17e70dedf62b5edd2c27bb9a43d90b40bd1ee2d65c53e43ec"},
	{"masp3-mast0-counter-account.masp", 0, 270, 21, "0 1 3 8", 1, "0x731cad2d3773ba935f44856a31a47b7947d2ed4742980ad327593433bc5ddeb7"},
	{"masp3-mast0-increment-note.masp", 0, 73, 13, "0 1 3 4 8", 1, "0xb32e40318f74563c4bfe004181a9522c929b84bed35c6cfde5cffa752bbf4a2b"},
	{"masp3-mast0-call-test.masp", 0, 339, 31, "0 1 3 8", 1, "0x7523a2b0f6aaeb551dec568f15afa93dcb5ca087aa8761c42b452b2177f5ed42"},
	{"mast0-lib.masl", 0, 1, 1, "3", 0, ""},
}

func tagsIn(f *mast.Forest) string {
	var tags []string
	counts := kindCounts(f)
	for kind := range mast.External + 1 {
		if counts[kind.String()] > 0 {
			tags = append(tags, fmt.Sprint(uint8(kind)))
		}
	}
	return strings.Join(tags, " ")
}

// packageDigest commits to the exports that the VM lists. A program of VM 0.20
// has none, and goes by its entry, which the assembler makes the last root.
func packageDigest(t *testing.T, f *mast.Forest, path string) mast.Digest {
	t.Helper()
	var exported []mast.Digest
	for _, export := range vmOf(f.Version()).Describe(t, path).Exports {
		if export.Kind == "procedure" {
			exported = append(exported, export.Digest)
		}
	}
	if roots := rootDigests(f); len(exported) == 0 {
		return roots[len(roots)-1]
	}
	return f.Version().Commit(exported)
}

func TestRealFiles(t *testing.T) {
	for _, want := range realFiles {
		t.Run(want.name, func(t *testing.T) {
			path := oracletest.RealFile(t, want.name)
			data := forestIn(t, path)
			f := decode(t, data)
			got := want
			got.version, got.nodes, got.roots, got.tags, got.advice = f.Version(), f.NumNodes(), len(f.Roots()), tagsIn(f), f.NumAdvice()
			if want.packageDigest != "" {
				got.packageDigest = packageDigest(t, f, path).String()
			}
			if got != want {
				t.Errorf("got  %+v\nwant %+v", got, want)
			}
			checkLoads(t, vmOf(f.Version()), data)
			if !bytes.Equal(merge(t, split(f)...).Encode(), merge(t, data).Encode()) {
				t.Error("the parts merge to other bytes")
			}
		})
	}
}

func TestRealFilesOfOneVersionMerge(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		var files [][]byte
		for _, file := range realFiles {
			if file.version == v {
				files = append(files, forestIn(t, oracletest.RealFile(t, file.name)))
			}
		}
		if len(files) > 0 {
			checkLoads(t, vmOf(v), files...)
		}
	})
}

func TestRealFileWithWrongDigests(t *testing.T) {
	path := oracletest.RealFile(t, "mast3-bridge-wrong-digests.mast")
	if _, err := mast.Decode(readFile(t, path)); !errors.Is(err, mast.ErrDigestMismatch) {
		t.Errorf("got %v", err)
	}
	if oracletest.VM23.Try(t, new(any), "load", path) == nil {
		t.Error("the VM loads it")
	}
}

func TestRealFilesThatAreTooOld(t *testing.T) {
	for _, path := range oracletest.RealFiles(t, "masp[01]-*") {
		if _, _, err := mast.DecodePrefix(fromForest(t, path)); err == nil || !strings.Contains(err.Error(), "before Miden VM 0.20") {
			t.Errorf("%s: %v", path, err)
		}
	}
}
