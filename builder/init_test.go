package builder_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
)

func TestInitWritesAFolderThatBuilds(t *testing.T) {
	for _, c := range []struct{ folder, given, name, wit string }{
		{"wallet", "", "wallet", "local:wallet@0.1.0"},
		{"My Wallet (old)", "", "my-wallet-old", "local:my-wallet-old@0.1.0"},
		{"note_script__v2", "", "note_script__v2", "local:note-script-v2@0.1.0"},
		{"wallet@1.0.0", "", "wallet", "local:wallet@0.1.0"},
		{"2fa", "", "2fa", "local:pkg-2fa@0.1.0"},
		{"a/b/record", "", "record", "local:record@0.1.0"},
		{"x", "world/api", "world/api", "world:api@0.1.0"},
	} {
		dir := filepath.Join(t.TempDir(), c.folder)
		if _, err := builder.Init(dir, builder.InitOptions{Name: c.given}); err != nil {
			t.Fatal(err)
		}
		data, warnings, err := tryBuild(t, dir)
		if err != nil || len(warnings) > 0 {
			t.Fatal(c.folder, err, warnings)
		}
		pkg := pkgtest.Parse(t, data)
		if api, err := pkg.WIT(); err != nil || pkg.Manifest().Name != c.name || api.Name().String() != c.wit {
			t.Errorf("%s: got %s with %v, %v", c.folder, pkg.Manifest().Name, api.Name(), err)
		}
	}
}

func TestInitReplacesNothing(t *testing.T) {
	dir := t.TempDir()
	pkgtest.WriteFiles(t, dir, sourceTree{"manifest.toml": "mine"})
	if _, err := builder.Init(dir, builder.InitOptions{}); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || fileText(t, filepath.Join(dir, "manifest.toml")) != "mine" {
		t.Errorf("the folder changed: %v", entries)
	}
}
