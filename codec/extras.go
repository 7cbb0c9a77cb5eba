package codec

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/manifest"
)

// Folders under etc/ that the format gives a meaning.
const (
	DocsFolder   = "docs/"
	DebugFolder  = "debug/"
	VendorFolder = "vendor/"
)

const docsIndex = DocsFolder + "index.html"

// An Extra is a file of a package's etc/ folder.
type Extra struct {
	Path string // slash-separated, from etc/
	Size int64  // once inflated

	file *zip.File
}

// Open streams the file. Reading fails if it does not match its stated size or checksum.
func (e Extra) Open() (io.ReadCloser, error) { return e.file.Open() }

func (e Extra) compressed() bool { return e.file.Method != zip.Store }

// Extras lists the files under etc/ by path. Every path is safe to create, and
// the list is within MaxExtras and MaxInflatedBytes.
func (p *Package) Extras() ([]Extra, error) {
	extras, err := p.loadExtras()
	return slices.Clone(extras), err
}

// Extra returns the file at path under etc/. The error for a missing one is fs.ErrNotExist.
func (p *Package) Extra(path string) (Extra, error) {
	extras, err := p.loadExtras()
	if err != nil {
		return Extra{}, err
	}
	i, found := slices.BinarySearchFunc(extras, path, func(e Extra, path string) int { return strings.Compare(e.Path, path) })
	if !found {
		return Extra{}, fmt.Errorf("%q: %w", "etc/"+path, fs.ErrNotExist)
	}
	return extras[i], nil
}

func (p *Package) loadExtras() ([]Extra, error) {
	return p.extras.get(func() ([]Extra, error) {
		extras, err := readExtras(p.Reader(p.sections.Extras))
		if err != nil {
			return nil, p.extrasFault(err)
		}
		return extras, nil
	})
}

func (p *Package) extrasFault(err error) error {
	return &FormatError{Offset: p.sections.Extras.Offset, Field: "extras", Err: err}
}

// extraFault places err at the data of one extra.
func (p *Package) extraFault(e Extra, err error) error {
	offset, _ := e.file.DataOffset()
	return &FormatError{Offset: p.sections.Extras.Offset + offset, Field: "etc/" + e.Path, Err: err}
}

func checkInflatedSize(size int64) error {
	return checkLimit(size, MaxInflatedBytes, "bytes of inflated extras")
}

// checkExtraPaths demands that all the paths can be created side by side.
func checkExtraPaths(sorted []string) error {
	if err := checkLimit(int64(len(sorted)), MaxExtras, "files"); err != nil {
		return err
	}
	for i, path := range sorted {
		if err := pathrule.Check(path); err != nil {
			return fmt.Errorf("%.200q: %w", path, err)
		}
		if i > 0 && sorted[i-1] == path {
			return fmt.Errorf("%q is there twice", path)
		}
		if below, _ := slices.BinarySearch(sorted, path+"/"); below < len(sorted) && strings.HasPrefix(sorted[below], path+"/") {
			return fmt.Errorf("%q is both a file and a folder", path)
		}
	}
	return nil
}

// checkFeatures demands the extras that the header promises.
func checkFeatures(m *manifest.Manifest, extras []Extra) error {
	if m.Docs && !slices.ContainsFunc(extras, func(e Extra) bool { return e.Path == docsIndex }) {
		return errors.New("the docs flag is set, but there is no etc/" + docsIndex)
	}
	if m.Debug && !slices.ContainsFunc(extras, func(e Extra) bool { return strings.HasPrefix(e.Path, DebugFolder) }) {
		return errors.New("the debug flag is set, but there is nothing in etc/" + DebugFolder)
	}
	return nil
}
