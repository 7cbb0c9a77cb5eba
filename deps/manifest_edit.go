package deps

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/manifest"
)

// EditOptions adjust [Add], [Remove] and [Update].
type EditOptions struct {
	Options

	// DryRun reports what would change and writes nothing.
	DryRun bool
}

// An Edit says what [Add], [Remove] or [Update] did.
type Edit struct {
	Dependencies []manifest.Dependency // the entries written to the manifest, or removed from it
	Changes      []Change              // to the lock
	Warnings     []string
}

// A manifestEdit is a manifest being edited.
type manifestEdit struct {
	dir            string
	original, text []byte
	manifest       *manifest.Manifest
}

// lockRetry is how often a waiting edit asks for the folder again.
const lockRetry = 20 * time.Millisecond

// lockFolder makes edits of one folder take turns. It locks the folder itself, so
// that no file is left. Where the system cannot, only the check in save remains.
func lockFolder(ctx context.Context, dir string) (release func()) {
	lock := flock.New(dir, flock.SetFlag(os.O_RDONLY))
	if info, err := os.Stat(dir); err == nil && info.IsDir() {
		_, _ = lock.TryLockContext(ctx, lockRetry)
	}
	return func() { _ = lock.Close() }
}

func openManifestEdit(dir string) (*manifestEdit, error) {
	atomicfs.Sweep(dir)
	m, text, err := readManifest(dir)
	return &manifestEdit{dir: dir, original: text, text: text, manifest: m}, err
}

func (d *manifestEdit) path() string { return filepath.Join(d.dir, manifest.FileName) }

// accept takes the result of an edit, if it is still a manifest.
func (d *manifestEdit) accept(text []byte, err error) error {
	if err == nil {
		d.text = text
		d.manifest, err = manifest.Parse(d.path(), text)
	}
	return err
}

func (d *manifestEdit) save(opts EditOptions, lock []rewrite) error {
	switch {
	case opts.DryRun:
		return nil
	case bytes.Equal(d.text, d.original):
		return rewriteFiles(lock...)
	}
	// Resolving can take a while, and an editor may have saved the file since.
	current, err := regfile.Read(d.path(), manifest.MaxFileBytes)
	if err != nil {
		return err
	}
	if !bytes.Equal(current, d.original) {
		return errors.New(d.path() + " was changed meanwhile, and is left as it is; run the command again")
	}
	// The manifest goes last, so that after a kill the same command can be run again.
	return rewriteFiles(append(lock, rewrite{d.path(), d.text})...)
}
