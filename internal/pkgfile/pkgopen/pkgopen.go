// Package pkgopen opens a package file by its path, with errors that name the
// path and say what a wrong file is. Nothing that it returns has been verified.
package pkgopen

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
)

// A PackageFile is an open .mpkg file. Close it when done.
type PackageFile struct {
	*codec.Package
	file *os.File
}

// Close closes the file.
func (p *PackageFile) Close() error { return p.file.Close() }

// Package opens a .mpkg.
func Package(path string) (*PackageFile, error) {
	pkg, file, err := openWith(path, codec.Open)
	if errors.Is(err, codec.ErrNotPackage) {
		if kind := filekind.Of(path); kind != nil {
			err = kind.Mistaken(path, "a .mpkg package")
		}
	}
	if err != nil {
		return nil, err
	}
	return &PackageFile{pkg, file}, nil
}

// An AnyFile is like a PackageFile, but may also be a .masp or a bare forest.
type AnyFile struct {
	describe.File
	file *os.File
}

// Close closes the file.
func (f *AnyFile) Close() error { return f.file.Close() }

// Any tells the format by content.
func Any(path string) (*AnyFile, error) {
	opened, file, err := openWith(path, describe.Open)
	if errors.Is(err, describe.ErrUnknownFormat) && filekind.Of(path) == filekind.Pointer {
		err = filekind.Pointer.Mistaken(path, "a package")
	}
	if err != nil {
		return nil, err
	}
	return &AnyFile{opened, file}, nil
}

func openWith[T any](path string, open func(source io.ReaderAt, size int64) (T, error)) (opened T, _ *os.File, _ error) {
	file, size, err := regfile.Open(path)
	if errors.Is(err, regfile.ErrNotRegular) {
		if info, statErr := os.Stat(path); statErr == nil && info.IsDir() {
			return opened, nil, diag.WithHint(fmt.Errorf("%s is a folder, not a package", path), "`midenpkg build` packs a folder")
		}
		return opened, nil, fmt.Errorf("%w; a package cannot be read from a pipe", err)
	} else if err != nil {
		return opened, nil, fmt.Errorf("%s: %w", path, diag.Cause(err))
	}
	if opened, err = open(file, size); err != nil {
		_ = file.Close()
		return opened, nil, fmt.Errorf("%s: %w", path, err)
	}
	return opened, file, nil
}
