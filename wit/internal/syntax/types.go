package syntax

import (
	"strconv"
	"sync"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// MaxFlags is the most flags that one type may have, by the component model.
const MaxFlags = 32

func (p *parser) typeDef(notes Notes) *TypeDef {
	word := p.text
	p.next()
	def := &TypeDef{Notes: notes, Name: p.name()}
	switch word {
	case "type":
		p.expect("=")
		def.Type = p.valueType(0)
		p.expect(";")
	case "resource":
		def.Type = &Type{Kind: model.Resource, Pos: def.Name.Pos}
		if !p.eat("{") {
			p.expect(";")
			break
		}
		for !p.eat("}") {
			def.Methods = append(def.Methods, p.method())
		}
	case "record":
		def.Type = p.members(model.Record, def.Name, "field")
	case "variant":
		def.Type = p.members(model.Variant, def.Name, "case")
	case "enum":
		def.Type = p.members(model.Enum, def.Name, "case")
	case "flags":
		def.Type = p.members(model.Flags, def.Name, "flag")
	}
	return def
}

func (p *parser) members(kind model.Kind, name Name, noun string) *Type {
	t := &Type{Kind: kind, Pos: name.Pos}
	p.list("{", "}", func() {
		member := Member{Docs: p.docs()}
		member.Name = p.name()
		switch {
		case kind == model.Record:
			p.expect(":")
			member.Type = p.valueType(0)
		case kind == model.Variant && p.eat("("):
			member.Type = p.valueType(0)
			p.expect(")")
		case kind == model.Enum && p.is("("):
			panic(p.pos().Errorf("the cases of an enum carry no value").WithHint("make %q a variant", name.Text))
		case kind == model.Flags && len(t.Members) == MaxFlags:
			panic(member.Name.Pos.Errorf("%q has more than %d flags", name.Text, MaxFlags))
		}
		t.Members = append(t.Members, member)
	})
	// Older WIT has empty records. They are read, and refused only when encoded.
	if len(t.Members) == 0 && kind != model.Record {
		panic(name.Pos.Errorf("%s %q needs at least one %s", kind, name.Text, noun))
	}
	checkDistinct(noun, t.Members)
	return t
}

func checkDistinct(noun string, members []Member) {
	if len(members) < 2 {
		return
	}
	names := make(Scope, len(members))
	for _, m := range members {
		names.Define(noun, m.Name)
	}
}

// A Scope holds names that must differ, by model.UniqueKey.
type Scope map[string]string

// Define adds a name, and panics with a diagnostic if it clashes with another.
func (s Scope) Define(noun string, name Name) {
	key := model.UniqueKey(name.Text)
	switch earlier, taken := s[key]; {
	case !taken:
		s[key] = name.Text
	case earlier == name.Text:
		panic(name.Pos.Errorf("%s %q is defined twice", noun, name.Text))
	default:
		panic(name.Pos.Errorf("%s %q clashes with %q", noun, name.Text, earlier).
			WithHint("names must differ in more than case, hyphens and the kind of function"))
	}
}

func (p *parser) method() *Func {
	notes := p.notes()
	if p.is("constructor") {
		f := &Func{Notes: notes, Name: Name{p.text, p.pos()}, Kind: model.Constructor}
		p.next()
		p.signature(f)
		return f
	}
	name, kind := p.label(), model.Method
	if p.eat("static") {
		kind = model.Static
	}
	return p.function(notes, name, kind)
}

// function reads what follows "name:".
func (p *parser) function(notes Notes, name Name, kind model.FunctionKind) *Func {
	f := &Func{Notes: notes, Name: name, Kind: kind, Async: p.eat("async")}
	switch {
	case !f.Async && p.eat("get"):
		f.Accessor = model.Getter
	case !f.Async && p.eat("set"):
		f.Accessor = model.Setter
	case !p.eat("func"):
		panic(p.expected(`"func"`).WithHint("a function is written %s: func(a: u32) -> u32;", name.Text))
	}
	p.signature(f)
	switch {
	case f.Accessor == model.Getter && (len(f.Params) > 0 || f.Result == nil):
		panic(name.Pos.Errorf("the getter %q must take nothing and return a value", name.Text))
	case f.Accessor == model.Setter && len(f.Params) != 1:
		panic(name.Pos.Errorf("the setter %q must take exactly one parameter", name.Text))
	}
	return f
}

func (p *parser) signature(f *Func) {
	p.list("(", ")", func() {
		name := p.label()
		if f.Kind == model.Method && model.UniqueKey(name.Text) == "self" {
			panic(name.Pos.Errorf("a method already has the parameter \"self\"").WithHint("leave it out"))
		}
		f.Params = append(f.Params, Member{Name: name, Type: p.valueType(0)})
	})
	checkDistinct("parameter", f.Params)
	if p.eat("->") {
		if p.is("(") {
			panic(p.expected("a type").WithHint(`a function has one result or none: return a tuple or a record, or leave out "->"`))
		}
		f.Result = p.valueType(0)
	}
	p.expect(";")
}

func (p *parser) valueType(depth int) *Type {
	t := &Type{Kind: typeKeyword(p.text), Pos: p.pos()}
	switch {
	case depth >= MaxNesting:
		panic(t.Pos.Errorf("types are nested more than %d deep", MaxNesting))
	case p.kind == identifier:
		t.Kind, t.Ref = model.Alias, p.name()
		return t
	case t.Kind == 0:
		panic(p.expected("a type"))
	}
	p.next()
	optional := t.Kind == model.Result || t.Kind == model.Future || t.Kind == model.Stream
	switch {
	case t.Kind.IsPrimitive() || optional && !p.is("<"):
	case t.Kind == model.Tuple:
		p.list("<", ">", func() { t.Members = append(t.Members, Member{Type: p.valueType(depth + 1)}) })
		if len(t.Members) == 0 {
			panic(t.Pos.Errorf("a tuple needs at least one type"))
		}
	default:
		p.expect("<")
		p.typeArguments(t, depth+1)
		p.expect(">")
	}
	return t
}

func (p *parser) typeArguments(t *Type, depth int) {
	switch {
	case t.Kind == model.Own || t.Kind == model.Borrow:
		t.Ref = p.name()
	case t.Kind == model.Map:
		t.Key = p.valueType(depth)
		if k := t.Key.Kind; !k.IsPrimitive() || k == model.F32 || k == model.F64 || k == model.ErrorContext {
			panic(t.Key.Pos.Errorf("this type cannot be the key of a map").
				WithHint("a key is bool, char, string or an integer type, written out"))
		}
		p.expect(",")
		t.Elem = p.valueType(depth)
	case t.Kind == model.Result && p.eat("_"):
		p.expect(",")
		t.Err = p.valueType(depth)
	default:
		t.Elem = p.valueType(depth)
		if t.Kind == model.Result && p.eat(",") {
			t.Err = p.valueType(depth)
		} else if t.Kind == model.List && p.eat(",") {
			length, err := strconv.ParseUint(p.text, 10, 32)
			if err != nil {
				panic(p.expected("a length below 2^32"))
			}
			t.Kind, t.Length = model.FixedList, uint32(length)
			p.next()
		}
	}
}

// typeKeyword returns the kind of type that word begins, or 0.
func typeKeyword(word string) model.Kind { return typeKeywords()[word] }

var typeKeywords = sync.OnceValue(func() map[string]model.Kind {
	kinds := map[string]model.Kind{}
	for kind := model.String; kind <= model.Bool; kind++ {
		kinds[kind.String()] = kind
	}
	for _, kind := range []model.Kind{
		model.ErrorContext, model.List, model.Tuple, model.Option, model.Result,
		model.Own, model.Borrow, model.Stream, model.Future, model.Map,
	} {
		kinds[kind.String()] = kind
	}
	return kinds
})
