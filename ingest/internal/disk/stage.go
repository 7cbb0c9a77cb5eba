package disk

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// A stage is a staging folder that mirrors base, the nearest folder at or
// above the target that exists. Committing merges the one into the other, so a
// new target appears, with any missing parents, in a single rename.
type stage struct {
	dir     *atomicfs.Dir
	base    string
	missing string // from base to the target; "" if the target exists
	target  string // as the user wrote it
}

func newStage(target string) (*stage, error) {
	// A killed run that made the target has left its staging folder further up.
	for dir := filepath.Clean(target); dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		atomicfs.Sweep(filepath.Dir(dir))
	}
	base, missing, err := nearestFolder(target)
	if err != nil {
		return nil, pathError(target, err)
	}
	dir, err := atomicfs.StageDir(base)
	if err != nil {
		return nil, pathError(target, err)
	}
	if missing == "" {
		dir = moveBeside(dir, base)
	}
	s := &stage{dir: dir, base: base, missing: missing, target: target}
	if err := os.MkdirAll(s.path(), 0o777); err != nil {
		s.discard()
		return nil, pathError(target, err)
	}
	return s, nil
}

// nearestFolder follows the links in the user's own path, and only those.
func nearestFolder(target string) (base, missing string, err error) {
	for base = target; ; {
		info, err := os.Stat(base)
		if err == nil && !info.IsDir() {
			return "", "", syscall.ENOTDIR
		}
		if err == nil {
			break
		}
		if _, lerr := os.Lstat(base); lerr == nil || !errors.Is(err, fs.ErrNotExist) || base == filepath.Dir(base) {
			return "", "", err // a dangling link among them
		}
		if clean := filepath.Clean(base); clean != base {
			base = clean
			continue
		}
		base, missing = filepath.Dir(base), filepath.Join(filepath.Base(base), missing)
	}
	base, err = filepath.EvalSymlinks(base)
	return base, missing, err
}

// moveBeside takes the staging folder out of an existing target, so that even a
// kill leaves nothing in it. That the move works proves that the way back will;
// at a mount point or under a read-only parent, the folder stays inside.
func moveBeside(inside *atomicfs.Dir, target string) *atomicfs.Dir {
	beside, err := atomicfs.StageDir(filepath.Join(target, ".."))
	if err != nil {
		return inside
	}
	if os.Remove(beside.Path()) != nil || os.Rename(inside.Path(), beside.Path()) != nil {
		beside.Discard()
		return inside
	}
	inside.Discard()
	return beside
}

// path is the folder that stands for the target.
func (s *stage) path() string { return filepath.Join(s.dir.Path(), s.missing) }

func (s *stage) discard() { s.dir.Discard() }

// commit looks for conflicts first and moves only if there are none. If a move
// still fails, those before it are taken back.
func (s *stage) commit(proceed func() error) error {
	moves, err := s.plan(".", nil)
	if err != nil {
		return err
	}
	if err := proceed(); err != nil {
		return err
	}
	for i, name := range moves {
		if err := renameNew(s.staged(name), s.final(name)); err != nil {
			for _, moved := range moves[:i] {
				if renameNew(s.final(moved), s.staged(moved)) != nil {
					_ = os.RemoveAll(s.final(moved)) // unlike a rename, this needs no space
				}
			}
			if errors.Is(err, fs.ErrExist) {
				err = ErrOccupied
			}
			return s.pathError(name, err)
		}
	}
	return nil
}

func (s *stage) staged(name string) string { return filepath.Join(s.dir.Path(), name) }
func (s *stage) final(name string) string  { return filepath.Join(s.base, name) }

// pathError names a path as the archive does, or else the target.
func (s *stage) pathError(name string, err error) error {
	inner, relErr := filepath.Rel(filepath.Join(".", s.missing), name)
	if relErr != nil || inner == "." || !filepath.IsLocal(inner) {
		return pathError(s.target, err)
	}
	return pathError(filepath.ToSlash(inner), err)
}

// plan appends what must move to merge the staged folder dir. It descends only
// into real folders: a link in the target is a conflict, wherever it leads.
func (s *stage) plan(dir string, moves []string) ([]string, error) {
	entries, err := os.ReadDir(s.staged(dir))
	if err != nil {
		return nil, s.pathError(dir, err)
	}
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		existing, err := os.Lstat(s.final(name))
		switch {
		case errors.Is(err, fs.ErrNotExist):
			moves = append(moves, name)
		case err != nil:
			return nil, s.pathError(name, err)
		case entry.IsDir() && existing.Mode().Type() == fs.ModeDir:
			if moves, err = s.plan(name, moves); err != nil {
				return nil, err
			}
		case entry.Type() == fs.ModeSymlink && sameLink(s.staged(name), s.final(name)):
		case !entry.Type().IsRegular() || !existing.Mode().IsRegular() || !sameFile(s.staged(name), s.final(name)):
			return nil, s.pathError(name, ErrOccupied)
		}
	}
	return moves, nil
}
