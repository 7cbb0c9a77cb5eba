package ingest

import (
	"bytes"
	"io"
	"io/fs"

	"github.com/midenpkg/midenpkg/ingest/internal/disk"
)

// A sink keeps what passed the rules. Paths are clean, and each comes after its folder.
type sink interface {
	mkdir(path string, perm fs.FileMode) error
	// write takes all of content. There are e.Size bytes of it, or an error.
	write(path string, e *Entry, content io.Reader) error
	// repeat gives path the content of an earlier file. The entry is a copy of that file's.
	repeat(path string, e *Entry, original string) error
	// remove takes back a file or an empty folder.
	remove(path string) error
	// symlink comes after all else.
	symlink(path, target string) error
	// lookUp tells whether a folder or a link was at path before this archive.
	lookUp(path string) (isFolder bool, linkTarget string)
}

// permissions keeps the nine ordinary bits, so set-uid and its kin are dropped.
// The owner keeps the least that lets midenpkg finish and clean up.
// No bits mean the usual ones, unless the entry is private.
func permissions(mode uint32, private bool, unset, least fs.FileMode) fs.FileMode {
	if perm := fs.FileMode(mode).Perm(); perm != 0 || private {
		return perm | least
	}
	return unset
}

func folderPermissions(mode uint32, private bool) fs.FileMode {
	return permissions(mode, private, 0o777, 0o700)
}
func filePermissions(e *Entry) fs.FileMode { return permissions(e.Mode, e.private, 0o666, 0o400) }

type diskSink struct {
	*disk.Writer
	proceed func() error
}

func (s diskSink) remove(path string) error          { return s.Remove(path, s.proceed) }
func (s diskSink) symlink(path, target string) error { return s.Symlink(path, target) }
func (s diskSink) lookUp(path string) (bool, string) { return s.LookUp(path) }

func (s diskSink) mkdir(path string, perm fs.FileMode) error { return s.Mkdir(path, perm) }

func (s diskSink) write(path string, e *Entry, content io.Reader) error {
	return s.WriteFile(path, filePermissions(e), e.Size, content)
}

func (s diskSink) repeat(path string, e *Entry, original string) error {
	return s.Copy(path, original, filePermissions(e))
}

type discardSink struct{}

func (discardSink) mkdir(string, fs.FileMode) error     { return nil }
func (discardSink) repeat(string, *Entry, string) error { return nil }
func (discardSink) remove(string) error                 { return nil }
func (discardSink) symlink(string, string) error        { return nil }
func (discardSink) lookUp(string) (bool, string)        { return false, "" }

func (discardSink) write(_ string, _ *Entry, content io.Reader) error {
	_, err := io.Copy(io.Discard, content)
	return err
}

type memorySink struct{ discardSink }

func (memorySink) write(_ string, e *Entry, content io.Reader) (err error) {
	e.Data, err = readWhole(content, e.Size)
	return err
}

// eagerBytes is the most that is allocated on the word of an entry's header.
const eagerBytes = 32 << 20

func readWhole(content io.Reader, size int64) ([]byte, error) {
	if size > eagerBytes {
		return io.ReadAll(content)
	}
	data := make([]byte, size)
	_, err := io.ReadFull(content, data)
	return data, err
}

func (memorySink) repeat(_ string, e *Entry, _ string) error {
	e.Data = bytes.Clone(e.Data)
	return nil
}
