package ingest

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/ingest/internal/disk"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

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
	reserve *disk.Reserve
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
	if err := s.reserve.Spend(int64(len(p))); err != nil {
		return 0, err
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
