package host

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

// A Source is an archive to read.
type Source struct {
	// Name is the archive's file name, if it has one. Only its extension matters.
	Name string
	// File is a regular file, read from its start whatever its position. The
	// caller closes it, after the Reader. If it is nil the archive is Data.
	File *os.File
	Data []byte
}

func (s Source) section() (*io.SectionReader, error) {
	if s.File == nil {
		return io.NewSectionReader(bytes.NewReader(s.Data), 0, int64(len(s.Data))), nil
	}
	info, err := s.File.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", s.File.Name())
	}
	return io.NewSectionReader(s.File, 0, info.Size()), nil
}
