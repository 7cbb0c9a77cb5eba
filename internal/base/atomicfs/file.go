package atomicfs

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// A File appears at its target path only when committed. Always defer Discard.
type File struct {
	*os.File
	target  string
	scratch *scratch
}

// Create starts the file that will be at target, whose folder must exist.
func Create(target string, perm fs.FileMode) (*File, error) {
	Sweep(filepath.Dir(target))
	return create(target, perm)
}

func create(target string, perm fs.FileMode) (*File, error) {
	// Renaming over a device such as /dev/null would destroy it.
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		return nil, WriteError(target, errors.New("it exists and is not a regular file"))
	}
	s, err := newScratch(filepath.Dir(target))
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(s.result(), os.O_RDWR|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		s.remove()
		return nil, WriteError(target, err)
	}
	return &File{File: file, target: target, scratch: s}, nil
}

// Write is os.File's, with errors that name the target.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	return n, WriteError(f.target, err)
}

// WriteAt is os.File's, with errors that name the target.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	n, err := f.File.WriteAt(p, offset)
	return n, WriteError(f.target, err)
}

// WriteString is os.File's, with errors that name the target.
func (f *File) WriteString(s string) (int, error) { return f.Write([]byte(s)) }

// ReadFrom hides os.File's, so that the errors of io.Copy name the target too.
func (f *File) ReadFrom(r io.Reader) (int64, error) { return io.Copy(struct{ io.Writer }{f}, r) }

// Commit flushes the file and puts it at the target, replacing what is there.
func (f *File) Commit() error { return f.commit(rename) }

// CommitNew is like Commit but fails with fs.ErrExist if the target exists.
func (f *File) CommitNew() error { return f.commit(linkNew) }

func (f *File) commit(move func(from, to string) error) error {
	defer f.Discard()
	if err := f.flush(); err != nil {
		return err
	}
	return WriteError(f.target, move(f.scratch.result(), f.target))
}

func (f *File) flush() error {
	if err := f.Sync(); err != nil {
		return WriteError(f.target, err)
	}
	return WriteError(f.target, f.Close())
}

// Discard drops the file unless it was committed.
func (f *File) Discard() {
	_ = f.Close()
	f.scratch.remove()
}

// linkNew uses a hard link because making one never replaces anything.
func linkNew(from, to string) error {
	err := os.Link(from, to)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	return renameNew(from, to) // a folder, or a file system without links
}

// WriteFile replaces the file at target with data.
func WriteFile(target string, data []byte, perm fs.FileMode) error {
	file, err := Create(target, perm)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.Write(data); err != nil {
		return err
	}
	return file.Commit()
}
