package codec

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

const (
	zipPrefix        = "PK"
	zipFlagEncrypted = 0x01

	// zipSearchBytes covers what archive/zip reads besides the directory, in finding its end.
	zipSearchBytes = 128 << 10
)

// A budgetReader fails once it has read more than its budget. It keeps archive/zip
// from loading an endless directory before we get to count the entries.
type budgetReader struct {
	io.ReaderAt
	budget  int
	limited bool
}

func (r *budgetReader) ReadAt(p []byte, offset int64) (int, error) {
	if r.limited {
		r.budget -= len(p)
		if r.budget < 0 {
			return 0, fmt.Errorf("the zip directory is %w of %d bytes", ErrTooLarge, MaxDirectoryBytes)
		}
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func openZip(data *io.SectionReader) (*zip.Reader, error) {
	source := &budgetReader{ReaderAt: data, budget: MaxDirectoryBytes + zipSearchBytes, limited: true}
	archive, err := zip.NewReader(source, data.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // checkExtraPaths is stricter, and names the path
		return nil, err
	}
	source.limited = false
	archive.RegisterDecompressor(zip.Deflate, newInflater)
	return archive, nil
}

func readExtras(data *io.SectionReader) ([]Extra, error) {
	if data.Size() == 0 {
		return nil, nil
	}
	archive, err := openZip(data)
	if err != nil {
		return nil, err
	}

	var extras []Extra
	var paths []string
	var stored, inflated int64
	for _, file := range archive.File {
		if strings.HasSuffix(file.Name, "/") && file.UncompressedSize64 == 0 {
			continue // folders are implied by their files
		}
		if err := checkZipEntry(file); err != nil {
			return nil, fmt.Errorf("%q: %w", file.Name, err)
		}
		extra := Extra{Path: file.Name, Size: int64(file.UncompressedSize64), file: file}
		extras, paths = append(extras, extra), append(paths, file.Name)
		stored += int64(file.CompressedSize64)
		if extra.compressed() {
			inflated += extra.Size
		}
	}
	if stored > data.Size() {
		return nil, fmt.Errorf("the entries overlap: they claim %d bytes of a %d-byte archive", stored, data.Size())
	}
	slices.Sort(paths)
	slices.SortFunc(extras, func(a, b Extra) int { return strings.Compare(a.Path, b.Path) })
	return extras, errors.Join(checkInflatedSize(inflated), checkExtraPaths(paths))
}

func checkZipEntry(file *zip.File) error {
	switch {
	case !file.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case file.Flags&zipFlagEncrypted != 0:
		return errors.New("it is encrypted")
	case file.Method != zip.Store && file.Method != zip.Deflate:
		return fmt.Errorf("compression method %d is neither store nor deflate", file.Method)
	case max(file.UncompressedSize64, file.CompressedSize64) > MaxContentBytes:
		return fmt.Errorf("its size is %w", ErrTooLarge)
	case file.Method == zip.Store && file.UncompressedSize64 != file.CompressedSize64:
		return errors.New("it is stored, yet its two sizes differ")
	}
	return nil
}
