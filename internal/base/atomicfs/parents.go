package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// MakeFolder makes dir and the folders above it. Defer the result: it removes
// those it made that are still empty, so that a failure leaves nothing behind.
func MakeFolder(dir string) (prune func(), err error) {
	var missing []string
	for path := filepath.Clean(dir); path != filepath.Dir(path); path = filepath.Dir(path) {
		if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, path)
	}
	prune = func() {
		for _, path := range missing {
			_ = os.Remove(path)
		}
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		prune()
		return nil, WriteError(dir, err)
	}
	return prune, nil
}
