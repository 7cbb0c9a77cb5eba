package mast_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

// A fixtureSet is the folder of testdata that one release assembled, such as "vm0.23".
type fixtureSet string

func (s fixtureSet) version(tb testing.TB) mast.Version {
	tb.Helper()
	vm, err := release.Find(strings.TrimPrefix(string(s), "vm"))
	if err != nil {
		tb.Fatal(err)
	}
	return mast.Version(vm.Forest.Version)
}

func (s fixtureSet) paths(tb testing.TB, pattern string) []string {
	tb.Helper()
	return fixtures(tb, string(s)+"/"+pattern)
}

func (s fixtureSet) forest(tb testing.TB, name string) []byte {
	tb.Helper()
	return forestIn(tb, s.paths(tb, name)[0])
}

func eachFixtureSet(t *testing.T, test func(*testing.T, fixtureSet)) {
	for _, dir := range fixtures(t, "vm*") {
		t.Run(filepath.Base(dir), func(t *testing.T) { test(t, fixtureSet(filepath.Base(dir))) })
	}
}

var fixtureNames = []string{"program", "library", "caller", "kernel", "syscall"}

// Debug data, digests and wrappers come and go without changing the canonical bytes.
func TestEveryFormOfAFixtureHoldsTheSameForest(t *testing.T) {
	eachFixtureSet(t, func(t *testing.T, set fixtureSet) {
		for _, name := range fixtureNames {
			want := merge(t, set.forest(t, name+".masp")).Encode()
			for _, path := range set.paths(t, name+"*") {
				data, forest := fromForest(t, path), forestIn(t, path)
				if bare := filepath.Ext(path) == ".mast"; bare != (len(forest) == len(data)) {
					t.Errorf("%s: the forest takes %d of %d bytes", path, len(forest), len(data))
				}
				if size, err := mast.Measure(bytes.NewReader(data), int64(len(data))); err != nil || size != int64(len(forest)) {
					t.Errorf("%s measures %d, %v; want %d", path, size, err, len(forest))
				}
				f := merge(t, forest)
				if f.Version() != set.version(t) || !bytes.Equal(f.Encode(), want) {
					t.Errorf("%s gives other bytes, of version %s", path, f.Version())
				}
				if !bytes.Equal(merge(t, split(f)...).Encode(), want) {
					t.Errorf("%s gives other bytes after a split", path)
				}
			}
		}
	})
}

func TestEncodeWritesWhatUpstreamWritesWithoutDebugData(t *testing.T) {
	eachFixtureSet(t, func(t *testing.T, set fixtureSet) {
		form, name := masttest.Form(set.version(t)), "program.mast"
		switch {
		case form.Decorators:
			return // that release strips nothing but the decorators themselves
		case form.StrippedFlag:
			name = "program-stripped.mast"
		}
		for _, path := range set.paths(t, "program*.mast") {
			f := decode(t, readFile(t, path))
			if !bytes.Equal(f.Encode(), set.forest(t, name)) {
				t.Errorf("%s does not encode to %s", path, name)
			}
			if !form.HashlessFlag {
				continue
			}
			if got, err := f.EncodeHashless(); !bytes.Equal(got, set.forest(t, "program-hashless.mast")) {
				t.Errorf("%s has another hashless form: %v", path, err)
			}
		}
	})
}

func TestFixturesHaveEveryKindOfNode(t *testing.T) {
	eachFixtureSet(t, func(t *testing.T, set fixtureSet) {
		counts := kindCounts(merge(t, set.forest(t, "program.mast"), set.forest(t, "syscall.mast")))
		for kind := range mast.External + 1 {
			if counts[kind.String()] == 0 {
				t.Errorf("no %s node", kind)
			}
		}
	})
}

func TestALibrarySuppliesItsCaller(t *testing.T) {
	eachFixtureSet(t, func(t *testing.T, set fixtureSet) {
		caller, library := set.forest(t, "caller.mast"), set.forest(t, "library.mast")
		if got := merge(t, caller).Externals(); len(got) != 3 {
			t.Errorf("the caller alone needs %v", got)
		}
		if got := merge(t, caller, library).Externals(); len(got) != 0 {
			t.Errorf("with the library it still needs %v", got)
		}
	})
}

// A failure here means that packages built before and after the change differ.
// The generated forests reach the ties that the fixtures do not.
func TestCanonicalBytesNeverChange(t *testing.T) {
	var got strings.Builder
	record := func(v mast.Version, name string, files ...[]byte) {
		f := merge(t, files...)
		whole, parts := sha256.Sum256(f.Encode()), sha256.Sum256(slices.Concat(split(f)...))
		fmt.Fprintf(&got, "%s %-9s whole %x parts %x\n", v, name, whole[:16], parts[:16])
	}
	for _, set := range []fixtureSet{"vm0.20", "vm0.22", "vm0.23", "vm0.25", "vm1.0.0-rc.0"} {
		v := set.version(t)
		var all [][]byte
		for _, name := range fixtureNames {
			all = append(all, set.forest(t, name+".masp"))
			record(v, name, all[len(all)-1])
		}
		record(v, "together", all...)
		record(v, "generated", masttest.Random(1, v, 2000).Bytes(), masttest.Random(2, v, 500).Bytes())
	}
	if want := string(readFile(t, "testdata/canonical.txt")); got.String() != want {
		t.Errorf("the SHA-256 sums of the canonical bytes are now:\n%s", &got)
	}
}
