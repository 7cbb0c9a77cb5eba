package atomicfs

import (
	"os"
	"path/filepath"
)

// CreateTemporary starts a file in the system's temporary folder that is never
// committed. Always defer Discard. What a kill leaves of it, the next one sweeps.
func CreateTemporary() (*File, error) {
	dir := os.TempDir()
	Sweep(dir)
	s, err := newScratch(dir)
	if err != nil {
		return nil, err
	}
	file, err := os.OpenFile(s.result(), os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		s.remove()
		return nil, WriteError(dir, err)
	}
	// Where the system allows, the file has no name from here on, so a kill leaves nothing.
	if os.Remove(s.result()) == nil {
		s.remove()
	}
	return &File{File: file, target: filepath.Clean(dir), scratch: s}, nil
}
