package masp

import "math/big"

// A Convention says how a procedure is called.
type Convention uint8

// The calling conventions. CanonLower and KernelCall exist only with
// [Package.UnnamedTypes], where the Miden tools call C "SystemV" and
// ComponentModel "canon-lift". Extern exists from Format7.
const (
	Fast Convention = iota
	C
	Wasm
	ComponentModel
	CanonLower
	KernelCall
	Extern // has a [Signature.ConventionName]
)

// String returns the name as in a signature, such as "component-model".
func (c Convention) String() string {
	return nameOf(c, "fast", "C", "wasm", "component-model", "canon-lower", "kernel", "extern")
}

// A Signature is the type of a procedure.
type Signature struct {
	Convention      Convention
	Params, Results []Type
	ConventionName  string // of an Extern convention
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

	// From Format7.
	Variadic      // any number of values; only as the last parameter or result
	Recursive     // one of a group of structs and enums that refer to each other
	BackReference // inside such a group, one of its members
)

// nests reports whether a type of this kind holds others.
func (k TypeKind) nests() bool { return k > Felt && k != Variadic && k != BackReference }

// String returns the word that the kind's types begin with, such as "u32" or "struct".
func (k TypeKind) String() string {
	return nameOf(k, "unknown", "never", "i1", "i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64",
		"i128", "u128", "u256", "f64", "felt", "ptr", "struct", "array", "list", "fn", "enum", "...", "recursive", "ref")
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
	Group    []Type     // of a Recursive: its structs and enums, at most MaxGroupSize
	Index    uint16     // of a Recursive or a BackReference: the member of the group that is meant
}

// A Layout says how a struct lies in memory.
type Layout uint8

// The layouts of a struct. BigEndianLayout ends with Format6.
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
