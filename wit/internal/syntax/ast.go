// Package syntax parses WIT text into a tree. It checks what can be seen in one
// declaration; names are looked up by package resolve.
package syntax

import "github.com/midenpkg/midenpkg/wit/internal/model"

// MaxNesting caps how deep a type may be written, as in list<list<…>>. It is
// the limit of wasm-tools, and bounds the parser's recursion.
const MaxNesting = 100

// A Name is an identifier, without its "%".
type Name struct {
	Text string
	Pos  model.Pos
}

// A File is one .wit file, or one "package a:b { … }" block inside it.
type File struct {
	Damage *Damage // shared with the packages nested in the file
	Header *Header // nil when another file of the package has it
	Uses   []TopUse
	Decls  []*Decl
	Nested []*File
	// Foreign lists the paths that name a package, but not those in Nested.
	Foreign []Path
}

// A Header names a package.
type Header struct {
	Name model.PackageName
	Docs model.Docs
	Pos  model.Pos
}

// A Path names an interface or world: "x", or "a:b/x@1.0.0".
type Path struct {
	Package    model.PackageName // zero for an item of this package
	PackagePos model.Pos
	Name       Name
}

// IsForeign reports whether the path names a package.
func (p Path) IsForeign() bool { return p.Package.Name != "" }

// A TopUse gives an interface a short name in one file.
type TopUse struct {
	Path Path
	As   Name
}

// Notes is the comments and attributes in front of an item.
type Notes struct {
	model.Notes
	SincePos model.Pos
}

// A Decl is an interface or a world.
type Decl struct {
	Notes
	Name    Name
	IsWorld bool
	Items   []Item
}

// An Item is a *Use, *TypeDef, *Func, *Extern or *Include.
type Item any

// A Use brings in types from an interface.
type Use struct {
	Notes
	From  Path
	Names []Rename
}

// A Rename is "a as b". Without "as", both names are the same.
type Rename struct{ From, To Name }

// An Include copies another world's items.
type Include struct {
	Notes
	From Path
	With []Rename
}

// An Extern is an import or export. One of Func, Inline and Path is set.
type Extern struct {
	Notes
	Export bool
	Name   Name // its Text is "" for a bare Path
	Func   *Func
	Inline *Decl
	Path   *Path
}

// A TypeDef defines a named type.
type TypeDef struct {
	Notes
	Name    Name
	Type    *Type
	Methods []*Func // of a resource
}

// A Type uses its fields as model.Type does, except that an Alias, an Own and
// a Borrow refer to a type by Ref.
type Type struct {
	Kind           model.Kind
	Pos            model.Pos
	Ref            Name
	Elem, Err, Key *Type
	Length         uint32
	Members        []Member
}

// A Member is a field, case, flag, tuple element or parameter.
type Member struct {
	Name Name
	Type *Type
	Docs model.Docs
}

// A Func is a function.
type Func struct {
	Notes
	Name     Name
	Kind     model.FunctionKind
	Accessor model.Accessor
	Async    bool
	Params   []Member
	Result   *Type
}
