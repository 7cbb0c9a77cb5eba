//go:build linux && (amd64 || arm64)

package crashtest

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// A snapshot is all that a sandbox holds, by path from its root.
type snapshot map[string]item

// An item is a file or a folder. The zero item is an absent one.
type item struct {
	mode    fs.FileMode
	content string
}

// snapshot lists scratch folders apart, and leaves out what they hold.
func (s *sandbox) snapshot() (state snapshot, scratch []string) {
	s.Helper()
	state = snapshot{}
	testenv.Check(s.T, filepath.WalkDir(s.root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == s.root {
			return err
		}
		name := strings.TrimPrefix(path, s.root+"/")
		if atomicfs.IsScratch(entry.Name()) && entry.IsDir() {
			scratch = append(scratch, name)
			return fs.SkipDir
		}
		info, err := entry.Info()
		if err != nil {
			return err
		}
		var content []byte
		if entry.Type().IsRegular() {
			content, err = os.ReadFile(path)
		}
		state[name] = item{info.Mode(), string(content)}
		return err
	}))
	return state, scratch
}

// restore takes the sandbox back to an earlier state.
func (s *sandbox) restore(earlier snapshot) {
	s.Helper()
	now, scratch := s.snapshot()
	changed := earlier.differences(now)
	for _, name := range slices.Concat(scratch, changed) {
		testenv.Check(s.T, os.RemoveAll(filepath.Join(s.root, name)))
	}
	for _, name := range changed {
		if old, path := earlier[name], filepath.Join(s.root, name); old.mode.IsDir() {
			testenv.Check(s.T, os.Mkdir(path, old.mode))
		} else if old != (item{}) {
			testenv.Check(s.T, os.WriteFile(path, []byte(old.content), old.mode))
		}
	}
}

// differences returns, sorted, the paths at which two snapshots differ.
func (a snapshot) differences(b snapshot) []string {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(both)), func(name string) bool { return a[name] == b[name] })
}

func isWithin(name, top string) bool { return name == top || strings.HasPrefix(name, top+"/") }
