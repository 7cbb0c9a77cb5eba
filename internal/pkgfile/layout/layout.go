// Package layout presents a package as the files of its unpacked folder. It
// touches no file system. [Files] lists them all, and [Find] gets one without
// the cost of the others.
package layout

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/rodata"
)

// The names at the top of a package folder, beside manifest.FileName.
const (
	Component    = "component.wasm"
	CodeFolder   = "lib"
	RodataFolder = "rodata"
	ExtrasFolder = "etc"
)

// A File is one file of the unpacked folder.
type File struct {
	Path string // slash-separated, and safe to create
	Size int64

	// Stored is set if the file lies in the package as it is.
	Stored *io.SectionReader

	open func() (io.ReadCloser, error)
}

// Open streams the file.
func (f File) Open() (io.ReadCloser, error) { return f.open() }

func stored(path string, data *io.SectionReader) File {
	return File{Path: path, Size: data.Size(), Stored: data, open: func() (io.ReadCloser, error) {
		return io.NopCloser(io.NewSectionReader(data, 0, data.Size())), nil
	}}
}

func generated(path string, data []byte) File {
	return File{Path: path, Size: int64(len(data)), open: func() (io.ReadCloser, error) {
		return io.NopCloser(bytes.NewReader(data)), nil
	}}
}

// A lister hands the files of one folder to yield, until that returns false.
type lister func(p *codec.Package, yield func(File) bool) error

// Files yields every file. An error, if there is one, comes last.
func Files(p *codec.Package) iter.Seq2[File, error] {
	return func(yield func(File, error) bool) {
		more := true
		for _, list := range []lister{listTop, listCode, listRodata, listExtras} {
			if err := list(p, func(f File) bool { more = yield(f, nil); return more }); err != nil {
				yield(File{}, err)
				return
			}
			if !more {
				return
			}
		}
	}
}

// Find returns the file at path. The error for a missing one matches fs.ErrNotExist.
func Find(p *codec.Package, path string) (File, error) {
	list := listTop
	switch folder, name, _ := strings.Cut(path, "/"); folder {
	case CodeFolder:
		list, path = listCode, strings.ToLower(path)
	case RodataFolder:
		list = listRodata
		if base, err := rodata.ParseFileName(name); err == nil {
			path = segmentPath(base)
		}
	case ExtrasFolder:
		list = listExtras
	}
	var found File
	var others []string
	err := list(p, func(f File) bool {
		if f.Path == path {
			found = f
			return false
		}
		others = append(others, f.Path)
		return true
	})
	if err == nil && found.open == nil {
		err = &MissingError{Path: path, Others: others}
	}
	return found, err
}

// A MissingError says that a package has no file at Path.
type MissingError struct {
	Path   string
	Others []string // what it has in the same top folder
}

func (e *MissingError) Error() string { return fmt.Sprintf("the package has no file %q", e.Path) }
func (e *MissingError) Unwrap() error { return fs.ErrNotExist }

func listTop(p *codec.Package, yield func(File) bool) error {
	m, _, err := supplement.Unpacked(p)
	if err != nil {
		return err
	}
	if yield(generated(manifest.FileName, m.Encode())) {
		yield(stored(Component, p.Reader(p.Sections().Component)))
	}
	return nil
}

func segmentPath(base uint32) string { return RodataFolder + "/" + rodata.FileName(base) }

func listRodata(p *codec.Package, yield func(File) bool) error {
	for _, segment := range p.Segments() {
		if !yield(stored(segmentPath(segment.Base), p.Reader(segment.Span))) {
			break
		}
	}
	return nil
}

func listExtras(p *codec.Package, yield func(File) bool) error {
	_, inManifest, err := supplement.Unpacked(p)
	if err != nil {
		return err
	}
	extras, err := p.Extras()
	for _, extra := range extras {
		if inManifest && extra.Path == supplement.Path {
			continue
		}
		if !yield(File{Path: ExtrasFolder + "/" + extra.Path, Size: extra.Size, open: extra.Open}) {
			break
		}
	}
	return err
}
