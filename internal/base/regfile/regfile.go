// Package regfile opens files that someone else may have put in place. It
// refuses all but regular ones, since opening or reading a pipe or a device
// could wait for ever. Start with [Read] or [Open].
package regfile

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// ErrNotRegular is the cause for a folder, a pipe or a device.
var ErrNotRegular = errors.New("not a regular file")

// Open opens the regular file at path for reading, and returns its size.
func Open(path string) (file *os.File, size int64, err error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is %w", path, ErrNotRegular)
	}
	if file, err = os.Open(path); err != nil {
		return nil, 0, err
	}
	// Another file may have been renamed into its place since.
	if info, err = file.Stat(); err != nil {
		_ = file.Close()
		return nil, 0, err
	}
	return file, info.Size(), nil
}

// Read returns all of the regular file at path, which may have up to limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	file, size, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if size > limit {
		return nil, fmt.Errorf("%s has %d bytes, and the limit is %d", path, size, limit)
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(file, data); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("%s shrank while it was read", path)
	} else if err != nil {
		return nil, err
	}
	return data, nil
}
