package masp

import (
	"math/big"

	"github.com/midenpkg/midenpkg/mast"
)

// An ExportKind says what is exported.
type ExportKind uint8

// The kinds of export.
const (
	ProcedureExport ExportKind = iota
	ConstantExport
	TypeExport
)

// String returns "procedure", "constant" or "type".
func (k ExportKind) String() string { return nameOf(k, "procedure", "constant", "type") }

// An Export is a procedure, constant or type that a package offers.
type Export struct {
	Kind ExportKind
	Path string // such as ::std::math::add; parts may be in quotes

	// These describe a procedure.
	Digest     mast.Digest
	Signature  *Signature // nil if not known
	Attributes []Attribute

	// Node picks one of the roots with that digest, which can differ in their error
	// codes. It is required in [Package.Library], optional in a Format6 manifest,
	// and not stored in other manifests.
	Node *uint32

	// SourceNode is an index into the debug sections, in Format6.
	SourceNode *uint32

	Value Value // of a constant
	Type  *Type // of a type
}

// A Convention says how a procedure is called.
type Convention uint8

// The calling conventions. The last two exist only with [Package.UnnamedTypes],
// where the Miden tools call C "SystemV" and ComponentModel "canon-lift".
const (
	Fast Convention = iota
	C
	Wasm
	ComponentModel
	CanonLower
	KernelCall
)

// String returns the name as in a signature, such as "component-model".
func (c Convention) String() string {
	return nameOf(c, "fast", "C", "wasm", "component-model", "canon-lower", "kernel")
}

// A Signature is the type of a procedure.
type Signature struct {
	Convention      Convention
	Params, Results []Type
}

// A TypeKind is the outermost form of a type. The values are the tags on the wire.
type TypeKind uint8

// The kinds of type. Those up to Felt need no other field of [Type].
const (
	Unknown TypeKind = iota
	Never
	I1
	I8
	U8
	I16
	U16
	I32
	U32
	I64
	U64
	I128
	U128
	U256
	F64
	Felt
	Pointer
	Struct
	Array
	List
	Function
	Enum
)

// String returns the word that the kind's types begin with, such as "u32" or "struct".
func (k TypeKind) String() string {
	return nameOf(k, "unknown", "never", "i1", "i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64",
		"i128", "u128", "u256", "f64", "felt", "ptr", "struct", "array", "list", "fn", "enum")
}

// discriminantSize returns the bytes that an enum of this kind spends on a
// variant's value, or 0 if an enum cannot be based on it.
func (k TypeKind) discriminantSize() int {
	switch k {
	case I1, I8, U8:
		return 1
	case I16, U16:
		return 2
	case I32, U32, Felt: // the compiler keeps a felt in 32 bits of memory
		return 4
	case I64, U64:
		return 8
	case I128, U128:
		return 16
	default:
		return 0
	}
}

// A Type is a type of the Miden compiler and assembler.
type Type struct {
	Kind TypeKind

	ElementAddressed bool   // a Pointer counts field elements, not bytes
	Layout           Layout // of a Struct
	Align            uint16 // in bytes, for AlignedLayout and PackedLayout

	Name     string     // of a Struct, which may have none, or an Enum
	Elem     *Type      // what a Pointer, Array or List holds; an Enum's discriminant
	Len      uint64     // of an Array
	Fields   []Field    // of a Struct; at most 255
	Variants []Variant  // of an Enum
	Func     *Signature // of a Function
}

// A Layout says how a struct lies in memory.
type Layout uint8

// The layouts of a struct.
const (
	DefaultLayout Layout = iota
	AlignedLayout
	PackedLayout
	TransparentLayout
	BigEndianLayout
)

// String returns the layout's name as in a type, such as "packed".
func (l Layout) String() string {
	return nameOf(l, "default", "align", "packed", "transparent", "big_endian")
}

func (l Layout) hasAlign() bool { return l == AlignedLayout || l == PackedLayout }

// A Field is a member of a struct.
type Field struct {
	Name string // may be ""
	Type Type
}

// A Variant is a case of an enum.
type Variant struct {
	Name    string
	Payload *Type    // nil for none
	Value   *big.Int // the discriminant's bits; nil to count on from the case before
}

// An AttributeKind is the form of an attribute. The values are the tags on the wire.
type AttributeKind uint8

// The forms of attribute.
const (
	MarkerAttribute   AttributeKind = iota // @name
	ListAttribute                          // @name(a, b)
	KeyValueAttribute                      // @name(key = a)
)

// An Attribute is an annotation of a procedure, such as @auth_script.
type Attribute struct {
	Kind AttributeKind
	Name string
	Args []Argument
}

// An Argument is one item between an attribute's parentheses.
type Argument struct {
	Key   string // in a KeyValueAttribute
	Value Value
}

// A ValueKind is the form of a value.
type ValueKind uint8

// The forms of value.
const (
	IntValue       ValueKind = iota
	WordValue                // four field elements
	StringValue              // in quotes
	NameValue                // a bare name; only in attributes
	WordHashValue            // word("text"); only in constants
	EventHashValue           // event("text"); only in constants
)

// A Value is a constant, or an argument of an attribute.
type Value struct {
	Kind ValueKind
	Int  uint64
	Word [4]uint64
	Text string // for all other kinds
}

// attributeValues and constantValues list the kinds of value by their tags on the
// wire. A constant's tags count from 1, and a hash's is followed by its kind.
var (
	attributeValues = [...]ValueKind{NameValue, IntValue, WordValue, StringValue}
	constantValues  = [...]ValueKind{IntValue, StringValue, WordValue, WordHashValue}
)
