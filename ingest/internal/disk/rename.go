package disk

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// renameNew renames, but fails with fs.ErrExist rather than replace anything.
func renameNew(from, to string) error {
	err := renameExclusive(from, to)
	if !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	// This file system cannot look and rename in one step.
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}
