//go:build !unix

package disk

import (
	"io/fs"
	"os"
)

type (
	folder struct{ root *os.Root }
	file   struct{ file *os.File }
)

func openRoot(path string) (folder, error) {
	root, err := os.OpenRoot(path)
	return folder{root}, err
}

func (d folder) enter(name string) (folder, error) {
	root, err := d.root.OpenRoot(name)
	return folder{root}, err
}

func (d folder) mkdir(name string, perm fs.FileMode) error { return d.root.Mkdir(name, perm) }

func (d folder) create(name string, perm fs.FileMode) (file, error) {
	f, err := d.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
	return file{f}, err
}

func (d folder) close() { _ = d.root.Close() }

func (f file) writeAt(data []byte, offset int64) error {
	_, err := f.file.WriteAt(data, offset)
	return err
}

func (f file) close() error { return f.file.Close() }
