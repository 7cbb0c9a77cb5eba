package project

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
)

const (
	ownFolder     = ".midenpkg"
	depsSubfolder = "deps"
	ignoreFile    = "# Written by midenpkg. \"midenpkg fetch\" makes this folder again.\n*\n"
)

// A depsFolder is the .midenpkg/deps of the project in the folder that it names.
type depsFolder string

func (f depsFolder) pathOf(file string) string {
	return filepath.Join(string(f), ownFolder, depsSubfolder, file)
}

func (f depsFolder) ignorePath() string { return filepath.Join(string(f), ownFolder, ".gitignore") }

// check refuses a link, through which sources from elsewhere could have other files replaced or removed.
func (f depsFolder) check() error {
	for _, dir := range []string{filepath.Dir(f.pathOf("")), f.pathOf("")} {
		if info, err := os.Lstat(dir); err == nil && !info.IsDir() {
			return diag.WithHint(fmt.Errorf("%s is a link or a file, and not a folder", dir), "remove it; `midenpkg fetch` makes it again")
		}
	}
	return nil
}

// write makes packages the folder's only .masp files. It returns those that took the place of other bytes.
func (f depsFolder) write(packages []*maspFile) (replaced []*maspFile, err error) {
	atomicfs.Sweep(filepath.Dir(f.ignorePath()))
	atomicfs.Sweep(f.pathOf(""))
	if len(packages) > 0 {
		if err := os.MkdirAll(f.pathOf(""), 0o777); err != nil {
			return nil, err
		}
		if _, err := writeIfOther(f.ignorePath(), []byte(ignoreFile)); err != nil {
			return nil, err
		}
	}
	wanted := map[string]bool{}
	for _, p := range packages {
		wanted[p.file] = true
	}
	// Removals go first, since a disk that ignores case may hold a wanted file under another spelling.
	entries, _ := os.ReadDir(f.pathOf("")) // it is absent if nothing was ever needed
	for _, entry := range entries {
		if !wanted[entry.Name()] && strings.HasSuffix(entry.Name(), maspSuffix) && !entry.IsDir() {
			if err := os.Remove(f.pathOf(entry.Name())); err != nil {
				return nil, err
			}
		}
	}
	for _, p := range packages {
		wasOther, err := writeIfOther(f.pathOf(p.file), p.data)
		if err != nil {
			return replaced, err
		} else if wasOther {
			replaced = append(replaced, p)
		}
	}
	return replaced, nil
}

// writeIfOther leaves a file that is right untouched, so that the compiler sees no change.
// A link is replaced, and not followed.
func writeIfOther(path string, data []byte) (wasOther bool, err error) {
	info, err := os.Lstat(path)
	exists := err == nil
	if exists && info.Mode().IsRegular() && info.Size() == int64(len(data)) {
		if old, err := regfile.Read(path, info.Size()); err == nil && bytes.Equal(old, data) {
			return false, nil
		}
	}
	if exists && info.Mode()&os.ModeSymlink != 0 {
		if err := os.Remove(path); err != nil {
			return false, err
		}
	}
	return exists, atomicfs.WriteFile(path, data, 0o666)
}
