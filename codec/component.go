package codec

import (
	"errors"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit"
)

const (
	componentPreamble = "\x00asm\x0d\x00\x01\x00"

	// lastSectionID is the highest that the component model defines.
	lastSectionID = 12
	// forestFirstByte is no section id, so it marks the end of the component.
	forestFirstByte = 'M'

	// maxComponentSections ends a walk over endless empty sections. WIT needs two
	// for each interface or world, and has under a million of those.
	maxComponentSections = 1 << 21
)

// skipComponent walks a component's top-level sections, up to the forest or the end of the input.
func skipComponent(c *cursor) {
	start := c.offset
	preamble := c.bytes("wit", len(componentPreamble))
	c.require(string(preamble) == componentPreamble, "%q does not begin a WebAssembly component", preamble)
	for sections := int64(1); c.err == nil && c.offset < c.size && c.peek("wit section id") != forestFirstByte; sections++ {
		c.check(checkLimit(sections, maxComponentSections, "sections of WIT"))
		id := c.byte("wit section id")
		c.require(id <= lastSectionID, "%d is no section of a component", id)
		size, _ := c.leb128("wit section size", MaxComponentBytes, "bytes")
		c.skip("wit section", int64(size))
		c.check(checkLimit(c.offset-start, MaxComponentBytes, "bytes of WIT"))
	}
}

func (d *decoder) findComponent() {
	start := d.offset
	skipComponent(d.cursor)
	d.p.sections.Component = d.since(start)
}

// checkComponent reports whether data can stand as a package's WIT section.
// It has no place in a package yet, so offsets count from its own start.
func checkComponent(data []byte) error {
	if err := checkLimit(int64(len(data)), MaxComponentBytes, "bytes of WIT"); err != nil {
		return err
	}
	_, err := decodeComponent(data, 0)
	return err
}

func decodeComponent(data []byte, start int64) (*wit.Package, error) {
	pkg, err := wit.Decode(data)
	fault, ok := errors.AsType[*wit.FormatError](err)
	if !ok {
		return pkg, err
	}
	cause := errors.New(fault.Message)
	if fault.Hint != "" {
		cause = diag.WithHint(cause, "%s", fault.Hint)
	}
	return nil, &FormatError{Offset: start + fault.Offset, Field: "wit " + fault.Field, Err: cause}
}

// Component returns the binary WIT package, the bytes of component.wasm.
func (p *Package) Component() ([]byte, error) { return p.Bytes(p.sections.Component) }

// WIT validates and decodes the package's WIT, anew on each call. A fault in it
// is a *[FormatError].
func (p *Package) WIT() (*wit.Package, error) {
	data, err := p.Component()
	if err != nil {
		return nil, err
	}
	return decodeComponent(data, p.sections.Component.Offset)
}

func (p *Package) verifyComponent() error {
	_, err := p.WIT()
	return err
}
