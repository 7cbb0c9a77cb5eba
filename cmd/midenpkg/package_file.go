package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
)

// A packageFile is an open .mpkg file that has not been verified. Close it when done.
type packageFile struct {
	*codec.Package
	file *os.File
}

func (p *packageFile) Close() error { return p.file.Close() }

// openPackage names path in its errors.
func openPackage(path string) (*packageFile, error) {
	pkg, file, err := openWith(path, codec.Open)
	if errors.Is(err, codec.ErrNotPackage) {
		if kind := filekind.Of(path); kind != nil {
			err = kind.Mistaken(path, "a .mpkg package")
		}
	}
	if err != nil {
		return nil, err
	}
	return &packageFile{pkg, file}, nil
}

// An anyFile is like a packageFile, but may also be a .masp or a bare forest.
type anyFile struct {
	describe.File
	file *os.File
}

func (f *anyFile) Close() error { return f.file.Close() }

func openAnyFile(path string) (*anyFile, error) {
	opened, file, err := openWith(path, describe.Open)
	if err != nil {
		return nil, err
	}
	return &anyFile{opened, file}, nil
}

func openWith[T any](path string, open func(source io.ReaderAt, size int64) (T, error)) (opened T, _ *os.File, _ error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return opened, nil, fmt.Errorf("%s: %w", path, diag.Cause(err))
	case info.IsDir():
		return opened, nil, diag.WithHint(fmt.Errorf("%s is a folder, not a package", path), "`midenpkg build` packs a folder")
	case !info.Mode().IsRegular():
		return opened, nil, fmt.Errorf("%s is not a regular file; a package cannot be read from a pipe", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return opened, nil, err
	}
	if opened, err = open(file, info.Size()); err != nil {
		_ = file.Close()
		return opened, nil, fmt.Errorf("%s: %w", path, err)
	}
	return opened, file, nil
}
