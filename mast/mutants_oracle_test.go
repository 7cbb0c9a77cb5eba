//go:build oracle

package mast_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/mast"
)

// inOrder reports whether f keeps the rule [release.OrderedNodes].
func inOrder(f *mast.Forest) bool {
	class := map[mast.Kind]int{mast.External: -2, mast.Block: -1}
	for i := 1; i < f.NumNodes(); i++ {
		a, b := f.Node(uint32(i-1)), f.Node(uint32(i))
		if class[a.Kind] > class[b.Kind] || b.Kind == mast.External && a.Digest.Compare(b.Digest) >= 0 {
			return false
		}
	}
	return true
}

// distinct is for VM 0.23, which drops a root that is listed twice.
func distinct(digests []mast.Digest) []mast.Digest {
	return slices.Compact(slices.SortedFunc(slices.Values(digests), mast.Digest.Compare))
}

// ignoredByVM matches the faults in bytes that some VM never looks at, and no toolchain writes.
var ignoredByVM = regexp.MustCompile(`out of range for a node of kind (external|dyn)|is marked as padded|operations are in no batch|more bytes follow`)

// A hashless forest with a changed byte is often still a forest, as no digest stops it.
func TestVMAgreesOnWhichMutantsAreForests(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		if !masttest.Form(v).HashlessFlag {
			return
		}
		row, err := release.Find(string(vm))
		if err != nil {
			t.Fatal(err)
		}
		random, accepted := rand.New(rand.NewPCG(1, 0)), 0
		const mutants = 600
		for seed := range uint64(mutants) {
			g := small(v)
			if seed%2 == 0 {
				g = masttest.Random(seed, v, 1+random.IntN(5))
			}
			data := g.Hashless()
			at := nodeCountAt + random.IntN(len(data)-nodeCountAt)
			data[at] ^= 1 << random.IntN(8)

			f, err := mast.Decode(data)
			loads := err == nil && (inOrder(f) || !row.Has(release.OrderedNodes))
			var answer []oracletest.Forest
			refusal := vm.Try(t, &answer, "load", save(t, data)[0])
			switch {
			case refusal == nil && err != nil && ignoredByVM.MatchString(err.Error()):
			case loads != (refusal == nil):
				t.Errorf("seed %d, byte %d: we say %v, and the VM says %v", seed, at, err, refusal)
			case loads && !slices.Equal(distinct(answer[0].Roots), distinct(rootDigests(f))):
				t.Errorf("seed %d, byte %d: the VM finds other roots", seed, at)
			case loads:
				accepted++
			}
		}
		if accepted < mutants/4 || accepted > mutants*7/8 {
			t.Errorf("%d of %d mutants are forests, which tests little", accepted, mutants)
		}
	})
}

func TestVMAgreesOnARepeatedAdviceKey(t *testing.T) {
	eachOracle(t, func(t *testing.T, vm oracletest.VM, v mast.Version) {
		row, err := release.Find(string(vm))
		if err != nil {
			t.Fatal(err)
		}
		g := small(v)
		g.Advice = append(g.Advice, g.Advice[0])
		if refusal := vm.Loads(t, save(t, g.Bytes())[0]); (refusal != nil) != row.Has(release.UniqueAdviceKeys) {
			t.Errorf("the VM says %v", refusal)
		}
	})
}
