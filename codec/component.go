package codec

import (
	"bytes"
)

const (
	componentPreamble = "\x00asm\x0d\x00\x01\x00"

	// lastSectionID is the highest that the component model defines.
	lastSectionID = 12
	// forestFirstByte is no section id, so it marks the end of the component.
	forestFirstByte = 'M'
)

// skipComponent walks a component's top-level sections, up to the forest or the end of the input.
func skipComponent(c *cursor) {
	start := c.offset
	preamble := c.bytes("wit", len(componentPreamble))
	c.require(string(preamble) == componentPreamble, "%q does not begin a WebAssembly component", preamble)
	for c.err == nil && c.offset < c.size && c.peek("wit section id") != forestFirstByte {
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
func checkComponent(data []byte) error {
	c := newCursor(bytes.NewReader(data), int64(len(data)))
	skipComponent(c)
	c.require(c.offset == c.size, "%d is no section of a component", forestFirstByte)
	return c.err
}

// Component returns the binary WIT package, the bytes of component.wasm.
func (p *Package) Component() ([]byte, error) { return p.Bytes(p.sections.Component) }

func (p *Package) verifyComponent() error {
	data, err := p.Component()
	if err != nil {
		return err
	}
	return checkComponent(data)
}
