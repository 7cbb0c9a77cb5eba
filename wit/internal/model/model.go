// Package model is a resolved WIT package: what the resolver and the decoder
// make, and the encoder and the printer read.
//
// Everything is linked by pointers, and a pointer is an identity: an interface
// or a named type exists once, however often it is mentioned. Other packages
// are reached through the interfaces that are used. Every slice is in the
// order of the binary form, where a definition comes before its uses.
package model

import "strings"

// A PackageName is "namespace:name@version".
type PackageName struct {
	Namespace string
	Name      string
	Version   string // a semantic version, or ""
}

func (n PackageName) String() string {
	return n.Namespace + ":" + n.Name + n.versionSuffix()
}

// Qualify returns the full name of an interface or world of the package, such
// as "wasi:io/poll@0.2.0".
func (n PackageName) Qualify(item string) string {
	return n.Namespace + ":" + n.Name + "/" + item + n.versionSuffix()
}

func (n PackageName) versionSuffix() string {
	if n.Version == "" {
		return ""
	}
	return "@" + n.Version
}

// Docs is a doc comment. An empty comment differs from none.
type Docs struct {
	Text    string
	Present bool
}

// Stability holds an item's gates. At most one of Since and Feature is set,
// and Deprecated only beside one of them.
type Stability struct {
	Since      string // @since(version = …)
	Feature    string // @unstable(feature = …)
	Deprecated string // @deprecated(version = …)
}

// IsZero reports whether the item has no gate.
func (s Stability) IsZero() bool { return s == Stability{} }

// Notes is what may be written in front of an item.
type Notes struct {
	Docs       Docs
	Stability  Stability
	ExternalID *string // @external-id("…"); stored with the import or export name
}

// A Package is a set of interfaces and worlds. One that is known only from
// another's binary form has just the interfaces mentioned there, and those may
// lack their functions.
type Package struct {
	Name       PackageName
	Docs       Docs
	Interfaces []*Interface // the named ones
	Worlds     []*World
}

// An Interface is a set of types and functions.
type Interface struct {
	Name    string // "" when it is written inside a world
	Package *Package
	Notes
	Types     []*Type // the named ones, those brought in by "use" among them
	Functions []*Function
	Pos       Pos
}

// ID returns the full name of a named interface.
func (i *Interface) ID() string { return i.Package.Name.Qualify(i.Name) }

// A World lists what a component imports and exports. It is complete: includes
// are expanded, and every interface that an item depends on is listed.
type World struct {
	Name    string
	Package *Package
	Notes
	Imports []*WorldItem // the world's own types and their methods are imports
	Exports []*WorldItem
	Pos     Pos
}

// A WorldItem is an import or export. One of Interface, Function and Type is set.
//
//	import a:b/c;             Name "", Interface named
//	import x: a:b/c;          Name "x", Interface named ("implements")
//	import x: interface {…}   Name "x", Interface unnamed
//	import x: func();         Name "x", Function
//	type x = …; use i.{x};    Name "x", Type
type WorldItem struct {
	Name      string
	Interface *Interface
	Function  *Function
	Type      *Type
	// Notes is set for interfaces only; functions and types have their own. An
	// unnamed interface keeps its docs itself, and its stability in both places.
	Notes
	Pos Pos
}

// Key returns the name under which the item is imported or exported.
func (w *WorldItem) Key() string {
	if w.Name == "" {
		return w.Interface.ID()
	}
	return w.Name
}

// FunctionKind says how a function belongs to a resource.
type FunctionKind uint8

// The kinds of function.
const (
	Freestanding FunctionKind = iota
	Method
	Static
	Constructor
)

// Accessor marks the two halves of a property.
type Accessor uint8

// The accessors.
const (
	NoAccessor Accessor = iota
	Getter
	Setter
)

// A Function is a function of an interface, a world or a resource.
type Function struct {
	Name     string // as in the binary: "f", "[get]p", "[constructor]r", "[method]r.f", "[static][set]r.p"
	Kind     FunctionKind
	Accessor Accessor
	Async    bool
	Resource *Type   // nil when Freestanding
	Params   []Param // a method's first is "self", a Borrow
	Result   *Type   // nil for none; a plain constructor's is an Own
	Notes
	Pos Pos
}

// ItemName returns the name as WIT text has it, without resource or brackets.
func (f *Function) ItemName() string {
	if f.Kind == Constructor {
		return "constructor"
	}
	return f.Name[strings.LastIndexAny(f.Name, "].")+1:]
}

// A Param is a function's parameter.
type Param struct {
	Name string
	Type *Type
}
