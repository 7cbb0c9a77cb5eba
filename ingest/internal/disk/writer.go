// Package disk writes an archive's files into a staging folder and then moves
// them into the target, all or none. Start with [Create].
//
// Every file is made relative to an open folder, exclusively and without
// following links, so no name can reach outside and none replaces another.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// Small files travel to the workers in batches, which costs one wake-up for
// many files. These figures bound the memory at 3 MiB.
const (
	batchBytes       = 256 << 10
	batchFiles       = 64
	maxWorkers       = 4
	batchesPerWorker = 3
)

// Errors that a [*fs.PathError] from this package can hold, beside the system's.
var (
	ErrBadName   = errors.New("this name cannot be created here")
	ErrCollision = errors.New("this disk does not tell the name apart from an earlier one")
	ErrOccupied  = errors.New("something else is there already")
)

// A Writer stages one extraction. Its methods take clean, relative,
// slash-separated paths, each after the folder it lies in. Always defer Discard.
type Writer struct {
	stage   *stage
	root    folder
	cursor  cursor
	current *batch
	full    chan *batch
	free    chan *batch
	stop    func() // waits for the workers and closes the handles, once
	failure atomic.Pointer[error]
	copies  []pendingCopy
	links   []pendingLink
	reserve *Reserve
}

type batch struct {
	data  []byte
	files []smallFile
}

type smallFile struct {
	path string
	perm fs.FileMode
	data []byte
}

type pendingCopy struct {
	path, from string
	perm       fs.FileMode
}

// Create starts an extraction into target, which need not exist.
func Create(target string) (*Writer, error) {
	stage, err := newStage(target)
	if err != nil {
		return nil, err
	}
	root, err := openRoot(stage.path())
	if err != nil {
		stage.discard()
		return nil, pathError(target, err)
	}
	count := min(runtime.GOMAXPROCS(0), maxWorkers)
	w := &Writer{
		stage: stage, root: root, cursor: cursor{root: root}, current: &batch{data: make([]byte, 0, batchBytes)},
		full: make(chan *batch, count*batchesPerWorker), free: make(chan *batch, count*batchesPerWorker),
	}
	for range cap(w.free) - 1 {
		w.free <- &batch{data: make([]byte, 0, batchBytes)}
	}
	var workers sync.WaitGroup
	for range count {
		workers.Go(w.work)
	}
	w.stop = sync.OnceFunc(func() {
		close(w.full)
		workers.Wait()
		w.cursor.close()
		w.root.close()
	})
	return w, nil
}

func (w *Writer) work() {
	at := cursor{root: w.root}
	defer at.close()
	for b := range w.full {
		for _, f := range b.files {
			if w.err() == nil {
				w.fail(createError(f.path, at.writeSmall(f)))
			}
		}
		b.data, b.files = b.data[:0], b.files[:0]
		w.free <- b
	}
}

func (w *Writer) fail(err error) {
	if err != nil {
		first := err // a copy, so that only failures allocate
		w.failure.CompareAndSwap(nil, &first)
	}
}

func (w *Writer) err() error {
	if err := w.failure.Load(); err != nil {
		return *err
	}
	return nil
}

// checkName refuses what this system cannot name, and the names of staging
// folders, which a later run would take for its own leftovers.
func checkName(path string) error {
	if _, err := filepath.Localize(path); err != nil || atomicfs.IsScratch(path[strings.LastIndexByte(path, '/')+1:]) {
		return pathError(path, ErrBadName)
	}
	return nil
}

// FreeBytes returns the space left on the target's disk, where the system tells.
func (w *Writer) FreeBytes() (free int64, known bool) { return freeBytes(w.stage.path()) }

// KeepReserve makes writing fail with [ErrReserve] before the disk is full.
func (w *Writer) KeepReserve() { w.reserve = &Reserve{Dir: w.stage.path()} }

// admit checks the name of a new file or folder, and that there is room for it.
func (w *Writer) admit(path string) error {
	if err := checkName(path); err != nil {
		return err
	}
	return pathError(path, w.reserve.Spend(entryBytes))
}

// Mkdir makes one folder.
func (w *Writer) Mkdir(path string, perm fs.FileMode) error {
	if err := w.admit(path); err != nil {
		return err
	}
	parent, name, err := w.cursor.seek(path)
	if err == nil {
		err = parent.mkdir(name, perm)
	}
	return createError(path, err)
}

// WriteFile makes a file of all that content holds. The size is only a guess
// that helps to pack batches. An error from content is returned as it is; one
// from the disk may belong to an earlier file.
func (w *Writer) WriteFile(path string, perm fs.FileMode, size int64, content io.Reader) error {
	if err := w.admit(path); err != nil {
		return err
	}
	if size >= int64(batchBytes-len(w.current.data)) || len(w.current.files) == batchFiles {
		w.flush()
	}
	b := w.current
	start := len(b.data)
	n, ended, err := fill(content, b.data[start:batchBytes])
	switch {
	case err != nil:
		return err
	case ended:
		w.fail(pathError(path, w.reserve.Spend(int64(n))))
		b.data = b.data[:start+n]
		b.files = append(b.files, smallFile{path, perm, b.data[start:]})
	default:
		if err := w.cursor.writeLarge(path, perm, b.data[start:batchBytes], content, w.reserve); err != nil {
			return err
		}
	}
	return w.err()
}

// Copy makes a file with the content of one written before.
func (w *Writer) Copy(path, from string, perm fs.FileMode) error {
	w.copies = append(w.copies, pendingCopy{path, from, perm})
	return checkName(path)
}

// Remove takes back a file, or a folder in which nothing was made, so that its path can be used again.
func (w *Writer) Remove(path string, proceed func() error) error {
	w.flush()
	idle := make([]*batch, cap(w.free)-1) // all but the current one, so the workers are done
	for i := range idle {
		idle[i] = <-w.free
	}
	for _, b := range idle {
		w.free <- b
	}
	if err := w.makeCopies(proceed); err != nil { // which may be of this very file
		return err
	}
	return pathError(path, os.Remove(filepath.Join(w.stage.path(), path)))
}

func (w *Writer) flush() {
	if len(w.current.files) > 0 {
		w.full <- w.current
		w.current = <-w.free
	}
}

// Commit finishes the files and moves them into the target. It never replaces
// anything: a file that is there already must be identical. If proceed fails
// before the first move, nothing is moved.
func (w *Writer) Commit(proceed func() error) error {
	defer w.Discard()
	w.flush()
	w.stop()
	if err := w.makeCopies(proceed); err != nil {
		return err
	}
	if err := w.makeLinks(proceed); err != nil {
		return err
	}
	return w.stage.commit(proceed)
}

// Discard drops everything that was not committed.
func (w *Writer) Discard() {
	w.fail(fs.ErrClosed) // spares the workers what is still queued
	w.stop()
	w.stage.discard()
}

// pathError names path in place of the staging path, which means nothing to a user.
func pathError(path string, err error) error {
	if err == nil {
		return nil
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}

// createError knows that callers never repeat a path, so a name that exists in
// the staging folder is one that the disk folds onto another.
func createError(path string, err error) error {
	if errors.Is(err, fs.ErrExist) {
		err = ErrCollision
	}
	return pathError(path, err)
}
