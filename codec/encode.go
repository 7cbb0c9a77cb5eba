package codec

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

// Contents is what goes into a package. Bulk data is read as it is written out.
type Contents struct {
	Manifest  *manifest.Manifest // its Rodata, and each dependency's Path and Key, are not used
	Segments  []rodata.Segment   // by base, from rodata.Layout or rodata.Stored
	Component []byte             // the binary WIT package
	Forest    *mast.Forest       // from mast.Merge, or nil for no code
	Extras    []File             // in any order
}

// A File is to go under etc/.
type File struct {
	Path string // slash-separated, from etc/
	Data *io.SectionReader
}

// An Output receives a package, as an empty *os.File does. It is read back
// because the second HMAC's key is the first one's result.
type Output interface {
	io.ReaderAt
	io.WriterAt
}

// EncodeOptions adjust [Encode].
type EncodeOptions struct {
	// Progress, if set, is told how far the work is. Calls do not overlap.
	Progress func(done, total int64)
}

// Encode writes a package to out and returns it, opened on out. The same
// contents always give the same bytes. After an error, out holds no package.
//
// Vendored packages are checked against their names and pins; to verify them is up to the caller.
func Encode(ctx context.Context, out Output, contents *Contents, opts EncodeOptions) (*Package, error) {
	e, err := newEncoder(contents, out, opts.Progress)
	if err != nil {
		return nil, err
	}
	if err := e.write(ctx); err != nil {
		return nil, err
	}
	p, err := Open(out, e.end)
	if err != nil {
		return nil, err
	}
	if err := p.checkExtras(func(*Package) error { return nil }); err != nil {
		return nil, withoutOffset(err)
	}
	_, _ = p.forest.get(func() (*mast.Forest, error) { return e.Forest, nil })
	return p, nil
}

// withoutOffset drops the position in a file that the user never gets to see.
func withoutOffset(err error) error {
	if fault, ok := errors.AsType[*FormatError](err); ok {
		return fmt.Errorf("%s: %w", fault.Field, fault.Err)
	}
	return err
}

// Marshal encodes a package in memory.
func Marshal(contents *Contents) ([]byte, error) {
	var out memoryOutput
	if _, err := Encode(context.Background(), &out, contents, EncodeOptions{}); err != nil {
		return nil, err
	}
	return out, nil
}

type encoder struct {
	Contents
	forest []byte
	out    Output
	end    int64 // of what is written
	meter  meter
}

// newEncoder makes every check that needs no bulk data, so that a refusal is quick.
func newEncoder(contents *Contents, out Output, progress func(done, total int64)) (*encoder, error) {
	e := &encoder{Contents: *contents, out: out, meter: meter{report: progress}}
	if e.Forest == nil {
		e.Forest, _ = mast.Merge()
	}
	e.forest = e.Forest.Encode()
	e.Extras = slices.SortedFunc(slices.Values(e.Extras), func(a, b File) int { return strings.Compare(a.Path, b.Path) })

	if err := e.Manifest.Validate(); err != nil {
		return nil, err
	}
	segmentBytes, segmentErr := checkSegments(e.Segments)
	stored, compressible, extrasErr := checkFiles(e.Extras)
	known := segmentBytes + int64(len(e.Component)+len(e.forest)) + stored
	e.meter.total = 2 * (known + compressible)
	return e, errors.Join(segmentErr, extrasErr,
		checkStart(e.Forest, e.Manifest.Start),
		checkComponent(e.Component),
		checkLimit(int64(len(e.Manifest.Dependencies)), MaxDependencies, "dependencies"),
		checkLimit(int64(len(e.forest)), MaxForestBytes, "bytes of MAST"),
		checkContentSize(known))
}

func checkContentSize(size int64) error {
	if err := checkLimit(size, MaxContentBytes, "bytes of content"); err != nil {
		return fmt.Errorf("%w, which is as far as the format's 32-bit offsets reach", err)
	}
	return nil
}

func checkBaseOrder(previous, base uint32) error {
	if base <= previous {
		return fmt.Errorf("base 0x%x must be above the one before it, 0x%x", base, previous)
	}
	return nil
}

