package main

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
)

func TestOnlyAnEarlierBuildIsReplaced(t *testing.T) {
	folder := func(names ...string) string {
		files, dir := fstest.MapFS{}, t.TempDir()
		for _, name := range names {
			files[name] = &fstest.MapFile{}
		}
		if err := os.CopyFS(dir, files); err != nil {
			t.Fatal(err)
		}
		return dir
	}
	fresh := folder("index.html", wasmName)
	for name, c := range map[string]struct {
		out string
		ok  bool
	}{
		"absent":            {filepath.Join(folder(), "new"), true},
		"empty":             {folder(), true},
		"an earlier build":  {folder("index.html", wasmName), true},
		"another site":      {folder("index.html"), false},
		"a build, and more": {folder("index.html", wasmName, "notes.txt"), false},
		"a file":            {filepath.Join(fresh, wasmName), false},
	} {
		if err := checkReplaceable(c.out, fresh); (err == nil) != c.ok {
			t.Errorf("%s: %v", name, err)
		}
	}
}
