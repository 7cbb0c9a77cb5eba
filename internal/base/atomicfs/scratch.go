// Package atomicfs writes files and folders so that a failure or a kill leaves
// the old result or the new one, never a part.
//
// Work happens in a scratch folder beside the target, locked for as long as
// its process lives. Every new write first sweeps away the unlocked ones. A
// kill can also come after the result is in place, so code that may find its
// work done, or refuse an existing target, calls [Sweep] before it looks.
//
// On a file system without locks all of this works, except that nothing is swept.
package atomicfs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
)

const (
	scratchPrefix = ".midenpkg-tmp-"

	lockName    = "lock"
	resultName  = "new"
	keptName    = "kept"
	pendingName = "pending" // what it holds belongs in the parent, even after a kill
	stampName   = "stamp"   // proves that pendingName was made here; see [scratch.stamp]
	noLockName  = "no-lock" // stands for lockName where there are no locks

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
	dir     string
	lock    *flock.Flock
	removed bool
}

// tryLock is a variable so that tests can stand for a file system without locks.
var tryLock = (*flock.Flock).TryLock

// LocksUnsupported reports whether err says that a file system has no locks, as some network disks do.
func LocksUnsupported(err error) bool {
	return errors.Is(err, syscall.ENOLCK) || errors.Is(err, errors.ErrUnsupported)
}

func newScratch(parent string) (*scratch, error) {
	inUse.Add(1) // the folder exists before it is claimed
	defer inUse.Add(-1)
	for range claimAttempts {
		dir, err := os.MkdirTemp(parent, scratchPrefix)
		if err != nil {
			return nil, &fs.PathError{Op: "cannot write in", Path: parent, Err: diag.Cause(err)}
		}
		s, err := claim(dir, os.O_CREATE)
		if LocksUnsupported(err) {
			s, err = claimWithoutLock(dir)
		}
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
	if locked, err := tryLock(lock); !locked {
		return nil, err
	}
	if _, err := os.Lstat(lock.Path()); err != nil { // swept between our open and our lock
		_ = lock.Close()
		return nil, err
	}
	inUse.Add(1)
	return &scratch{dir: dir, lock: lock}, nil
}

// claimWithoutLock replaces the lock file with a marker, so that no sweep takes dir for
// abandoned, even from a machine where locks work.
func claimWithoutLock(dir string) (*scratch, error) {
	marker := filepath.Join(dir, noLockName)
	if err := os.WriteFile(marker, nil, 0o600); err != nil {
		return nil, err
	}
	_ = os.Remove(filepath.Join(dir, lockName))
	inUse.Add(1)
	return &scratch{dir: dir, lock: flock.New(marker)}, nil
}

// stamp is written before anything is made pending. A scratch folder can also
// arrive among someone's sources, and no archive, checkout or copy can give its
// lock file the identity that the stamp states.
func (s *scratch) stamp() error {
	return os.WriteFile(filepath.Join(s.dir, stampName), []byte(identity(s.lock.Path())), 0o600)
}

// hasForeignWork reports whether the scratch folder dir has pending files that this user did not put there.
func hasForeignWork(dir string) bool {
	if _, err := os.Lstat(filepath.Join(dir, pendingName)); err != nil {
		return false
	}
	const maxStampBytes = 256
	stamp, err := regfile.Read(filepath.Join(dir, stampName), maxStampBytes)
	return err != nil || len(stamp) == 0 || string(stamp) != identity(filepath.Join(dir, lockName))
}

func (s *scratch) result() string { return filepath.Join(s.dir, resultName) }

// remove is best effort: what stays is swept by the next run.
func (s *scratch) remove() {
	if s.removed {
		return
	}
	s.removed = true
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
	if err := s.deliverPending(); err != nil {
		return err
	}
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		if entry.Name() != filepath.Base(s.lock.Path()) {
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
		if isStrangers(path) || hasForeignWork(path) {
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
