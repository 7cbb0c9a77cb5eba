package encode

import (
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// maxText caps the bytes of names, each counted wherever it is written, and
// apart from them those of docs, so that no form of a package outgrows memory.
const maxText = 64 << 20

// facts are what the limits and rules need to know of a type or function.
type facts struct {
	size, depth int
	text        int         // of its definition, with named types by name
	hasBorrow   bool        // anywhere inside
	base        *model.Type // what it is, behind any aliases
}

// refuse notes a broken rule. Encoding goes on, so that the limits are checked
// for a package that will only be printed.
func (e *encoder) refuse(pos model.Pos, hint, format string, args ...any) {
	if e.invalid == nil {
		fault := pos.Errorf(format, args...)
		fault.Hint, e.invalid = hint, fault
	}
}

func (e *encoder) addPart(whole *facts, t *model.Type) {
	part := e.typeFacts(t)
	whole.size = min(whole.size+part.size, wire.MaxTypeSize)
	whole.depth = max(whole.depth, part.depth+1)
	whole.hasBorrow = whole.hasBorrow || part.hasBorrow
	if t.Name != "" {
		part.text = len(t.Name)
	}
	whole.text = min(whole.text+part.text, maxText+1)
}

func (e *encoder) typeFacts(t *model.Type) facts {
	found := facts{size: 1, depth: 1, base: t}
	if t.Kind.IsPrimitive() {
		return found
	}
	if known, ok := e.facts[t]; ok {
		return known
	}
	switch t.Kind {
	case model.Alias:
		found = e.typeFacts(t.Elem)
		found.text = len(t.Elem.Name)
	case model.Own, model.Borrow:
		found.text, found.hasBorrow = len(t.Elem.Name), t.Kind == model.Borrow
	default:
		for child := range t.Children {
			e.addPart(&found, child)
		}
		for _, m := range t.Members {
			found.text += len(m.Name) + 1
		}
	}
	switch {
	case t.Kind == model.Record && len(t.Members) == 0:
		e.refuse(t.Pos, "", "record %q needs at least one field", t.Name)
	case len(t.Members) > wire.MaxMembers:
		e.refuse(t.Pos, "", "this %s has more than %d members", t.Kind, wire.MaxMembers)
	case t.Kind == model.FixedList && t.Length == 0:
		e.refuse(t.Pos, "", "a list of fixed length needs at least one element")
	case (t.Kind == model.Stream || t.Kind == model.Future) && found.hasBorrow:
		e.refuse(t.Pos, "a borrow lasts only for one call; send an owned handle", "a %s cannot carry a borrow", t.Kind)
	case t.Kind == model.Stream && t.Elem != nil && e.typeFacts(t.Elem).base.Kind == model.Char:
		e.refuse(t.Pos, "use stream<u8> and state the encoding", "the component model has no stream<char> yet")
	}
	e.facts[t] = found
	return found
}

func (e *encoder) functionFacts(f *model.Function) facts {
	if len(f.Params) > wire.MaxParams {
		e.refuse(f.Pos, "", "%q has more than %d parameters", f.ItemName(), wire.MaxParams)
	}
	found := facts{size: 1, depth: 1}
	for t := range f.Types {
		e.addPart(&found, t)
	}
	for _, p := range f.Params {
		found.text += len(p.Name)
	}
	return found
}

// count adds an import or export, which lies inside depth other types, to the totals.
func (e *encoder) count(item facts, depth int, pos model.Pos) {
	if item.depth+depth > wire.MaxTypeDepth {
		panic(pos.Errorf("types are nested more than %d deep here, counting named ones", wire.MaxTypeDepth-depth))
	}
	e.size += item.size
	e.text += item.text
	e.checkTotals(pos)
}

func (e *encoder) checkTotals(pos model.Pos) {
	const hint = "a type counts again wherever it is used, and an interface in every world and interface that needs it"
	if e.size >= wire.MaxTypeSize {
		panic(pos.Errorf("the package is too large: written out, it has %d types or more", wire.MaxTypeSize).WithHint(hint))
	}
	if e.text > maxText {
		panic(pos.Errorf("the package is too large: written out, its names take more than %d MiB", maxText>>20).WithHint(hint))
	}
}

// qualify returns the full name of an interface or world.
func (e *encoder) qualify(pkg *model.Package, item string, pos model.Pos) string {
	if name := pkg.Name.Namespace + ":" + pkg.Name.Name; name != strings.ToLower(name) {
		e.refuse(pos, "", "the name of package %s must be in lower case", pkg.Name)
	}
	return pkg.Name.Qualify(item)
}

// checkProperties holds each setter to the type that its getter returns.
func (e *encoder) checkProperties(functions []*model.Function) {
	values := map[string]*model.Type{}
	for _, f := range functions {
		switch f.Accessor {
		case model.Getter:
			value := e.typeFacts(f.Result).base
			if value.Kind == model.Result {
				if value = value.Elem; value == nil {
					e.refuse(f.Pos, "", "the getter %q returns a result without a value", f.ItemName())
				}
			}
			values[f.Name] = value
		case model.Setter:
			if !e.sameType(values[f.GetterName()], f.Params[len(f.Params)-1].Type) {
				e.refuse(f.Pos, "", "the setter %q takes another type than its getter returns", f.ItemName())
			}
		}
	}
}

// sameType compares by structure. Both types were counted, which bounds the walk.
func (e *encoder) sameType(a, b *model.Type) bool {
	if a == nil || b == nil {
		return a == b
	}
	if a, b = e.typeFacts(a).base, e.typeFacts(b).base; a == b {
		return true
	}
	if a.Kind != b.Kind || a.Kind == model.Resource || a.Length != b.Length || len(a.Members) != len(b.Members) {
		return false
	}
	for i, m := range a.Members {
		if model.UniqueKey(m.Name) != model.UniqueKey(b.Members[i].Name) || !e.sameType(m.Type, b.Members[i].Type) {
			return false
		}
	}
	return e.sameType(a.Key, b.Key) && e.sameType(a.Elem, b.Elem) && e.sameType(a.Err, b.Err)
}
