package disk

import (
	"io/fs"
	"os"
	"path/filepath"
)

type pendingLink struct{ path, target string }

// Symlink makes a symbolic link, after all files and folders. The caller vouches for its target.
func (w *Writer) Symlink(path, target string) error {
	w.links = append(w.links, pendingLink{path, target})
	return checkName(path)
}

// LookUp tells whether the target holds a folder or a link at path already. No link may lie on the way to path.
func (w *Writer) LookUp(path string) (isFolder bool, linkTarget string) {
	if w.stage.missing != "" {
		return false, ""
	}
	final := w.stage.final(filepath.FromSlash(path))
	info, err := os.Lstat(final)
	if err != nil || info.Mode().Type() == fs.ModeDir {
		return err == nil, ""
	}
	linkTarget, _ = os.Readlink(final) // which also reads a junction on Windows
	return false, filepath.ToSlash(linkTarget)
}

func (w *Writer) makeLinks(proceed func() error) error {
	if len(w.links) == 0 {
		return nil
	}
	root, err := os.OpenRoot(w.stage.path())
	if err != nil {
		return pathError(w.links[0].path, err)
	}
	defer root.Close()
	for _, link := range w.links {
		if err := proceed(); err != nil {
			return err
		}
		if err := w.reserve.Spend(entryBytes); err != nil {
			return pathError(link.path, err)
		}
		if err := root.Symlink(filepath.FromSlash(link.target), link.path); err != nil {
			return createError(link.path, err)
		}
	}
	return nil
}

func sameLink(pathA, pathB string) bool {
	a, errA := os.Readlink(pathA)
	b, errB := os.Readlink(pathB)
	return errA == nil && errB == nil && a == b
}
