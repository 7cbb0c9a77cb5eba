package main

import (
	"go/types"
	"slices"
)

// exposedTypes returns the types of internal packages that a user of pkg can reach,
// through aliases, fields, parameters and results. They are part of its API.
func exposedTypes(pkg *types.Package) []*types.TypeName {
	w := typeWalk{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		w.object(pkg.Scope().Lookup(name))
	}
	return slices.DeleteFunc(w.seen, func(t *types.TypeName) bool { return t.Pkg() == pkg })
}

type typeWalk struct {
	pkg  *types.Package
	seen []*types.TypeName
}

func (w *typeWalk) object(o types.Object) {
	if o.Exported() {
		w.visit(o.Type())
	}
}

func (w *typeWalk) visit(t types.Type) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		w.named(t)
	case *types.Map:
		w.visit(t.Key())
		w.visit(t.Elem())
	case interface{ Elem() types.Type }:
		w.visit(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			if field.Exported() || field.Embedded() {
				w.visit(field.Type())
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			w.object(method)
		}
	case *types.Signature:
		w.visit(t.Params())
		w.visit(t.Results())
	case *types.Tuple:
		for variable := range t.Variables() {
			w.visit(variable.Type())
		}
	}
}

func (w *typeWalk) named(t *types.Named) {
	for argument := range t.TypeArgs().Types() {
		w.visit(argument)
	}
	home := t.Obj().Pkg()
	if home == nil || home != w.pkg && !isInternal(home) || slices.Contains(w.seen, t.Obj()) {
		return
	}
	w.seen = append(w.seen, t.Obj())
	w.visit(t.Underlying())
	for method := range t.Methods() {
		w.object(method)
	}
}