func checkSegments(segments []rodata.Segment) (size int64, err error) {
	for i, segment := range segments {
		err := rodata.CheckExtent(segment.Base, segment.Data.Size())
		if err == nil && i > 0 {
			err = checkBaseOrder(segments[i-1].Base, segment.Base)
		}
		if err != nil {
			return 0, fmt.Errorf("segment 0x%x: %w", segment.Base, err)
		}
		size += segment.Data.Size()
	}
	return size, checkLimit(int64(len(segments)), MaxSegments, "segments")
}

func checkFiles(files []File) (stored, compressible int64, err error) {
	paths := make([]string, len(files))
	var directory int64
	for i, file := range files {
		paths[i] = file.Path
		directory += int64(zipDirectoryHeaderSize + len(file.Path))
		if isVendorPath(file.Path) {
			stored += file.Data.Size()
		} else {
			compressible += file.Data.Size()
		}
	}
	err = errors.Join(checkExtraPaths(paths), checkInflatedSize(compressible),
		checkLimit(directory, MaxDirectoryBytes, "bytes of zip directory"))
	if err != nil {
		return 0, 0, fmt.Errorf("etc/: %w", err)
	}
	return stored, compressible, nil
}

func (e *encoder) write(ctx context.Context) error {
	header := encodeHeader(e.Manifest, e.Segments)
	contentDigest, err := e.writeContent(ctx, signedOffset+int64(len(header))+macSize)
	if err != nil {
		return err
	}
	if _, err := e.out.WriteAt(append(header, contentDigest...), signedOffset); err != nil {
		return err
	}

	signed := io.NewSectionReader(e.out, signedOffset, e.end-signedOffset)
	e.meter.total = e.meter.done + signed.Size()
	s := newStream(ctx, newPackageMAC(contentDigest), func(chunk []byte) error {
		e.meter.add(len(chunk))
		return nil
	})
	s.copyFrom(signed, 1, nil)
	digest, err := s.finish()
	if err != nil {
		return err
	}
	_, err = e.out.WriteAt(append([]byte(Magic), digest...), 0)
	return err
}

func (e *encoder) writeContent(ctx context.Context, start int64) (digest []byte, err error) {
	e.end = start
	s := newStream(ctx, newContentMAC(e.Manifest), func(chunk []byte) error {
		if err := checkContentSize(e.end - start + int64(len(chunk))); err != nil {
			return err
		}
		n, err := e.out.WriteAt(chunk, e.end)
		e.end += int64(n)
		e.meter.add(n)
		return err
	})
	s.writeStrings(metadataFields(e.Manifest))
	for _, segment := range e.Segments {
		s.copyFrom(segment.Data, rodata.ElementSize, func(part []byte, offset int64) error {
			if err := rodata.CheckElements(part, offset); err != nil {
				return fmt.Errorf("segment 0x%x: %w", segment.Base, err)
			}
			return nil
		})
	}
	for _, dependency := range e.Manifest.Dependencies {
		s.writeStrings(dependencyFields(dependency))
	}
	_, _ = s.Write(e.Component)
	_, _ = s.Write(e.forest)
	if len(e.Extras) > 0 && s.err == nil {
		s.fail(writeZip(ctx, s, e.Extras, e.meter.add))
	}
	return s.finish()
}

// A meter counts work for a progress callback.
type meter struct {
	done, total int64
	report      func(done, total int64)
}

func (m *meter) add(n int) {
	m.done += int64(n)
	if m.report != nil {
		m.report(min(m.done, m.total), m.total)
	}
}

type memoryOutput []byte

func (m *memoryOutput) WriteAt(p []byte, offset int64) (int, error) {
	if missing := int(offset) + len(p) - len(*m); missing > 0 {
		*m = append(*m, make([]byte, missing)...)
	}
	return copy((*m)[offset:], p), nil
}

func (m *memoryOutput) ReadAt(p []byte, offset int64) (int, error) {
	return bytes.NewReader(*m).ReadAt(p, offset)
}
