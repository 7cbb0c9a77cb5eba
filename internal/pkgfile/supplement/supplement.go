// Package supplement reads and writes etc/midenpkg.toml, which holds the keys of
// a manifest that the .mpkg header has no field for. Start with [Manifest].
//
// A build writes the file only if the manifest has such keys, and unpacking
// puts them back in the manifest. A file of that name that lacks the marker, or
// does not parse, is an ordinary file and says nothing about the package.
package supplement

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	// Path is the file's place under etc/.
	Path = "midenpkg.toml"

	// MaxReadmeBytes caps the file that the readme key names, so that it can be shown whole.
	MaxReadmeBytes = 1 << 20

	// marker is the file's first line.
	marker = "# Written by midenpkg from manifest.toml.\n"

	// maxBytes holds the names of the most dependencies that a package may have.
	maxBytes = 1 << 20

	// maxKeys bounds the TOML decoder's time, which is quadratic in their number.
	maxKeys = 4096
)

// content is the file's keys. A reader ignores those that it does not know.
type content struct {
	manifest.About
	Provided []string `toml:"provided"`
}

// Encode returns the file for m, or nil if the header holds all of m.
// The same manifest gives the same bytes in every release.
func Encode(m *manifest.Manifest) []byte {
	var provided []string
	for _, d := range m.Dependencies {
		if d.Provided {
			provided = append(provided, d.Name)
		}
	}
	var out bytes.Buffer
	out.WriteString(m.About.Encode())
	if len(provided) > 0 {
		fmt.Fprintf(&out, "provided = %s\n", tomltree.QuoteList(provided))
	}
	if out.Len() == 0 {
		return nil
	}
	return append([]byte(marker), out.Bytes()...)
}

// applyTo puts the keys in m, which came from the header.
func (c *content) applyTo(m *manifest.Manifest) {
	m.About = c.About
	slices.Sort(c.Provided)
	for i := range m.Dependencies {
		_, m.Dependencies[i].Provided = slices.BinarySearch(c.Provided, m.Dependencies[i].Name)
	}
}

// Add returns extras with the file for m, if m needs one.
func Add(extras []codec.File, m *manifest.Manifest) ([]codec.File, error) {
	data := Encode(m)
	if data == nil {
		return extras, nil
	}
	if slices.ContainsFunc(extras, func(f codec.File) bool { return strings.EqualFold(f.Path, Path) }) {
		return nil, diag.WithHint(errors.New("etc/"+Path+" is in the way: a package keeps some of this manifest's keys under that name"),
			"rename or remove the file")
	}
	return append(extras, codec.File{Path: Path, Data: io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))}), nil
}

// Manifest returns the whole manifest of pkg: the header's, with the keys of the file.
func Manifest(pkg *codec.Package) (*manifest.Manifest, error) {
	m, _, err := read(pkg)
	return m, err
}

// Unpacked returns the manifest of pkg's unpacked folder, and whether it takes
// the file's place. It does so only if a build would write that very file again.
func Unpacked(pkg *codec.Package) (m *manifest.Manifest, replacesFile bool, err error) {
	m, data, err := read(pkg)
	if err != nil {
		return nil, false, err
	}
	if data == nil || !bytes.Equal(data, Encode(m)) || !buildAccepts(pkg, m.About) {
		return pkg.Manifest(), false, nil
	}
	return m, true, nil
}

// buildAccepts is false for a licence that only a later release knows, and for a readme that a build would refuse.
func buildAccepts(pkg *codec.Package, about manifest.About) bool {
	if about.License != "" && manifest.CheckLicense(about.License) != nil {
		return false
	}
	if about.Readme == "" {
		return true
	}
	path, inExtras := strings.CutPrefix(about.Readme, "etc/")
	readme, err := pkg.Extra(path)
	return inExtras && path != Path && err == nil && readme.Size <= MaxReadmeBytes
}

// read also returns the file's bytes, or nil if it is absent or an ordinary file.
func read(pkg *codec.Package) (*manifest.Manifest, []byte, error) {
	data, err := readFile(pkg)
	if err != nil {
		return nil, nil, err
	}
	var c content
	keys := bytes.Count(data, []byte("=")) + bytes.Count(data, []byte("\n"))
	if !bytes.HasPrefix(data, []byte(marker)) || keys > maxKeys || toml.Unmarshal(data, &c) != nil {
		return pkg.Manifest(), nil, nil //nolint:nilerr // it is an ordinary file
	}
	m := pkg.Manifest()
	c.applyTo(m)
	if m.Validate() != nil {
		return pkg.Manifest(), nil, nil //nolint:nilerr // it is an ordinary file
	}
	return m, data, nil
}

func readFile(pkg *codec.Package) ([]byte, error) {
	extra, err := pkg.Extra(Path)
	if errors.Is(err, fs.ErrNotExist) || err == nil && extra.Size > maxBytes {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	file, err := extra.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(file)
}
