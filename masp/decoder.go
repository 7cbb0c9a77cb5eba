package masp

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// A decoder fills in a Package. Its Reader keeps the first fault.
type decoder struct {
	*midenwire.Reader
	Package

	form        release.Container
	groupSize   int // of the recursive type being read; 0 outside one
	debugSeen   bool
	items       int // counted against MaxItems
	spanStart   int64
	rootDigests map[mast.Digest]bool
	rootNodes   map[uint32]mast.Digest
}

func newDecoder(data []byte) *decoder { return &decoder{Reader: midenwire.NewReader(data)} }

func (d *decoder) setFormat(f Format) { d.Format, d.form = f, f.form() }

// everyReaderHas reports whether all releases that read the format keep a rule, so that a file which breaks it is damaged.
func (d *decoder) everyReaderHas(rule release.Rules) bool {
	return !slices.ContainsFunc(d.Format.readers(), func(r *release.Row) bool { return !r.Has(rule) })
}

// pathKey returns what makes two paths the same. Where the digest covers them, that is their canonical form.
func (d *decoder) pathKey(path string) string {
	if d.Format.digest() == release.DependencyDigest {
		return masmpath.Canonical(path, true)
	}
	return path
}

// fork returns a decoder that goes on from the same place without disturbing d.
func (d *decoder) fork() *decoder {
	reader, other := *d.Reader, *d
	other.Reader, other.spans = &reader, d.Spans()
	if d.Program != nil {
		other.Program = new(*d.Program)
	}
	return &other
}

// inEitherDialect runs read with the form of types that the input turns out to
// have. Miden VM 0.22.0 changed it, and left both version numbers as they were.
// If neither form reads, the result is the attempt that got further.
func (d *decoder) inEitherDialect(read func(*decoder)) *decoder {
	named, unnamed := d.Format.typeDialects(d.forest.Version())
	first := d.fork()
	first.UnnamedTypes = !named
	read(first)
	if first.Err() == nil || !named || !unnamed {
		return first
	}
	second := d.fork()
	second.UnnamedTypes = true
	read(second)
	return further(first, second)
}

// typeDialects reports which forms of types some release writes around MAST version v in format f.
func (f Format) typeDialects(v mast.Version) (named, unnamed bool) {
	for _, r := range f.readersOf(v) {
		named = named || r.Has(release.NamedTypes)
		unnamed = unnamed || !r.Has(release.NamedTypes)
	}
	return named, unnamed
}

// further picks the better of two attempts, of which the first has failed.
func further(failed, other *decoder) *decoder {
	if other.Err() == nil || fault(other.Reader).Offset > fault(failed.Reader).Offset {
		return other
	}
	return failed
}

// check records err, if any, as a fault in the field that began at offset.
func (d *decoder) check(offset int64, field string, err error) {
	if err != nil {
		d.Failf(offset, field, "%w", err)
	}
}

func (d *decoder) endSpan(name, section string) {
	d.spans = append(d.spans, Span{name, section, d.spanStart, d.Offset() - d.spanStart})
	d.spanStart = d.Offset()
}

// list reads a counted list. The slice grows as entries turn up, since the count is a claim.
func list[T any](d *decoder, field string, item func() T) []T {
	at := d.Offset()
	return repeat(d, at, field, d.Count(field, 1), item)
}

func repeat[T any](d *decoder, at int64, field string, n int, item func() T) []T {
	d.spend(at, field, n)
	var items []T
	for ; n > 0 && d.Err() == nil; n-- {
		items = append(items, item())
	}
	return items
}

func (d *decoder) spend(at int64, field string, items int) {
	if d.items += min(items, MaxItems+1); d.items > MaxItems {
		d.Failf(at, field, "the package's lists exceed the limit of %d entries", MaxItems)
	}
}

// tag reads a byte that must be one of count values from first, and returns its place among them.
func (d *decoder) tag(field string, first, count int) uint8 {
	tag := int(d.U8(field))
	if tag < first || tag >= first+count {
		d.Failf(d.Offset()-1, field, "unknown value %d", tag)
		return 0
	}
	return uint8(tag - first)
}

func (d *decoder) expectEnd(field string) {
	if d.Remaining() > 0 {
		d.Failf(d.Offset(), field, "%d more bytes follow", d.Remaining())
	}
}

// A nameSet refuses a name that comes twice.
type nameSet map[string]bool

func (s nameSet) add(name string) error {
	if s[name] {
		return fmt.Errorf("%q is listed twice", name)
	}
	s[name] = true
	return nil
}

func (d *decoder) readPath(field string) string {
	at := d.Offset()
	path := d.Take(field, int64(d.U16(field)))
	if !utf8.Valid(path) {
		d.Failf(at, field, "not UTF-8")
	}
	parts, err := masmpath.Split(string(path))
	d.check(at, field, err)
	// These readers put such a part in quotes, and then cannot read it.
	if d.form.Modules && slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(part, `"`) }) {
		d.Failf(at, field, "%q has a quote inside a name", path)
	}
	return string(path)
}

func (d *decoder) readName(field string) string {
	at := d.Offset()
	name := d.Str(field)
	d.check(at, field, masmpath.CheckName(name))
	return name
}
