// Package pkgtest makes small packages for tests.
package pkgtest

import (
	"io"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
)

// Component is the binary form of "package demo:empty; world empty {}".
const Component = "\x00asm\x0d\x00\x01\x00" +
	"\x07\x1b\x01\x41\x02\x01\x41\x00\x04\x00\x10demo:empty/empty\x04\x00" +
	"\x0b\x0b\x01\x00\x05empty\x03\x00\x00" +
	"\x00\x10\x0cpackage-docs\x01{}"

// Data makes a section of text, as segments and extras need.
func Data(text string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
}

// Contents describes a library with no code, for a test to add to. Dependencies must be sorted by name.
func Contents(name, version string, dependencies ...manifest.Dependency) *codec.Contents {
	return &codec.Contents{
		Manifest:  &manifest.Manifest{Name: name, Version: version, Dependencies: dependencies},
		Component: []byte(Component),
	}
}

// Library encodes what Contents describes.
func Library(tb testing.TB, name, version string, dependencies ...manifest.Dependency) []byte {
	tb.Helper()
	contents := Contents(name, version, dependencies...)
	extras, err := supplement.Add(nil, contents.Manifest)
	if err != nil {
		tb.Fatal(err)
	}
	contents.Extras = extras
	return Marshal(tb, contents)
}

// Marshal encodes contents or fails the test.
func Marshal(tb testing.TB, contents *codec.Contents) []byte {
	tb.Helper()
	data, err := codec.Marshal(contents)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// Parse opens data or fails the test.
func Parse(tb testing.TB, data []byte) *codec.Package {
	tb.Helper()
	p, err := codec.Parse(data)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// Vendor returns data as the file that vendors it.
func Vendor(tb testing.TB, data []byte) codec.File {
	tb.Helper()
	return codec.File{Path: codec.VendorPath(Parse(tb, data).Manifest()), Data: Data(string(data))}
}
