// Package textedit replaces small files that people also edit, such as a manifest
// and its lock. Start with [Apply].
package textedit

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
)

// lockRetry is how often a waiting edit asks for the folder again.
const lockRetry = 20 * time.Millisecond

// LockFolder makes edits of one folder take turns. It locks the folder itself, so
// that no file is left. Where the system cannot, only [CheckUnchanged] remains.
func LockFolder(ctx context.Context, dir string) (release func()) {
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		_, _ = lock.TryLockContext(ctx, lockRetry)
	}
	return func() { _ = lock.Close() }
}

// CheckUnchanged fails if the file no longer holds original, as when an editor has saved it since.
func CheckUnchanged(path string, original []byte, limit int64) error {
	current, err := regfile.Read(path, limit)
	if err == nil && !bytes.Equal(current, original) {
		return diag.WithHint(errors.New(path+" was changed meanwhile, and is left as it is"), "run the command again")
	}
	return err
}

// isReadOnly heeds a mode that the superuser could ignore. Windows marks
// folders read-only for other reasons.
func isReadOnly(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&0o222 == 0 && (runtime.GOOS != "windows" || !info.IsDir())
}

// A Rewrite gives a file new content, or removes it if that is nil.
type Rewrite struct {
	Path    string
	Content []byte
}

// Apply writes all the files aside before it replaces the first, so that
// a full disk changes none. A file keeps its mode, and a link to it stays a link.
func Apply(rewrites ...Rewrite) error {
	var batch atomicfs.Batch
	defer batch.Discard()
	for _, r := range rewrites {
		if isReadOnly(r.Path) || isReadOnly(filepath.Dir(r.Path)) {
			return &fs.PathError{Op: "write", Path: r.Path, Err: fs.ErrPermission}
		}
		if r.Content == nil {
			if err := batch.Remove(r.Path); err != nil {
				return err
			}
			continue
		}
		if target, err := filepath.EvalSymlinks(r.Path); err == nil {
			r.Path = target
		}
		file, err := batch.Create(r.Path, 0o666)
		if err != nil {
			return err
		}
		if old, err := os.Stat(r.Path); err == nil {
			_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
		}
		if _, err := file.Write(r.Content); err != nil {
			return err
		}
	}
	return batch.Commit()
}
