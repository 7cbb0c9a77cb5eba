package mast_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

var fixtureFolders = map[mast.Version]string{
	mast.Version0: "vm0.20", mast.Version2: "vm0.22", mast.Version3: "vm0.23", mast.Version4: "vm0.25",
}

func fixture(tb testing.TB, v mast.Version, name string) []byte {
	tb.Helper()
	return forestIn(tb, fixtures(tb, fixtureFolders[v]+"/"+name)[0])
}

// Debug data, digests and wrappers come and go without changing the canonical bytes.
func TestEveryFormOfAFixtureHoldsTheSameForest(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		for _, name := range []string{"program", "library", "caller", "kernel", "syscall"} {
			want := merge(t, fixture(t, v, name+".masp")).Encode()
			for _, path := range fixtures(t, fixtureFolders[v]+"/"+name+"*") {
				data, forest := fromForest(t, path), forestIn(t, path)
				if bare := filepath.Ext(path) == ".mast"; bare != (len(forest) == len(data)) {
					t.Errorf("%s: the forest takes %d of %d bytes", path, len(forest), len(data))
				}
				if size, err := mast.Measure(bytes.NewReader(data), int64(len(data))); err != nil || size != int64(len(forest)) {
					t.Errorf("%s measures %d, %v; want %d", path, size, err, len(forest))
				}
				f := merge(t, forest)
				if f.Version() != v || !bytes.Equal(f.Encode(), want) {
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
	for v, name := range map[mast.Version]string{
		mast.Version2: "program-stripped.mast", mast.Version3: "program-stripped.mast", mast.Version4: "program.mast",
	} {
		for _, path := range fixtures(t, fixtureFolders[v]+"/program*.mast") {
			if !bytes.Equal(decode(t, readFile(t, path)).Encode(), fixture(t, v, name)) {
				t.Errorf("%s does not encode to %s", path, name)
			}
		}
	}
}

func TestFixturesHaveEveryKindOfNode(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		counts := kindCounts(merge(t, fixture(t, v, "program.mast"), fixture(t, v, "syscall.mast")))
		for kind := range mast.External + 1 {
			if counts[kind.String()] == 0 {
				t.Errorf("no %s node", kind)
			}
		}
	})
}

func TestALibrarySuppliesItsCaller(t *testing.T) {
	eachVersion(t, func(t *testing.T, v mast.Version) {
		caller, library := fixture(t, v, "caller.mast"), fixture(t, v, "library.mast")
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
	for _, v := range masttest.Versions {
		var all [][]byte
		for _, name := range []string{"program", "library", "caller", "kernel", "syscall"} {
			all = append(all, fixture(t, v, name+".masp"))
			record(v, name, all[len(all)-1])
		}
		record(v, "together", all...)
		record(v, "generated", masttest.Random(1, v, 2000).Bytes(), masttest.Random(2, v, 500).Bytes())
	}
	if want := string(readFile(t, "testdata/canonical.txt")); got.String() != want {
		t.Errorf("the SHA-256 sums of the canonical bytes are now:\n%s", &got)
	}
}
