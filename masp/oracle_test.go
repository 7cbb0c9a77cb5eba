//go:build oracle

package masp_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/oracletest"
	"github.com/midenpkg/midenpkg/masp"
)

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestReadsWhatTheCratesRead(t *testing.T) {
	rare := filepath.Join(t.TempDir(), "rare.masp")
	if err := os.WriteFile(rare, encode(t, rareForms(t)), 0o666); err != nil {
		t.Fatal(err)
	}
	paths := append(oracletest.RealFiles(t, "masp[34]-*"), rare)
	for _, name := range fixtures(t, "*.masp") {
		paths = append(paths, filepath.Join("..", "testdata", name))
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			p := checkRoundTrip(t, readFile(t, path))
			want := oracletest.ForFile(t, path).Describe(t, path)
			if p.Digest() != want.Digest || p.Name != want.Name || p.Version != want.Version || p.Kind.String() != want.Kind ||
				len(p.Exports) != len(want.Exports) || len(p.Dependencies) != len(want.Dependencies) || len(p.Sections) != len(want.Sections) {
				t.Fatalf("got %s %s %s %s, want %+v", p.Name, p.Version, p.Kind, p.Digest(), want)
			}
			for i, e := range p.Exports {
				if w := want.Exports[i]; e.Path != w.Path || e.Kind.String() != w.Kind || e.Digest != w.Digest || (e.Signature == nil) != (w.Signature == "") {
					t.Errorf("got %s %s %s, want %+v", e.Kind, e.Path, e.Digest, w)
				}
			}
		})
	}
}

func TestOldRealFiles(t *testing.T) {
	for _, path := range oracletest.RealFiles(t, "masp[01]-*") {
		if _, err := masp.ReadForest(readFile(t, path)); !errors.Is(err, masp.ErrUnsupportedVersion) {
			t.Errorf("%s: %v", path, err)
		}
	}
	if forest, err := masp.ReadForest(readFile(t, oracletest.RealFile(t, "mast0-lib.masl"))); err != nil || forest.NumNodes() != 1 {
		t.Errorf("a library whose exports have no attributes: %v", err)
	}
}
