package masp

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// Encode returns the package as a file. Lists keep their order. It refuses what
// [Decode] would refuse, and a type that the format cannot express. Fields that
// the format has no place for are ignored.
func (p *Package) Encode() ([]byte, error) {
	if p.forest == nil {
		return nil, errNoForest
	}
	e := p.newEncoder()
	e.header(p)
	e.b = append(e.b, p.forestBytes...)
	e.trailer(p)
	if e.err != nil {
		return nil, e.err
	}

	// Reading the result keeps the rules in one place. The forest needs no second look.
	d := newDecoder(e.b)
	d.readHeader()
	d.takeForest(p.forest, len(p.forestBytes))
	d.UnnamedTypes = e.unnamed
	d.readTrailer()
	if err := fault(d.Reader); err != nil {
		return nil, fmt.Errorf("%s: %w", err.Field, err.Err)
	}
	return e.b, nil
}

// An encoder keeps its first error and goes on.
type encoder struct {
	b       []byte
	err     error
	format  Format
	form    release.Container
	unnamed bool
}

func (p *Package) newEncoder() *encoder {
	named, unnamed := p.Format.typeDialects(p.forest.Version())
	return &encoder{format: p.Format, form: p.Format.form(), unnamed: unnamed && (p.UnnamedTypes || !named)}
}

func (e *encoder) failf(format string, args ...any) {
	if e.err == nil {
		e.err = fmt.Errorf(format, args...)
	}
}

func (e *encoder) u8(v uint8)   { e.b = append(e.b, v) }
func (e *encoder) u16(v uint16) { e.b = binary.LittleEndian.AppendUint16(e.b, v) }
func (e *encoder) u32(v uint32) { e.b = binary.LittleEndian.AppendUint32(e.b, v) }
func (e *encoder) count(n int)  { e.b = midenwire.AppendCount(e.b, n) }
func (e *encoder) str(s string) { e.b = midenwire.AppendBytes(e.b, s) }

// flag writes and returns set, so that it can open an optional value.
func (e *encoder) flag(set bool) bool {
	if set {
		e.u8(1)
	} else {
		e.u8(0)
	}
	return set
}

// shortCount writes a count that has one byte.
func (e *encoder) shortCount(what string, n int) {
	if n > math.MaxUint8 {
		e.failf("%d %s exceed the limit of %d", n, what, math.MaxUint8)
	}
	e.u8(uint8(n))
}

func (e *encoder) path(path string) {
	if len(path) > math.MaxUint16 {
		e.failf("a path of %d bytes exceeds the limit of %d", len(path), math.MaxUint16)
	}
	e.b = append(binary.LittleEndian.AppendUint16(e.b, uint16(len(path))), path...)
}

func (e *encoder) kind(k Kind) {
	tag := slices.Index(e.format.kinds(), k)
	if tag < 0 {
		e.failf("MASP %s has no kind %q", e.format, k)
	}
	e.u8(uint8(tag))
}

func (e *encoder) header(p *Package) {
	e.b = append(append(e.b, Magic...), byte(p.Format), 0, 0)
	e.str(p.Name)
	if !e.form.Artifact || e.flag(p.Version != "") {
		e.str(p.Version)
	}
	if e.flag(p.Description != nil) {
		e.str(*p.Description)
	}
	e.kind(p.Kind)
	switch {
	case !e.form.Artifact && p.Program != nil:
		e.failf("MASP %s starts a program at an export, not at Program", p.Format)
	case p.Program != nil:
		e.b = append(e.b, programTag...)
	case e.form.Artifact:
		e.b = append(e.b, libraryTag...)
	}
}

func (e *encoder) trailer(p *Package) {
	switch {
	case p.Program != nil:
		e.shortCount("kernel procedures", len(p.Program.Kernel))
		for _, digest := range p.Program.Kernel {
			e.b = append(e.b, digest[:]...)
		}
		e.u32(p.Program.Entry)
	case !e.form.Modules:
		e.exports(p.Library, libraryTable)
	}
	e.manifest(p)
	e.sections(p.Sections)
}

func (e *encoder) manifest(p *Package) {
	e.exports(p.Exports, manifestTable)
	if e.form.Modules {
		e.modules(p.Modules)
	}
	e.count(len(p.Dependencies))
	for _, dep := range p.Dependencies {
		e.str(dep.Name)
		if !e.form.Artifact {
			e.kind(dep.Kind)
			e.str(dep.Version)
		}
		e.b = append(e.b, dep.Digest[:]...)
	}
	if e.form.Modules && e.flag(p.Entrypoint != "") {
		e.path(p.Entrypoint)
	}
}

func (e *encoder) sections(sections []Section) {
	e.count(len(sections))
	for _, s := range sections {
		e.str(s.ID)
		e.b = midenwire.AppendBytes(e.b, s.Data)
	}
}

func (e *encoder) modules(modules []Module) {
	e.count(len(modules))
	for _, m := range modules {
		e.path(m.Path)
		e.count(len(m.Submodules))
		for _, name := range m.Submodules {
			e.str(name)
		}
	}
}
