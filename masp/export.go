package masp

import "github.com/midenpkg/midenpkg/mast"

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
	// codes. It is required in [Package.Library], optional in a manifest from
	// Format6, and not stored in earlier ones.
	Node *uint32

	// SourceNode is an index into the debug sections, from Format6.
	SourceNode *uint32

	Value Value // of a constant
	Type  *Type // of a type
}
