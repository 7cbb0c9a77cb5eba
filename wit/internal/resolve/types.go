package resolve

import (
	"iter"
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// A typeTable holds the named types of an interface or world, with those that
// a feature leaves out.
type typeTable struct {
	types map[string]*model.Type
	off   map[string]bool
}

// traits are facts that a type inherits from those it is made of.
type traits uint8

const (
	isResource traits = 1 << iota // a resource, or an alias of one
	hasBorrow
	isUnknown // stands for a foreign type that only left-out items use
	isFaulty  // is or holds a stand-in for a type that could not be resolved
)

// A body resolves the items of one interface or world. Items that are left out
// are resolved too, so that their faults show, and then dropped.
type body struct {
	*fileScope
	*typeTable
	decl  *syntax.Decl
	live  bool
	owner model.Type // a blank type of this interface or world
	names syntax.Scope

	undefined map[string]*model.Type // stand-ins, so that each name is reported once
}

func (f *fileScope) newBody(decl *syntax.Decl, live bool, owner model.Type) *body {
	table := &typeTable{types: map[string]*model.Type{}, off: map[string]bool{}}
	return &body{f, table, decl, live, owner, syntax.Scope{}, map[string]*model.Type{}}
}

// admits reports whether an item of the body stays in the package.
func (b *body) admits(notes syntax.Notes) bool { return b.enabled(notes) && b.live }

// defineTypes returns the names brought in by "use", and then the definitions,
// each after those it needs.
func (b *body) defineTypes() []*model.Type {
	var defined []*model.Type
	add := func(t *model.Type, name syntax.Name, notes syntax.Notes, live bool) {
		if b.enabled(notes) && !b.enabled(b.decl.Notes) {
			feature := b.decl.Stability.Feature
			panic(name.Pos.Errorf("%q is left out without the feature %q, but its type %q is not", b.decl.Name.Text, feature, name.Text).
				WithHint("mark the type @unstable(feature = %s) too", feature))
		}
		t.Name, t.Pos, t.Notes = name.Text, name.Pos, notes.Notes
		t.Interface, t.World = b.owner.Interface, b.owner.World
		b.noteTraits(t)
		b.types[name.Text] = t
		if live {
			defined = append(defined, t)
		} else {
			b.off[name.Text] = true
		}
	}

	var defs []*syntax.TypeDef // nil for a name brought in, which keeps its place in the order
	numbers := map[string]int{}
	number := func(name syntax.Name, def *syntax.TypeDef) {
		if b.try(func() { b.names.Define("name", name) }) {
			numbers[name.Text] = len(defs)
			defs = append(defs, def)
		}
	}
	for _, item := range b.decl.Items {
		switch item := item.(type) {
		case *syntax.TypeDef:
			number(item.Name, item)
		case *syntax.Use:
			live := b.admits(item.Notes)
			var from *declared
			found := b.try(func() { from = b.find(item.From, false, live) })
			for _, name := range item.Names {
				number(name.To, nil)
				alias := &model.Type{Kind: model.Alias}
				if !found || !b.try(func() { alias.Elem = b.usedType(from, name.From, live) }) {
					alias.Elem = b.standIn()
				}
				add(alias, name.To, item.Notes, live)
			}
		}
	}

	needs := make([][]edge, len(defs))
	for i, def := range defs {
		if def == nil {
			continue
		}
		eachRef(def.Type, func(ref syntax.Name) {
			if to, ok := numbers[ref.Text]; ok {
				needs[i] = append(needs[i], edge{to, ref})
			} else {
				b.undefinedType(ref, maps.Keys(numbers))
			}
		})
	}
	order, circle := dependencyOrder(needs)
	if circle != nil {
		panic(circle.name.Pos.Errorf("type %q contains itself", circle.name.Text).
			WithHint("WIT has no recursive types; refer to the inner value by an index or a resource"))
	}
	for _, i := range order {
		if def := defs[i]; def != nil {
			live := b.admits(def.Notes)
			var t *model.Type
			if !b.try(func() { t = b.build(def.Type, live) }) {
				t = &model.Type{Kind: model.Alias, Elem: b.standIn()}
			}
			add(t, def.Name, def.Notes, live)
		}
	}
	return defined
}

func eachRef(t *syntax.Type, visit func(syntax.Name)) {
	if t == nil {
		return
	}
	if t.Ref.Text != "" {
		visit(t.Ref)
	}
	eachRef(t.Key, visit)
	eachRef(t.Elem, visit)
	eachRef(t.Err, visit)
	for _, m := range t.Members {
		eachRef(m.Type, visit)
	}
}

func (b *body) usedType(from *declared, name syntax.Name, live bool) *model.Type {
	if from == nil {
		unknown := new(model.Type)
		b.traits[unknown] = isUnknown
		return unknown
	}
	table := b.tables[from.iface]
	if t := table.get(name, live); t != nil {
		return t
	}
	if b.unread[name.Text] {
		b.abandon()
	}
	fault := name.Pos.Errorf("interface %q has no type %q", from.iface.Name, name.Text)
	if slices.ContainsFunc(from.iface.Functions, func(f *model.Function) bool { return f.Name == name.Text }) {
		panic(fault.WithHint("that is a function, and use brings in types only"))
	}
	panic(suggest(fault, name.Text, slices.Collect(maps.Keys(table.types))))
}

func (t *typeTable) get(name syntax.Name, live bool) *model.Type {
	found := t.types[name.Text]
	if live && t.off[name.Text] {
		panic(leftOut(name, found.Stability.Feature))
	}
	return found
}

func (b *body) named(name syntax.Name, live bool) *model.Type {
	if t := b.get(name, live); t != nil {
		return t
	}
	return b.undefinedType(name, maps.Keys(b.types))
}

// undefinedType reports a name at its first use, and returns a stand-in for it.
func (b *body) undefinedType(name syntax.Name, known iter.Seq[string]) *model.Type {
	if b.undefined[name.Text] == nil {
		b.undefined[name.Text], b.source.faulty = b.standIn(), true
		if !b.unread[name.Text] {
			b.faults.Add(b.unknownType(name, slices.Collect(known)))
		}
	}
	return b.undefined[name.Text]
}

// standIn returns a type that passes every check, so that one fault causes no others.
func (r *resolver) standIn() *model.Type {
	t := &model.Type{Name: "unresolved", Kind: model.Alias, Elem: model.Primitive(model.String)}
	r.traits[t] = isUnknown | isFaulty
	return t
}

func (b *body) unknownType(name syntax.Name, known []string) *diag.Diagnostic {
	fault := name.Pos.Errorf("type %q is not defined", name.Text)
	switch name.Text {
	case "float32", "float64":
		return fault.WithHint("it is now called f%s", name.Text[len("float"):])
	case "i8", "i16", "i32", "i64":
		return fault.WithHint("the signed integer is called s%s", name.Text[1:])
	case "usize", "isize":
		return fault.WithHint("every integer has its width in its name, as in u32 or s64")
	case "str":
		return fault.WithHint("text is called string")
	}
	for _, s := range b.order {
		for _, other := range slices.Sorted(maps.Keys(s.items)) {
			if table := b.tables[s.items[other].iface]; table != nil && table.types[name.Text] != nil && table.types[name.Text].UsedFrom() == nil {
				if s != b.source {
					other = s.name.Qualify(other)
				}
				return fault.WithHint("bring it in with: use %s.{%s};", other, name.Text)
			}
		}
	}
	if slices.Contains([]string{"felt", "word", "account-id", "asset"}, name.Text) {
		return fault.WithHint("Miden defines it in miden:base; bring it in with: use miden:base/core-types@1.0.0.{%s};", name.Text)
	}
	return suggest(fault, name.Text, append(known, "bool", "char", "string"))
}

// build makes a new type from its definition.
func (b *body) build(def *syntax.Type, live bool) *model.Type {
	t := &model.Type{Kind: def.Kind, Length: def.Length, Pos: def.Pos}
	switch {
	case def.Kind.IsPrimitive():
		t.Kind, t.Elem = model.Alias, model.Primitive(def.Kind)
	case def.Ref.Text != "":
		t.Elem = b.named(def.Ref, live)
		if def.Kind != model.Alias && b.traits[t.Elem]&(isResource|isUnknown) == 0 {
			panic(def.Ref.Pos.Errorf("%q is not a resource", def.Ref.Text).WithHint("only a resource has %s<…> handles", def.Kind))
		}
	default:
		t.Key, t.Elem, t.Err = b.value(def.Key, live), b.value(def.Elem, live), b.value(def.Err, live)
		t.Members = make([]model.Member, len(def.Members))
		for i, m := range def.Members {
			t.Members[i] = model.Member{Name: m.Name.Text, Type: b.value(m.Type, live), Docs: m.Docs}
		}
	}
	return t
}

// value returns the type of a parameter, result or part of another type.
func (b *body) value(def *syntax.Type, live bool) *model.Type {
	switch {
	case def == nil:
		return nil
	case def.Kind.IsPrimitive():
		return model.Primitive(def.Kind)
	case def.Kind != model.Alias:
		return b.intern(b.build(def, live))
	}
	t := b.named(def.Ref, live)
	if b.traits[t]&isResource != 0 {
		return b.intern(&model.Type{Kind: model.Own, Elem: t, Pos: def.Pos})
	}
	return t
}

// intern returns the one unnamed type of t's shape.
func (r *resolver) intern(t *model.Type) *model.Type {
	shape := r.shapes.OfType(t)
	if first := r.unnamed[shape]; first != nil {
		return first
	}
	r.unnamed[shape] = t
	r.noteTraits(t)
	return t
}

func (r *resolver) noteTraits(t *model.Type) {
	var found traits
	switch t.Kind {
	case model.Resource:
		found = isResource
	case model.Borrow:
		found = hasBorrow
	case model.Alias:
		found = r.traits[t.Elem]
	default:
		for child := range t.Children {
			found |= r.traits[child] & (hasBorrow | isFaulty)
		}
	}
	if found != 0 {
		r.traits[t] = found
	}
}
