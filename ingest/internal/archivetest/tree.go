// Package archivetest makes archives and compares folders, for tests.
package archivetest

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

// Snapshot returns the content of every file under dir, by slash-separated
// path. A folder's path ends in a slash; anything else is given by its type.
func Snapshot(tb testing.TB, dir string) map[string]string {
	tb.Helper()
	tree := map[string]string{}
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == dir {
			return err
		}
		name := filepath.ToSlash(path[len(dir)+1:])
		switch {
		case entry.IsDir():
			tree[name+"/"] = ""
		case entry.Type().IsRegular():
			data, err := os.ReadFile(path)
			tree[name] = string(data)
			return err
		default:
			tree[name] = entry.Type().String()
		}
		return nil
	})
	if err != nil {
		tb.Fatal(err)
	}
	return tree
}

// WantTree fails the test unless the [Snapshot] of dir is want.
func WantTree(tb testing.TB, dir string, want map[string]string) {
	tb.Helper()
	got := Snapshot(tb, dir)
	for name, content := range want {
		if actual, ok := got[name]; !ok {
			tb.Errorf("%q is missing", name)
		} else if actual != content {
			tb.Errorf("%q holds %d bytes %.40q, want %d bytes %.40q", name, len(actual), actual, len(content), content)
		}
		delete(got, name)
	}
	for name := range got {
		tb.Errorf("%q should not exist", name)
	}
}
