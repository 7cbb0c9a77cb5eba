// Package vendorcache stores packages under their digests, with the signatures
// that came with them. Start with [Default] and [Cache.Open].
//
// An entry is whole or absent, however many processes share the cache and
// whenever they are killed. A package is verified on the way in, and again
// on every use.
//
// On disk, for a digest whose hex digits begin with "ab":
//
//	v1/ab/lock
//	v1/ab/ab….mpkg
//	v1/ab/ab….signatures/*.minisig
//	v1/ab/ab….yanked
package vendorcache

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	layoutVersion    = "v1"
	packageSuffix    = ".mpkg"
	signaturesSuffix = ".signatures"
	yankSuffix       = ".yanked"

	// lockPatience bounds the wait for another process, which may be suspended.
	// Going on without the lock costs a second download and nothing else.
	lockPatience = time.Minute
	lockPoll     = 10 * time.Millisecond
)

// ErrNotCached says that the cache has no sound package with a digest.
var ErrNotCached = errors.New("not in the cache")

// A Cache is a folder of packages. It is safe for concurrent use.
type Cache struct{ dir string }

// New returns the cache in dir, which is made when first written to.
func New(dir string) *Cache { return &Cache{dir: dir} }

// Default returns the user's cache, under MIDENPKG_HOME if that is set.
func Default() (*Cache, error) {
	dir, err := home.Cache("vendor-cache")
	if err != nil {
		return nil, err
	}
	return New(dir), nil
}

// Dir returns the cache's folder.
func (c *Cache) Dir() string { return c.dir }

// Open returns the package with digest d, having verified it. It stores nothing.
// If the package is absent or damaged, the error matches [ErrNotCached].
func (c *Cache) Open(ctx context.Context, d manifest.Digest) (*Entry, error) {
	atomicfs.Sweep(c.shard(d))
	file, err := os.Open(c.path(d, packageSuffix))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNotCached
	} else if err != nil {
		return nil, err
	}
	pkg, err := verified(ctx, file, d)
	if err == nil {
		return &Entry{Package: pkg, cache: c, file: file}, nil
	}
	_ = file.Close()
	if _, damaged := errors.AsType[*damage](err); damaged {
		err = fmt.Errorf("%w: the copy there is damaged: %w", ErrNotCached, err)
	}
	return nil, err
}

// Ensure is like Open, but on a miss calls fetch to write the package, and
// keeps the result if it is valid and has digest d. Of the processes that want
// one package at once, one fetches and the others wait. fetch must not call
// Ensure.
func (c *Cache) Ensure(ctx context.Context, d manifest.Digest, fetch func(io.Writer) error) (*Entry, error) {
	if entry, err := c.Open(ctx, d); !errors.Is(err, ErrNotCached) {
		return entry, err
	}
	release, err := lock(ctx, c.shard(d))
	if err != nil {
		return nil, err
	}
	defer release()
	if entry, err := c.Open(ctx, d); !errors.Is(err, ErrNotCached) { // stored while we waited
		return entry, err
	}
	if err := c.store(ctx, d, fetch); err != nil {
		return nil, err
	}
	return c.Open(ctx, d)
}

func (c *Cache) store(ctx context.Context, d manifest.Digest, fetch func(io.Writer) error) error {
	file, err := atomicfs.Create(c.path(d, packageSuffix), 0o666)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := fetch(struct{ io.Writer }{file}); err != nil {
		return err
	}
	if _, err := verified(ctx, file.File, d); err != nil {
		return fmt.Errorf("the package received is not the one wanted: %w", err)
	}
	return file.Commit()
}

func (c *Cache) shard(d manifest.Digest) string {
	return filepath.Join(c.dir, layoutVersion, hex.EncodeToString(d[:1]))
}

func (c *Cache) path(d manifest.Digest, suffix string) string {
	return filepath.Join(c.shard(d), hex.EncodeToString(d[:])+suffix)
}

// lock makes the shard folder and takes its lock. Lock files are never removed,
// since a process could be about to lock the old one; hence one for each shard
// and not for each package.
func lock(ctx context.Context, shard string) (release func(), err error) {
	if err := os.MkdirAll(shard, 0o777); err != nil {
		return nil, fmt.Errorf("cannot write to the cache: %w", err)
	}
	waiting, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	file := flock.New(filepath.Join(shard, "lock"), flock.SetPermissions(0o666))
	if _, err := file.TryLockContext(waiting, lockPoll); err != nil && waiting.Err() == nil && !atomicfs.LocksUnsupported(err) {
		return nil, fmt.Errorf("cannot lock the cache: %w", err)
	}
	release = func() { _ = file.Close() }
	if err := ctx.Err(); err != nil {
		release()
		return nil, err
	}
	return release, nil
}
