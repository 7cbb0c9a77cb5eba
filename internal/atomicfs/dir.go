package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// A Dir is a staging folder that takes its real name only when committed. Always defer Discard.
type Dir struct {
	scratch *scratch
}

// StageDir makes an empty staging folder inside parent, which must exist.
// Left uncommitted, it serves as a temporary folder that outlives no kill for long.
func StageDir(parent string) (*Dir, error) {
	s, err := newScratch(parent)
	if err != nil {
		return nil, err
	}
	if err := os.Mkdir(s.result(), 0o777); err != nil {
		s.remove()
		return nil, blame(parent, err)
	}
	return &Dir{scratch: s}, nil
}

// Path is where to write the folder's content.
func (d *Dir) Path() string { return d.scratch.result() }

// CommitNew renames the folder to target. It fails with fs.ErrExist if target exists.
func (d *Dir) CommitNew(target string) error {
	defer d.Discard()
	return blame(target, renameNew(d.Path(), target))
}

// Commit renames the folder to target, which lies directly in the parent given
// to StageDir, and removes whatever was there.
func (d *Dir) Commit(target string) error {
	defer d.Discard()
	if err := renameNew(d.Path(), target); !errors.Is(err, fs.ErrExist) {
		return blame(target, err)
	}
	if exchange(d.Path(), target) == nil {
		return nil
	}
	if err := d.scratch.displace(target); err != nil {
		return blame(target, err)
	}
	return blame(target, os.Rename(d.Path(), target))
}

// Discard removes the folder unless it was committed.
func (d *Dir) Discard() { d.scratch.remove() }

func renameNew(from, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}

// displace moves target aside, under its own name, where two paths cannot be exchanged in one step.
func (s *scratch) displace(target string) error {
	aside := filepath.Join(s.dir, displacedName)
	if err := os.Mkdir(aside, 0o700); err != nil {
		return err
	}
	return os.Rename(target, filepath.Join(aside, filepath.Base(target)))
}

// restoreDisplaced puts a displaced target back if its replacement never arrived, and else drops it.
func (s *scratch) restoreDisplaced() error {
	aside := filepath.Join(s.dir, displacedName)
	entries, _ := os.ReadDir(aside)
	for _, entry := range entries {
		err := renameNew(filepath.Join(aside, entry.Name()), filepath.Join(filepath.Dir(s.dir), entry.Name()))
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return os.RemoveAll(aside)
}
