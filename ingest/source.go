package ingest

import (
	"errors"
	"os"

	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/plugins/host"
)

// A Source is an archive to read. Make one with [File] or [Bytes].
type Source struct {
	name   string
	data   []byte
	onDisk bool
}

// File is the archive at path, which must be a regular file. It is streamed.
func File(path string) Source { return Source{name: path, onDisk: true} }

// Bytes is an archive in memory. The name serves only for its extension; it
// may be empty, except for a model archive.
func Bytes(name string, data []byte) Source { return Source{name: name, data: data} }

func (s Source) open() (opened host.Source, size int64, err error) {
	opened = host.Source{Name: s.name, Data: s.data}
	if !s.onDisk {
		return opened, int64(len(s.data)), nil
	}
	opened.File, size, err = regfile.Open(s.name)
	if !errors.Is(err, regfile.ErrNotRegular) {
		return opened, size, err
	}
	if info, err := os.Stat(s.name); err == nil && info.IsDir() {
		return opened, 0, newIssue(codeIsDirectory, s.name, "this is a folder, not an archive").hint("name an archive file")
	}
	return opened, 0, newIssue(codeBadPath, s.name, "this is not a regular file").hint("save the archive to a file first")
}
