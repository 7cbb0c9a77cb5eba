package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// A Dir is a staging folder that takes its real name only when committed. Always defer Discard.
type Dir struct {
	scratch *scratch
	prune   func() // removes the parents that were made for it, if they are empty
}

// StageDir makes an empty staging folder inside parent, which must exist.
// Left uncommitted, it serves as a temporary folder that outlives no kill for long.
func StageDir(parent string) (*Dir, error) {
	Sweep(parent)
	s, err := newScratch(parent)
	if err != nil {
		return nil, err
	}
	if err := os.Mkdir(s.result(), 0o777); err != nil {
		s.remove()
		return nil, WriteError(parent, err)
	}
	return &Dir{scratch: s, prune: func() {}}, nil
}

// StageDirAll is like StageDir, but first makes parent and the folders above it. Discard takes them away again.
func StageDirAll(parent string) (*Dir, error) {
	prune, err := MakeFolder(parent)
	if err != nil {
		return nil, err
	}
	dir, err := StageDir(parent)
	if err != nil {
		prune()
		return nil, err
	}
	dir.prune = prune
	return dir, nil
}

// Path is where to write the folder's content.
func (d *Dir) Path() string { return d.scratch.result() }

// CommitNew renames the folder to target. It fails with fs.ErrExist if target exists.
func (d *Dir) CommitNew(target string) error {
	defer d.Discard()
	return WriteError(target, renameNew(d.Path(), target))
}

// Commit renames the folder to target, which lies directly in the parent given
// to StageDir, and removes whatever was there.
func (d *Dir) Commit(target string) error {
	defer d.Discard()
	return replace(d.Path(), target)
}

// CommitEach moves each entry of the folder into the parent given to StageDir.
// It fails with fs.ErrExist if a name is taken. After an error none is there;
// after a kill among the moves, the next [Sweep] makes the rest.
func (d *Dir) CommitEach() error {
	defer d.Discard()
	s := d.scratch
	entries, err := os.ReadDir(d.Path())
	for _, entry := range entries {
		if _, err := os.Lstat(s.beside(entry.Name())); err == nil {
			return WriteError(s.beside(entry.Name()), fs.ErrExist)
		}
	}
	pending := filepath.Join(s.dir, pendingName)
	if err == nil {
		err = s.stamp()
	}
	if err == nil {
		err = rename(d.Path(), pending)
	}
	if err != nil {
		return WriteError(filepath.Dir(s.dir), err)
	}
	for i, entry := range entries {
		if err := linkNew(filepath.Join(pending, entry.Name()), s.beside(entry.Name())); err != nil {
			_ = os.RemoveAll(pending)
			for _, moved := range entries[:i] {
				_ = os.RemoveAll(s.beside(moved.Name()))
			}
			return WriteError(s.beside(entry.Name()), err)
		}
	}
	return nil
}

// CommitInto moves each entry of the folder into the folder target, in place of
// what has its name there, and removes the entries called obsolete. All else in
// target stays. After an error or a kill, each entry is the old one or the new one.
func (d *Dir) CommitInto(target string, obsolete ...string) error {
	defer d.Discard()
	entries, err := os.ReadDir(d.Path())
	if err != nil {
		return WriteError(target, err)
	}
	var placed []string
	for _, entry := range entries {
		if err := replace(filepath.Join(d.Path(), entry.Name()), filepath.Join(target, entry.Name())); err != nil {
			return err
		}
		placed = append(placed, entry.Name())
	}
	for _, name := range obsolete {
		if _, err := os.Lstat(filepath.Join(target, name)); err != nil || slices.Contains(placed, name) {
			continue
		}
		if err := rename(filepath.Join(target, name), filepath.Join(d.Path(), name)); err != nil {
			return WriteError(filepath.Join(target, name), err)
		}
	}
	return nil
}

// replace moves from to target. What was there ends up at from, or is removed.
func replace(from, target string) error {
	if err := renameNew(from, target); !errors.Is(err, fs.ErrExist) {
		return WriteError(target, err)
	}
	if exchange(from, target) == nil {
		return nil
	}
	s, err := newScratch(filepath.Dir(target))
	if err != nil {
		return err
	}
	defer s.remove()
	if err := s.displace(target); err != nil {
		return WriteError(target, err)
	}
	return WriteError(target, rename(from, target))
}

// Discard removes the folder unless it was committed.
func (d *Dir) Discard() {
	d.scratch.remove()
	d.prune()
}

func renameNew(from, to string) error {
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return rename(from, to)
}

// displace moves target aside, under its own name, where two paths cannot be exchanged in one step.
func (s *scratch) displace(target string) error {
	if err := s.stamp(); err != nil {
		return err
	}
	aside := filepath.Join(s.dir, pendingName)
	if err := os.Mkdir(aside, 0o700); err != nil {
		return err
	}
	return rename(target, filepath.Join(aside, filepath.Base(target)))
}

// deliverPending moves to the parent each pending entry whose name is free there, and drops the rest.
func (s *scratch) deliverPending() error {
	pending := filepath.Join(s.dir, pendingName)
	if info, err := os.Lstat(pending); err != nil || !info.IsDir() { // a link would lead to someone else's files
		return nil //nolint:nilerr // nothing is pending
	}
	entries, _ := os.ReadDir(pending)
	for _, entry := range entries {
		err := renameNew(filepath.Join(pending, entry.Name()), s.beside(entry.Name()))
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	return os.RemoveAll(pending)
}

func (s *scratch) beside(name string) string { return filepath.Join(filepath.Dir(s.dir), name) }
