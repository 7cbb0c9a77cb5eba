package model

import (
	"iter"
	"slices"
)

// Uses yields the interface behind each name that i brings in by "use".
func (i *Interface) Uses(yield func(*Interface) bool) {
	for _, t := range i.Types {
		if from := t.UsedFrom(); from != nil && !yield(from) {
			return
		}
	}
}

// WithUses returns the interfaces and all that they use, each once and after
// those it uses.
func WithUses(roots ...*Interface) []*Interface {
	type visit struct {
		*Interface
		next int
	}
	var order []*Interface
	var stack []visit
	seen := map[*Interface]bool{}
	enter := func(i *Interface) {
		if i != nil && !seen[i] {
			seen[i] = true
			stack = append(stack, visit{Interface: i})
		}
	}
	for _, root := range roots {
		for enter(root); len(stack) > 0; {
			top := &stack[len(stack)-1]
			if top.next == len(top.Types) {
				order = append(order, top.Interface)
				stack = stack[:len(stack)-1]
				continue
			}
			top.next++
			enter(top.Types[top.next-1].UsedFrom())
		}
	}
	return order
}

// Items yields the imports and then the exports of w, with whether each is an export.
func (w *World) Items() iter.Seq2[*WorldItem, bool] {
	return func(yield func(*WorldItem, bool) bool) {
		for n, item := range slices.Concat(w.Imports, w.Exports) {
			if !yield(item, n >= len(w.Imports)) {
				return
			}
		}
	}
}

// Mentioned returns every interface that the binary form of p holds, unnamed
// and foreign ones among them, each after those it uses.
func (p *Package) Mentioned() []*Interface {
	roots := slices.Clone(p.Interfaces)
	for _, w := range p.Worlds {
		for item := range w.Items() {
			roots = append(roots, item.Interface)
		}
	}
	return WithUses(roots...)
}

// Types yields the types of the parameters, and then that of the result.
func (f *Function) Types(yield func(*Type) bool) {
	for _, p := range f.Params {
		if !yield(p.Type) {
			return
		}
	}
	if f.Result != nil {
		yield(f.Result)
	}
}

// Map returns a copy of t that refers to f(c) wherever t refers to c.
func (t *Type) Map(f func(*Type) *Type) *Type {
	c := *t
	c.Members = slices.Clone(t.Members)
	for _, child := range [...]**Type{&c.Key, &c.Elem, &c.Err} {
		replace(child, f)
	}
	for i := range c.Members {
		replace(&c.Members[i].Type, f)
	}
	return &c
}

// Map returns a copy of f that refers to with(t) wherever f refers to t.
func (f *Function) Map(with func(*Type) *Type) *Function {
	c := *f
	c.Params = slices.Clone(f.Params)
	replace(&c.Resource, with)
	for i := range c.Params {
		replace(&c.Params[i].Type, with)
	}
	replace(&c.Result, with)
	return &c
}

func replace(t **Type, f func(*Type) *Type) {
	if *t != nil && !(*t).Kind.IsPrimitive() {
		*t = f(*t)
	}
}
