// Package describe reads a .mpkg, a .masp or a bare MAST forest into one
// [Description], for the commands and the web page alike. Start with [Open].
// It touches no file system.
package describe

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// MaxDecodedBytes caps a .masp or a bare forest, which is decoded in memory.
const MaxDecodedBytes = codec.MaxForestBytes

// A Format is a kind of file.
type Format string

// The formats, by their usual extensions.
const (
	Mpkg   Format = "mpkg"
	Masp   Format = "masp"
	Forest Format = "mast"
)

// A File is an opened file of any of the formats.
type File interface {
	// Header says what the file is, at little cost.
	Header() Header
	// Describe reads everything but rodata and the contents of extras. It checks no HMAC.
	Describe() *Description
	// Content streams the whole file.
	Content() *io.SectionReader
	// Forest returns the code, with every digest recomputed.
	Forest() (*mast.Forest, error)
	// WITText returns the interface as WIT, or "" if the file has none.
	WITText() (string, error)
	// Verify makes every check that the format allows.
	Verify(ctx context.Context, opts VerifyOptions) error
	// CheckVM returns nil if a release loads the file, which has been verified. For a
	// .mpkg it is the export that loads, and needsVM says that only one made for vm does.
	CheckVM(vm release.VM) (needsVM bool, err error)
}

// VerifyOptions adjust [File.Verify].
type VerifyOptions struct {
	Progress func(done, total int64)
	Warn     func(warning string)
}

// ErrUnknownFormat means that a file begins with none of the three magics.
var ErrUnknownFormat = errors.New("not a .mpkg package, a .masp package or a MAST forest")

// Open tells the format by content and opens the size bytes in source.
func Open(source io.ReaderAt, size int64) (File, error) {
	head, err := io.ReadAll(io.NewSectionReader(source, 0, min(size, int64(len(codec.Magic)))))
	if err != nil {
		return nil, err
	}
	switch magic := string(head); {
	case size == 0:
		return nil, errors.New("the file is empty")
	case magic == codec.Magic[:len(magic)]: // codec reports a file that ends within it
		pkg, err := codec.Open(source, size)
		if err != nil {
			return nil, err
		}
		return Package{pkg}, nil
	case strings.HasPrefix(magic, masp.Magic):
		return decodeWhole(source, size, decodeUpstream)
	case strings.HasPrefix(magic, mast.Magic):
		return decodeWhole(source, size, decodeForest)
	}
	return nil, ErrUnknownFormat
}

func decodeWhole(source io.ReaderAt, size int64, decode func([]byte) (File, error)) (File, error) {
	if size > MaxDecodedBytes {
		return nil, fmt.Errorf("the file has %d bytes, and the limit for its format is %d", size, MaxDecodedBytes)
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(io.NewSectionReader(source, 0, size), data); err != nil {
		return nil, err
	}
	return decode(data)
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}
