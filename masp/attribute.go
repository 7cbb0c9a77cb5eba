package masp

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
