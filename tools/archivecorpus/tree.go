package main

import (
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A tree describes what stands at each path.
type tree map[string]string

func readTree(dir string) (tree, error) {
	found := tree{}
	return found, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || path == dir {
			return err
		}
		found[path[len(dir)+1:]], err = describe(path, entry)
		return err
	})
}

func describe(path string, entry fs.DirEntry) (string, error) {
	info, err := entry.Info()
	switch {
	case err != nil:
		return "", err
	case entry.IsDir():
		return "folder", os.Chmod(path, 0o700) // so that it can be read, and removed
	case entry.Type() == fs.ModeSymlink:
		target, err := os.Readlink(path)
		return "link to " + target, err
	case !entry.Type().IsRegular():
		return entry.Type().String(), nil
	}
	if err := os.Chmod(path, info.Mode()|0o400); err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return fmt.Sprintf("file %x, executable: %t", sum.Sum(nil), info.Mode()&0o100 != 0), err
}

// differences returns the paths at which two trees disagree, in order.
func differences(a, b tree) (paths []string) {
	for _, pair := range [][2]tree{{a, b}, {b, a}} {
		for path, what := range pair[0] {
			if pair[1][path] != what {
				paths = append(paths, path)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

func removeTree(dir string) {
	if os.RemoveAll(dir) != nil {
		_, _ = readTree(dir) // which opens the folders to their owner
		_ = os.RemoveAll(dir)
	}
}
