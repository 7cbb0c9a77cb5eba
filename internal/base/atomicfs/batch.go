package atomicfs

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// A Batch replaces or removes a few files that belong together. After an error
// none has changed; after a kill the first ones may have. Always defer Discard.
type Batch struct{ steps []step }

type step struct {
	*File
	removes bool
}

// Create is like the function [Create]. The file is committed with the batch.
func (b *Batch) Create(target string, perm fs.FileMode) (*File, error) {
	// A sweep for each file would try the locks of all those before it.
	if n := len(b.steps); n == 0 || filepath.Dir(b.steps[n-1].target) != filepath.Dir(target) {
		Sweep(filepath.Dir(target))
	}
	file, err := create(target, perm)
	if err == nil {
		b.steps = append(b.steps, step{File: file})
	}
	return file, err
}

// Remove has the batch remove the file at target.
func (b *Batch) Remove(target string) error {
	_, err := b.Create(target, 0o600)
	if err == nil {
		b.steps[len(b.steps)-1].removes = true
	}
	return err
}

// Commit flushes every file, then makes the changes in the order they were added.
func (b *Batch) Commit() error {
	defer b.Discard()
	for _, s := range b.steps {
		if err := s.flush(); err != nil {
			return err
		}
	}
	var undos []func()
	for _, s := range b.steps[:max(0, len(b.steps)-1)] { // the last step is never undone
		undo, err := s.prepareUndo()
		if err != nil {
			return WriteError(s.target, err)
		}
		undos = append(undos, undo)
	}
	for i, s := range b.steps {
		if err := s.apply(); err != nil {
			for _, undo := range slices.Backward(undos[:i]) {
				undo()
			}
			return WriteError(s.target, err)
		}
	}
	return nil
}

// Discard drops the changes unless they were committed.
func (b *Batch) Discard() {
	for _, s := range b.steps {
		s.Discard()
	}
}

func (s step) apply() error {
	if s.removes {
		return os.Remove(s.target)
	}
	return rename(s.scratch.result(), s.target)
}

// prepareUndo keeps the old file as a hard link, which takes only the room of its
// name. On a file system without links, the old file cannot be put back.
func (s step) prepareUndo() (undo func(), err error) {
	kept := filepath.Join(s.scratch.dir, keptName)
	switch err := os.Link(s.target, kept); {
	case errors.Is(err, fs.ErrNotExist):
		return func() { _ = os.Remove(s.target) }, nil
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		return nil, err
	}
	return func() { _ = rename(kept, s.target) }, nil
}
