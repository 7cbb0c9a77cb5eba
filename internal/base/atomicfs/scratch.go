// Package atomicfs writes files and folders so that a failure or a kill leaves
// the old result or the new one, never a part.
//
// Work happens in a scratch folder beside the target, locked for as long as
// its process lives. Every new write first sweeps away the unlocked ones. A
// kill can also come after the result is in place, so code that may find its
// work done, or refuse an existing target, calls [Sweep] before it looks.
package atomicfs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	scratchPrefix = ".midenpkg-tmp-"

	lockName    = "lock"
	resultName  = "new"
	keptName    = "kept"
	pendingName = "pending" // what it holds belongs in the parent, even after a kill

	// claimAttempts bounds the retries when other processes' sweeps take a
	// scratch folder in the instant before it is locked.
	claimAttempts = 100
)

// IsScratch reports whether name is that of a scratch folder, for code that lists a folder.
func IsScratch(name string) bool { return strings.HasPrefix(name, scratchPrefix) }

var inUse atomic.Int64

// Busy reports whether this process has a scratch folder, which exiting now would leave.
func Busy() bool { return inUse.Load() > 0 }

type scratch struct {
	dir  string
	lock *flock.Flock
}

func newScratch(parent string) (*scratch, error) {
	inUse.Add(1) // the folder exists before it is claimed
	defer inUse.Add(-1)
	Sweep(parent)
	for range claimAttempts {
		dir, err := os.MkdirTemp(parent, scratchPrefix)
		if err != nil {
			return nil, &fs.PathError{Op: "cannot write in", Path: parent, Err: diag.Cause(err)}
		}
		s, err := claim(dir, os.O_CREATE)
		if s != nil {
			return s, nil
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			_ = os.RemoveAll(dir)
			return nil, &fs.PathError{Op: "cannot lock a file in", Path: parent, Err: diag.Cause(err)}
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
	inUse.Add(1)
	return &scratch{dir: dir, lock: lock}, nil
}

func (s *scratch) result() string { return filepath.Join(s.dir, resultName) }

// remove is best effort: what stays is swept by the next run.
func (s *scratch) remove() {
	if !s.lock.Locked() {
		return
	}
	defer inUse.Add(-1)
	if s.empty() != nil {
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

// empty leaves only the lock.
func (s *scratch) empty() error {
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		switch entry.Name() {
		case lockName:
		case pendingName:
			err = errors.Join(err, s.deliverPending())
		default:
			err = errors.Join(err, os.RemoveAll(filepath.Join(s.dir, entry.Name())))
		}
	}
	return err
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
		if isStrangers(path) {
			continue
		}
		if s, _ := claim(path, 0); s != nil {
			s.remove()
		} else {
			_ = os.Remove(path) // succeeds only if it never got its lock file
		}
	}
}

// WriteError words err as a failure to write target, and not its scratch path. It passes nil through.
func WriteError(target string, err error) error {
	if err == nil {
		return nil
	}
	return &fs.PathError{Op: "write", Path: target, Err: diag.Cause(err)}
}
