package masp

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// What follows the header of a Format3 package.
const (
	libraryTag = "LIB\x00"
	programTag = "PRG\x00"
)

// Decode reads data, which must be exactly one package. The result shares the
// bytes of its forest and sections with data. An error is a [*FormatError].
func Decode(data []byte) (*Package, error) {
	d := newDecoder(data)
	d.readHeader()
	if err := fault(d.Reader); err != nil {
		return nil, err
	}
	start := d.Offset()
	forest, size, err := mast.DecodePrefix(data[start:])
	if e, ok := errors.AsType[*mast.FormatError](err); ok {
		return nil, &FormatError{Offset: start + e.Offset, Field: "forest: " + e.Field, Err: e.Err}
	} else if err != nil {
		return nil, &FormatError{Offset: start, Field: "forest", Err: err}
	}
	d.takeForest(forest, size)
	d = d.inEitherDialect((*decoder).readTrailer)
	if err := fault(d.Reader); err != nil {
		return nil, err
	}
	return &d.Package, nil
}

func (d *decoder) readHeader() {
	if found := d.Take("magic", min(int64(len(Magic)), d.Remaining())); string(found) != Magic {
		d.Failf(0, "magic", "%w: %s", ErrNotPackage, describeMagic(found))
	}
	version := d.Take("format version", 3)
	if d.Err() != nil {
		return
	}
	d.check(int64(len(Magic)), "format version", checkFormat(version))
	d.setFormat(Format(version[0]))
	d.Name = d.Str("name")
	if !d.form.Artifact || d.Bool("version") {
		d.Version = d.readVersion("version")
	}
	if d.Bool("description") {
		d.Description = new(d.Str("description"))
	}
	d.Kind = d.readKind("kind")
	if d.form.Artifact {
		at := d.Offset()
		switch tag := d.Take("artifact tag", int64(len(libraryTag))); string(tag) {
		case programTag:
			d.Program = &Program{}
		case libraryTag:
		default:
			d.Failf(at, "artifact tag", "want %q or %q, found %q", libraryTag, programTag, tag)
		}
	}
	d.endSpan("header", "")
}

func describeMagic(found []byte) string {
	switch {
	case len(found) == 0:
		return "the file is empty"
	case bytes.HasPrefix(found, []byte(mast.Magic)):
		return "it is a MAST forest, program or library with no package around it"
	case string(found) == "MIDEN":
		return "it is a .mpkg package"
	default:
		return fmt.Sprintf("want %q, found %q", Magic, found)
	}
}

func (d *decoder) readVersion(field string) string {
	at := d.Offset()
	version := d.Str(field)
	if _, err := semreq.ParseVersion(version); err != nil {
		d.Failf(at, field, "%.100q is not a semantic version", version)
	}
	return version
}

func (d *decoder) readKind(field string) Kind {
	kinds := d.Format.kinds()
	return kinds[d.tag(field, 0, len(kinds))]
}

// takeForest passes over a forest that has been decoded already.
func (d *decoder) takeForest(forest *mast.Forest, size int) {
	if v := forest.Version(); !d.Format.Holds(v) {
		d.Failf(d.Offset(), "forest", "no Miden VM reads MAST %s (Miden VM %s) inside MASP %s (Miden VM %s)",
			v, v.VMReleases(), d.Format, d.Format.VMReleases())
	}
	if d.everyReaderHas(release.OrderedNodes) {
		d.check(d.Offset(), "forest", checkNodeOrder(forest))
	}
	d.forest, d.forestBytes = forest, d.Take("forest", int64(size))
	d.rootDigests, d.rootNodes = map[mast.Digest]bool{}, map[uint32]mast.Digest{}
	for _, root := range forest.Roots() {
		d.rootDigests[root.Digest], d.rootNodes[root.Node] = true, root.Digest
	}
	d.endSpan("forest", "")
}

// readTrailer reads all that follows the forest.
func (d *decoder) readTrailer() {
	switch {
	case d.Program != nil:
		d.readProgram()
		d.endSpan("program", "")
	case !d.form.Modules:
		d.Library = d.readExports(libraryTable)
		d.endSpan("library", "")
	}
	d.Exports = d.readExports(manifestTable)
	d.endSpan("exports", "")
	if d.form.Modules {
		d.readModules()
		d.endSpan("modules", "")
	}
	d.readDependencies()
	d.endSpan("dependencies", "")
	if d.form.Modules {
		d.readEntrypoint()
		d.endSpan("entrypoint", "")
	}
	at := d.Offset()
	sections := d.Count("sections", 1)
	d.endSpan("sections", "")
	d.Sections = repeat(d, at, "sections", sections, d.readSection)
	d.expectEnd("end of package")
}

func (d *decoder) readSection() Section {
	at := d.Offset()
	s := Section{ID: d.Str("section id")}
	if d.everyReaderHas(release.PlainSectionIDs) {
		d.check(at, "section id", checkSectionID(s.ID))
	}
	s.Data = d.Bytes("section data")
	if s.ID == debugSection && d.Err() == nil {
		d.checkDebugSection(at, s.Data)
	}
	d.endSpan("section", s.ID)
	return s
}

func (d *decoder) readProgram() {
	at := d.Offset()
	d.Program.Kernel = repeat(d, at, "kernel", int(d.U8("kernel")), func() mast.Digest { return d.Word("kernel") })
	d.Program.Entry = d.readRootNode("entry node")
}

func (d *decoder) readRootNode(field string) uint32 {
	at := d.Offset()
	node := d.U32(field)
	if _, ok := d.rootNodes[node]; !ok {
		d.Failf(at, field, "node %d is not a root of the forest", node)
	}
	return node
}

func (d *decoder) readModules() {
	seen := nameSet{}
	d.Modules = list(d, "modules", func() Module {
		at := d.Offset()
		m := Module{Path: d.readPath("module path")}
		d.check(at, "module path", seen.add(d.pathKey(m.Path)))
		submodules := nameSet{}
		m.Submodules = list(d, "submodules", func() string {
			at := d.Offset()
			name := d.readName("submodule name")
			if d.form.RecursiveTypes {
				d.check(at, "submodule name", submodules.add(name))
			}
			return name
		})
		return m
	})
}

func (d *decoder) readDependencies() {
	seen := nameSet{}
	d.Dependencies = list(d, "dependencies", func() Dependency {
		at := d.Offset()
		dep := Dependency{Name: d.Str("dependency name")}
		if !d.form.Artifact {
			d.check(at, "dependency name", seen.add(dep.Name))
			dep.Kind, dep.Version = d.readKind("dependency kind"), d.readVersion("dependency version")
		}
		dep.Digest = d.Word("dependency digest")
		return dep
	})
}

func (d *decoder) readEntrypoint() {
	const field = "entrypoint"
	at := d.Offset()
	if d.Bool(field) {
		d.Entrypoint = d.readPath(field)
	}
	entry, found := d.Entrypoint, d.Entrypoint == ""
	for _, e := range d.Exports {
		if e.Kind != ProcedureExport {
			continue
		}
		found = found || e.Path == entry
		if e.Path != entry && masmpath.IsMain(e.Path) {
			if entry != "" {
				d.Failf(at, field, "both %q and %q claim to be the entry", entry, e.Path)
			}
			entry = e.Path
		}
	}
	if !found {
		d.Failf(at, field, "%q is not an exported procedure", entry)
	}
}
