package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/diag"
)

// A packageFile is an open .mpkg file that has not been verified. Close it when done.
type packageFile struct {
	*codec.Package
	file *os.File
}

func (p *packageFile) Close() error { return p.file.Close() }

// openPackage names path in its errors.
func openPackage(path string) (*packageFile, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	case info.IsDir():
		return nil, diag.WithHint(fmt.Errorf("%s is a folder, not a package", path), "`midenpkg build` packs a folder")
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file; a package cannot be read from a pipe", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	pkg, err := codec.Open(file, info.Size())
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &packageFile{pkg, file}, nil
}
