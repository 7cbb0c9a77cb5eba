// Package atomicfs writes files and folders so that a failure or a kill leaves
// the old result or the new one, never a part.
//
// Work happens in a scratch folder beside the target, locked for as long as
// its process lives. Every new write first sweeps away the unlocked ones.
package atomicfs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const (
	scratchPrefix = ".midenpkg-tmp-"

	lockName      = "lock"
	resultName    = "new"
	displacedName = "old"

	// claimAttempts bounds the retries when other processes' sweeps take a
	// scratch folder in the instant before it is locked.
	claimAttempts = 100
)

// IsScratch reports whether name is that of a scratch folder, for code that lists a folder.
func IsScratch(name string) bool { return strings.HasPrefix(name, scratchPrefix) }

type scratch struct {
	dir  string
	lock *flock.Flock
}

func newScratch(parent string) (*scratch, error) {
	Sweep(parent)
	for range claimAttempts {
		dir, err := os.MkdirTemp(parent, scratchPrefix)
		if err != nil {
			return nil, fmt.Errorf("cannot write in %s: %w", parent, cause(err))
		}
		s, err := claim(dir, os.O_CREATE)
		if s != nil {
			return s, nil
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			_ = os.RemoveAll(dir)
			return nil, fmt.Errorf("cannot lock a file in %s: %w", parent, cause(err))
		}
	}
	return nil, fmt.Errorf("cannot write in %s: other processes keep removing the scratch folder", parent)
}

// claim locks dir, or returns nil if it is someone else's.
func claim(dir string, flag int) (*scratch, error) {
	lock := flock.New(filepath.Join(dir, lockName), flock.SetFlag(flag|os.O_RDWR))
	if locked, err := lock.TryLock(); !locked {
		return nil, err
	}
	if _, err := os.Lstat(lock.Path()); err != nil { // swept between our open and our lock
		_ = lock.Close()
		return nil, err
	}
	return &scratch{dir: dir, lock: lock}, nil
}

func (s *scratch) result() string { return filepath.Join(s.dir, resultName) }

// remove is best effort: what stays is swept by the next run.
func (s *scratch) remove() {
	if !s.lock.Locked() {
		return
	}
	if errors.Join(s.restoreDisplaced(), os.RemoveAll(s.result())) != nil {
		_ = s.lock.Close()
		return
	}
	err := os.Remove(s.lock.Path())
	_ = s.lock.Close()
	if err != nil { // Windows cannot remove an open file
		_ = os.Remove(s.lock.Path())
	}
	_ = os.Remove(s.dir)
}

// Sweep removes what killed processes left in dir. Work in progress is spared.
func Sweep(dir string) {
	folder, err := os.Open(dir)
	if err != nil {
		return
	}
	entries, _ := folder.ReadDir(-1)
	_ = folder.Close()
	for _, entry := range entries {
		if !entry.IsDir() || !IsScratch(entry.Name()) {
			continue
		}
		path := filepath.Join(dir, entry.Name())
		if s, _ := claim(path, 0); s != nil {
			s.remove()
		} else {
			_ = os.Remove(path) // succeeds only if it never got its lock file
		}
	}
}

// cause strips the scratch path, which means nothing to a user, from an error.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		return linkErr.Err
	}
	return err
}

// blame words err as a failure to write target. It passes nil through.
func blame(target string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "write", Path: target, Err: cause(err)}
}
