package ingest

import (
	"bufio"
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/ingest/internal/disk"
	"github.com/midenpkg/midenpkg/internal/atomicfs"
)

// A sink keeps what passed the rules. Paths are clean, and each comes after its folder.
type sink interface {
	mkdir(path string, perm fs.FileMode) error
	// write takes all of content. There are e.Size bytes of it, or an error.
	write(path string, e *Entry, content io.Reader) error
	// repeat gives path the content of an earlier file. The entry is a copy of that file's.
	repeat(path string, e *Entry, original string) error
}

// permissions keeps the nine ordinary bits, so set-uid and its kin are dropped.
// The owner keeps the least that lets midenpkg finish and clean up.
func permissions(mode uint32, unset, least fs.FileMode) fs.FileMode {
	if perm := fs.FileMode(mode).Perm(); perm != 0 {
		return perm | least
	}
	return unset
}

func folderPermissions(mode uint32) fs.FileMode { return permissions(mode, 0o777, 0o700) }
func filePermissions(mode uint32) fs.FileMode   { return permissions(mode, 0o666, 0o400) }

type diskSink struct{ *disk.Writer }

func (s diskSink) mkdir(path string, perm fs.FileMode) error { return s.Mkdir(path, perm) }

func (s diskSink) write(path string, e *Entry, content io.Reader) error {
	return s.WriteFile(path, filePermissions(e.Mode), e.Size, content)
}

func (s diskSink) repeat(path string, e *Entry, original string) error {
	return s.Copy(path, original, filePermissions(e.Mode))
}

type discardSink struct{}

func (discardSink) mkdir(string, fs.FileMode) error     { return nil }
func (discardSink) repeat(string, *Entry, string) error { return nil }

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

// spoolMemoryBytes is how much content a spool holds before it takes to a temporary file.
const spoolMemoryBytes = 4 << 20

// A spoolSink keeps all contents end to end, until the archive has passed.
type spoolSink struct {
	discardSink
	size   int64
	memory []byte
	buffer [32 << 10]byte // io.Copy would make one for each entry

	dir     *atomicfs.Dir
	file    *os.File
	pending *bufio.Writer
}

func (s *spoolSink) write(_ string, e *Entry, content io.Reader) error {
	e.offset = s.size
	_, err := io.CopyBuffer(s, content, s.buffer[:])
	return err
}

func (s *spoolSink) Write(p []byte) (int, error) {
	s.size += int64(len(p))
	if s.size <= spoolMemoryBytes {
		s.memory = append(s.memory, p...)
		return len(p), nil
	}
	if s.file == nil {
		if err := s.spill(); err != nil {
			return 0, err
		}
	}
	return s.pending.Write(p)
}

func (s *spoolSink) spill() (err error) {
	if s.dir, err = atomicfs.StageDir(os.TempDir()); err != nil {
		return err
	}
	if s.file, err = os.Create(filepath.Join(s.dir.Path(), "spool")); err != nil {
		return err
	}
	s.pending = bufio.NewWriterSize(s.file, 256<<10)
	_, err = s.pending.Write(s.memory)
	return err
}

func (s *spoolSink) flush() error {
	if s.file == nil {
		return nil
	}
	return s.pending.Flush()
}

func (s *spoolSink) content(e *Entry) io.Reader {
	if s.file == nil {
		return bytes.NewReader(s.memory[e.offset:][:e.Size])
	}
	return io.NewSectionReader(s.file, e.offset, e.Size)
}

func (s *spoolSink) close() {
	if s.file != nil {
		_ = s.file.Close()
	}
	if s.dir != nil {
		s.dir.Discard()
	}
}
