package main

import (
	"fmt"
	"io"
	"os"

	"github.com/midenpkg/midenpkg/internal/describe"
	"github.com/midenpkg/midenpkg/internal/diag"
)

// An anyFile is an open .mpkg, .masp or bare forest.
type anyFile struct {
	describe.File
	io.Closer
	content *io.SectionReader
}

func openAnyFile(path string) (_ *anyFile, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, diag.WithHint(fmt.Errorf("%s is a folder", path), "`midenpkg build` makes a package of a folder")
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file; save the package to one first", path)
	}
	opened, err := describe.Open(file, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &anyFile{opened, file, io.NewSectionReader(file, 0, info.Size())}, nil
}
