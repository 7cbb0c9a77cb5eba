package model

// Kind says what a type is. But for Alias and Resource, its value is the byte
// that begins the type in the binary form.
type Kind uint8

// The kinds of type, with the fields of Type that each one uses.
const (
	Bool         Kind = 0x7f
	S8           Kind = 0x7e
	U8           Kind = 0x7d
	S16          Kind = 0x7c
	U16          Kind = 0x7b
	S32          Kind = 0x7a
	U32          Kind = 0x79
	S64          Kind = 0x78
	U64          Kind = 0x77
	F32          Kind = 0x76
	F64          Kind = 0x75
	Char         Kind = 0x74
	String       Kind = 0x73
	ErrorContext Kind = 0x64

	Record    Kind = 0x72 // Members
	Variant   Kind = 0x71 // Members, whose Type may be nil
	List      Kind = 0x70 // Elem
	Tuple     Kind = 0x6f // Members without names
	Flags     Kind = 0x6e // Members without types
	Enum      Kind = 0x6d // Members without types
	Option    Kind = 0x6b // Elem
	Result    Kind = 0x6a // Elem (ok) and Err, either of which may be nil
	Own       Kind = 0x69 // Elem: a Resource or an Alias that leads to one
	Borrow    Kind = 0x68 // Elem, as for Own
	FixedList Kind = 0x67 // Elem and Length
	Stream    Kind = 0x66 // Elem, which may be nil
	Future    Kind = 0x65 // Elem, which may be nil
	Map       Kind = 0x63 // Key and Elem

	Alias    Kind = 1 // Elem: a primitive or a named type. "use" makes an Alias too.
	Resource Kind = 2
)

// IsPrimitive reports whether k is a type by itself.
func (k Kind) IsPrimitive() bool { return k >= String && k <= Bool || k == ErrorContext }

// IsMapKey reports whether k can be the key of a map.
func (k Kind) IsMapKey() bool { return k.IsPrimitive() && k != F32 && k != F64 && k != ErrorContext }

// String returns the keyword that WIT has for k.
func (k Kind) String() string { return keywords[k] }

var keywords = [256]string{
	Bool: "bool", S8: "s8", U8: "u8", S16: "s16", U16: "u16", S32: "s32", U32: "u32", S64: "s64", U64: "u64",
	F32: "f32", F64: "f64", Char: "char", String: "string", ErrorContext: "error-context",
	Record: "record", Variant: "variant", List: "list", Tuple: "tuple", Flags: "flags", Enum: "enum",
	Option: "option", Result: "result", Own: "own", Borrow: "borrow", FixedList: "list",
	Stream: "stream", Future: "future", Map: "map", Alias: "type", Resource: "resource",
}

// A Type is a primitive, an unnamed type such as list<u8>, or a named one.
// Records, variants, flags, enums, aliases and resources always have names;
// "type t = list<u8>" is a named List, and "type t = u8" an Alias.
//
// Only an Alias refers to a named type of another interface. Only an Alias, an
// Own or a Borrow refers to a resource: a parameter "r" has the type own<r>.
// Unnamed types may be shared.
type Type struct {
	Kind Kind
	Name string
	// A named type has one of these two owners.
	Interface *Interface
	World     *World

	Elem    *Type
	Err     *Type
	Key     *Type
	Length  uint32
	Members []Member

	Notes
	Pos Pos
}

// A Member is a field, a case, a flag or an element of a tuple.
type Member struct {
	Name string
	Type *Type
	Docs Docs
}

// Primitive returns the one Type of a primitive kind. It must not be changed.
func Primitive(k Kind) *Type {
	if k == ErrorContext {
		return &errorContext
	}
	return &primitives[k-String]
}

var (
	errorContext = Type{Kind: ErrorContext}
	primitives   = [...]Type{
		{Kind: String}, {Kind: Char}, {Kind: F64}, {Kind: F32}, {Kind: U64}, {Kind: S64}, {Kind: U32},
		{Kind: S32}, {Kind: U16}, {Kind: S16}, {Kind: U8}, {Kind: S8}, {Kind: Bool},
	}
)

// Children yields the types that t refers to, in the order they are written.
func (t *Type) Children(yield func(*Type) bool) {
	for _, c := range [...]*Type{t.Key, t.Elem, t.Err} {
		if c != nil && !yield(c) {
			return
		}
	}
	for i := range t.Members {
		if c := t.Members[i].Type; c != nil && !yield(c) {
			return
		}
	}
}

// UsedFrom returns the interface that t is brought in from by "use", or nil.
func (t *Type) UsedFrom() *Interface {
	if t.Kind != Alias || t.Elem.Interface == t.Interface {
		return nil
	}
	return t.Elem.Interface
}
