package codec

import (
	"bytes"
	"io"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/rodata"
)

// Open reads the header and metadata of the size bytes in source and finds the
// sections. A fault in them is a *FormatError. Open checks no HMAC.
func Open(source io.ReaderAt, size int64) (*Package, error) {
	d := decoder{cursor: newCursor(source, size), p: &Package{source: source}}
	for _, step := range []func(){
		d.readPreamble, d.readSegmentRecords, d.readDependencyRecords,
		d.readMetadata, d.findSegments, d.readDependencies, d.findComponent, d.findForest, d.findExtras,
	} {
		step()
		if d.err != nil {
			return nil, d.err
		}
	}
	return d.p, nil
}

// Parse is Open for a package in memory. The Package shares data and copies none of its sections.
func Parse(data []byte) (*Package, error) {
	p, err := Open(bytes.NewReader(data), int64(len(data)))
	if err == nil {
		p.data = data
	}
	return p, err
}

type decoder struct {
	*cursor
	p *Package

	nameLength, versionLength, midenVersionLength int
	dependencies                                  []dependencyRecord

	// contentOffset is where the next record's data must begin.
	contentOffset int64
}

type dependencyRecord struct {
	vendored                                bool
	nameLength, versionLength, digestLength int
}

func (d *decoder) readPreamble() {
	magic := string(d.bytes("magic", int(min(d.size, digestOffset))))
	if !strings.HasPrefix(Magic, magic) {
		d.require(false, "%w: it begins with %q", ErrNotPackage, magic)
	}
	d.p.digest = manifest.Digest(d.bytes("digest", macSize))

	schema := d.byte("schema_version")
	d.require(schema == SchemaVersion, "this midenpkg reads version %d, not %d", SchemaVersion, schema)

	m := &d.p.manifest
	m.Kind = manifest.Kind(d.byte("type"))
	d.require(m.Kind <= manifest.Program, "%d is neither library (0) nor program (1)", m.Kind)

	features := d.byte("features")
	d.require(features&^(featureDocs|featureDebug) == 0, "0x%02x has unknown bits", features)
	m.Docs, m.Debug = features&featureDocs != 0, features&featureDebug != 0

	d.nameLength = d.stringLength("name_len")
	d.versionLength = d.stringLength("version_len")
	d.midenVersionLength = d.stringLength("miden_version_len")

	d.p.startOffset = d.offset
	copy(m.Start[:], d.bytes("start", len(m.Start)))
	d.require(m.Kind == manifest.Library || !m.Start.IsZero(), "a program needs an entrypoint")
}

func (d *decoder) stringLength(field string) int {
	n := d.count(field, MaxStringBytes, "bytes")
	d.contentOffset += int64(n)
	return n
}

// readOffset demands that a record's data follows the previous one's, so that no bytes hide between them.
func (d *decoder) readOffset(field string) {
	offset := int64(d.uint32(field))
	d.require(offset == d.contentOffset, "it is %d, but the data before it ends at %d", offset, d.contentOffset)
}

func (d *decoder) readSegmentRecords() {
	for n := d.count("num_segments", MaxSegments, "segments"); n > 0 && d.err == nil; n-- {
		d.readOffset("segment offset")
		base := d.uint32("segment base")
		if last := len(d.p.segments) - 1; last >= 0 {
			d.check(checkBaseOrder(d.p.segments[last].Base, base))
		}
		size := int64(d.uint32("segment size"))
		d.check(rodata.CheckExtent(base, size))
		d.p.segments = append(d.p.segments, Segment{Base: base, Span: Span{Size: size}})
		d.contentOffset += size
	}
}

func (d *decoder) readDependencyRecords() {
	for n := d.count("num_dependencies", MaxDependencies, "dependencies"); n > 0 && d.err == nil; n-- {
		d.readOffset("dependency offset")
		flags := d.byte("dependency flags")
		d.require(flags&^flagVendored == 0, "0x%02x has unknown bits", flags)
		record := dependencyRecord{
			vendored:      flags == flagVendored,
			nameLength:    d.stringLength("dependency name_len"),
			versionLength: d.stringLength("dependency version_len"),
			digestLength:  d.stringLength("dependency digest_len"),
		}
		d.require(record.digestLength == 0 || record.digestLength == macSize, "it is %d, not 0 or %d", record.digestLength, macSize)
		d.dependencies = append(d.dependencies, record)
	}
	d.p.contentDigest = d.bytes("content_digest", macSize)
	d.p.sections.Header = d.since(0)
}

func (d *decoder) text(field string, length int, check func(string) error) string {
	text := string(d.bytes(field, length))
	d.check(check(text))
	return text
}

func (d *decoder) readMetadata() {
	start, m := d.offset, &d.p.manifest
	d.begin("content", 0)
	d.check(checkContentSize(d.size - start))
	m.Name = d.text("name", d.nameLength, manifest.CheckName)
	m.Version = d.text("version", d.versionLength, manifest.CheckVersion)
	if d.midenVersionLength > 0 {
		m.MidenVersion = d.text("miden_version", d.midenVersionLength, manifest.CheckVersion)
	}
	d.p.sections.Metadata = d.since(start)
}

func (d *decoder) findSegments() {
	start := d.offset
	for i := range d.p.segments {
		d.p.segments[i].Offset = d.offset
		d.skip("segment data", d.p.segments[i].Size)
	}
	d.p.sections.Rodata = d.since(start)
}

func (d *decoder) readDependencies() {
	start, previous := d.offset, ""
	for _, record := range d.dependencies {
		dependency := manifest.Dependency{Vendored: record.vendored}
		dependency.Name = d.text("dependency name", record.nameLength, manifest.CheckName)
		d.require(previous < dependency.Name, "%q must sort after %q", dependency.Name, previous)
		dependency.Requirement = d.text("dependency version", record.versionLength, checkRequirement)
		if record.digestLength > 0 {
			dependency.Digest = new(manifest.Digest(d.bytes("dependency digest", macSize)))
		}
		d.p.manifest.Dependencies = append(d.p.manifest.Dependencies, dependency)
		previous = dependency.Name
	}
	d.p.sections.Dependencies = d.since(start)
}

func checkRequirement(text string) error {
	_, err := semreq.Parse(text)
	return err
}

func (d *decoder) findExtras() {
	d.p.sections.Extras = Span{Offset: d.offset, Size: d.size - d.offset}
	if d.offset < d.size {
		for _, want := range []byte(zipPrefix) { // one by one, so that a stray byte is not taken for a zip cut short
			d.require(d.bytes("extras", 1)[0] == want, "what follows the forest is not a zip archive")
		}
	}
}
