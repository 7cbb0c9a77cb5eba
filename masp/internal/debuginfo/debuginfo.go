// Package debuginfo checks the debug_info section of a .masp, versions 3 and 4:
// its layout, its limits and every index in it. From Miden VM 0.30 a package
// does not load if any of those is wrong. Nothing is kept of what the data says.
package debuginfo

import (
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

const (
	maxStringBytes = 4 << 10
	maxTypes       = 1_000_000
)

// A table is one of the lists that others refer to by index.
type table struct {
	name   string
	length int

	// A reference may come before its table, so the largest is tested at the end.
	needed   int64
	neededAt int64
}

type checker struct {
	*midenwire.Reader
	form   *release.Debug
	forest *mast.Forest

	base int64 // of the enclosing run of bytes, from which rows are aligned

	strings, files, locations, types, functions, sourceNodes table

	forestNodes []uint32 // by source node
	children    []child
}

// Check reads a whole section, and returns the forest's node for each source
// node. An error is a *midenwire.Error, whose offset counts from the section's data.
func Check(data []byte, form *release.Debug, forest *mast.Forest) ([]uint32, error) {
	c := &checker{
		Reader: midenwire.NewReader(data), form: form, forest: forest,
		strings: table{name: "string"}, files: table{name: "file"}, locations: table{name: "location"},
		types: table{name: "type"}, functions: table{name: "function"}, sourceNodes: table{name: "source node"},
	}
	c.U8("version")
	c.enclosed("size", c.readTables)
	if c.Remaining() > 0 {
		c.Failf(c.Offset(), "end", "%d more bytes follow", c.Remaining())
	}
	for _, t := range []table{c.strings, c.files, c.locations, c.types, c.functions, c.sourceNodes} {
		if t.needed > int64(t.length) {
			c.Failf(t.neededAt, t.name+" index", "%d is outside a table of %d", t.needed-1, t.length)
		}
	}
	c.checkChildren()
	return c.forestNodes, c.Err()
}

func (c *checker) readTables() {
	c.limit("size", int(c.Remaining()), c.form.MaxBytes)
	c.strings.length = c.list("strings", c.form.MaxStrings, func() { c.limit("string", len(c.Str("string")), maxStringBytes) })
	c.files.length = c.rows("files", 4, func() {
		c.index(&c.strings)
		c.Skip("file checksum", 32)
	})
	c.locations.length = c.rows("locations", 4, func() {
		c.index(&c.files)
		c.span("location")
	})
	c.types.length = c.list("types", maxTypes, c.readType)
	c.functions.length = c.rows("functions", 8, func() {
		c.Word("function root")
		c.paddedOptionalIndex(&c.sourceNodes)
		c.paddedOptionalIndex(&c.types)
		c.paddedOptionalIndex(&c.strings)
		c.index(&c.strings)
		c.index(&c.files)
		c.Skip("function position", 8)
	})
	c.Each("source nodes", 1, func() { c.enclosed("source node", c.readSourceNode) })
	c.sourceNodes.length = len(c.forestNodes)
	c.rows("roots", 4, func() { c.index(&c.sourceNodes) })
	c.rows("error messages", 8, func() {
		c.U64("error code")
		c.index(&c.strings)
		c.Skip("error message", 4)
	})
}

// The tags of types.
const (
	primitiveType = iota
	pointerType
	arrayType
	structType
	functionType
	unknownType
	enumType
	variadicType

	lastPrimitive = 16
)

func (c *checker) readType() {
	at := c.Offset()
	switch tag := c.U8("type"); tag {
	case primitiveType:
		c.limit("primitive type", int(c.U8("primitive type")), lastPrimitive)
	case pointerType:
		c.index(&c.types)
	case arrayType:
		c.index(&c.types)
		c.optionalNumber("array length")
	case structType:
		c.index(&c.strings)
		c.U32("struct size")
		c.Each("fields", 1, func() {
			c.index(&c.strings)
			c.index(&c.types)
			c.U32("field offset")
		})
	case functionType:
		c.optionalIndex(&c.types)
		c.Each("parameters", 1, func() { c.index(&c.types) })
	case enumType:
		c.index(&c.strings)
		c.U32("enum size")
		c.index(&c.types)
		c.Each("variants", 1, func() {
			c.index(&c.strings)
			c.optionalIndex(&c.types)
			c.optionalNumber("payload offset")
			c.Skip("discriminant", 16)
		})
	case unknownType, variadicType:
	default:
		c.Failf(at, "type", "unknown value %d", tag)
	}
}
