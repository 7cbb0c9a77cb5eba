// Package wire holds what the encoder, the decoder and the WAT assembler must
// agree on: the bytes of the component binary format, and its limits. The bytes
// that begin value types are those of model.Kind.
package wire

import "encoding/binary"

// Magic begins every WebAssembly binary, and Preamble every component.
const (
	Magic    = "\x00asm"
	Preamble = Magic + "\x0d\x00\x01\x00"
)

// The IDs of the sections that a WIT package can have, and the highest of any component.
const (
	CustomSection = 0
	AliasSection  = 6
	TypeSection   = 7
	ImportSection = 10
	ExportSection = 11
	LastSection   = 12
)

// The bytes that begin a declaration in a component type or an instance type.
const (
	DeclareType   = 1
	DeclareAlias  = 2
	DeclareImport = 3
	DeclareExport = 4
)

// The bytes that begin the types that are not values.
const (
	ResourceType  = 0x3f // with a representation
	FuncType      = 0x40
	ComponentType = 0x41
	InstanceType  = 0x42
	AsyncFuncType = 0x43
)

// A Sort is an index space: the kind of thing that is imported, exported or aliased.
type Sort byte

// The sorts that a WIT package uses.
const (
	SortFunc      Sort = 1
	SortType      Sort = 3
	SortComponent Sort = 4
	SortInstance  Sort = 5
)

// What an alias leads to: an instance's export, or an item of an enclosing scope.
const (
	AliasOfExport = 0
	AliasOfOuter  = 2
)

// What an imported or exported type is: equal to another, or a new resource.
const (
	BoundEqual    = 0
	BoundResource = 1
)

// The bytes that begin the name of an import or export.
const (
	PlainName       = 0
	NameWithOptions = 2
)

// The options of a name.
const (
	OptionImplements = iota
	OptionVersionSuffix
	OptionExternalID
	NumOptions
)

// AppendNumber appends an unsigned LEB128.
func AppendNumber(out []byte, n uint32) []byte { return binary.AppendUvarint(out, uint64(n)) }

// AppendString appends s behind its length.
func AppendString(out []byte, s string) []byte {
	return append(AppendNumber(out, uint32(len(s))), s...)
}

// AppendValueIndex appends the index of a value type. It is a signed LEB128,
// since the primitives are the small negative numbers.
func AppendValueIndex(out []byte, index uint32) []byte {
	for ; index >= 0x40; index >>= 7 {
		out = append(out, byte(index)|0x80)
	}
	return append(out, byte(index))
}
