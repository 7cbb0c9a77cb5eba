package codec

import (
	"io"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

// A Package is an opened .mpkg file. Its methods may be called concurrently,
// for as long as the source it was opened on stays readable and unchanged.
type Package struct {
	source io.ReaderAt
	data   []byte // the same bytes, when they are in memory

	digest        manifest.Digest
	contentDigest []byte
	manifest      manifest.Manifest
	startOffset   int64
	mastVersion   mast.Version
	segments      []Segment
	sections      Sections

	forest lazy[*mast.Forest]
	extras lazy[[]Extra]
}

// A Segment locates one rodata segment, in stored form.
type Segment struct {
	Base uint32 `json:"base"` // in words
	Span
}

// Digest returns the package digest as the file states it.
func (p *Package) Digest() manifest.Digest { return p.digest }

// Size returns the length of the file.
func (p *Package) Size() int64 { return p.sections.Extras.end() }

// Sections returns where each part lies.
func (p *Package) Sections() Sections { return p.sections }

// Segments returns the rodata segments by base. Read one with Reader or Bytes.
func (p *Package) Segments() []Segment { return slices.Clone(p.segments) }

// Manifest returns the package's metadata as a canonical manifest.
func (p *Package) Manifest() *manifest.Manifest {
	m := p.manifest
	m.Dependencies = slices.Clone(m.Dependencies)
	return &m
}

// Dependency returns the record of the dependency called name.
func (p *Package) Dependency(name string) (manifest.Dependency, bool) {
	for _, dependency := range p.manifest.Dependencies {
		if dependency.Name == name {
			return dependency, true
		}
	}
	return manifest.Dependency{}, false
}

// Reader streams a span of the package.
func (p *Package) Reader(span Span) *io.SectionReader {
	return io.NewSectionReader(p.source, span.Offset, span.Size)
}

// Bytes returns a span of the package. After Parse it is a part of the input, not a copy.
func (p *Package) Bytes(span Span) ([]byte, error) {
	if span.Offset < 0 || span.Size < 0 || span.Size > p.Size()-span.Offset {
		return nil, faultf("span", span.Offset, "%d bytes are not within the package", span.Size)
	}
	if p.data != nil {
		return p.data[span.Offset:span.end():span.end()], nil
	}
	data := make([]byte, span.Size)
	if err := readFull(p.source, data, span.Offset); err != nil {
		return nil, err
	}
	return data, nil
}

// A lazy holds a result that is worked out once, on first use.
type lazy[T any] struct {
	once  sync.Once
	value T
	err   error
}

func (l *lazy[T]) get(compute func() (T, error)) (T, error) {
	l.once.Do(func() { l.value, l.err = compute() })
	return l.value, l.err
}
