package syntax

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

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
			p.tolerate(func() { def.Methods = append(def.Methods, p.method()) })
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
		case kind == model.Flags && len(t.Members) == wire.MaxFlags:
			panic(member.Name.Pos.Errorf("%q has more than %d flags", name.Text, wire.MaxFlags))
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

func (p *parser) valueType(depth int) *Type {
	t := &Type{Kind: typeKeyword(p.text), Pos: p.pos()}
	switch {
	case depth >= MaxNesting:
		panic(t.Pos.Errorf("types are nested more than %d deep", MaxNesting))
	case p.kind == identifier && strings.HasPrefix(p.source.Text[p.start+len(p.text):], "<"):
		return p.foreignGeneric()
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

// containers has WIT's word for those of other languages, which are in kebab-case here.
var containers = map[string]string{
	"vec": "list", "vec-deque": "list", "array": "list", "hash-set": "list", "btree-set": "list",
	"hash-map": "map", "btree-map": "map", "optional": "option",
}

// foreignGeneric refuses a type such as Vec<u8>, and returns a stand-in for it.
func (p *parser) foreignGeneric() *Type {
	pos, container := p.pos(), p.text
	var spelled strings.Builder
	known := true
	for depth := 0; depth > 0 || spelled.Len() == 0 || p.is("<"); p.next() {
		word := p.text
		switch {
		case p.is("<"):
			depth++
		case p.is(">"):
			depth--
		case p.is(","):
			word = ", "
		case p.kind == identifier:
			word = toKebab(word)
			if p.peek().text == "<" {
				word = cmp.Or(containers[word], word)
				known = known && typeKeyword(word) != 0
			}
		case p.kind != keyword && p.kind != integer:
			panic(pos.Errorf("WIT has no type %s<…>", container).WithHint(containerRule))
		}
		spelled.WriteString(word)
	}
	fault := pos.Errorf("WIT has no type %s<…>", container).WithHint(containerRule)
	if known {
		fault.Hint = fmt.Sprintf("write %.200s", &spelled)
	}
	p.damage.Add(fault)
	return &Type{Kind: model.String, Pos: pos}
}

const containerRule = "only list, option, result, tuple, map, future, stream, own and borrow take types in <…>"

func (p *parser) typeArguments(t *Type, depth int) {
	switch {
	case t.Kind == model.Own || t.Kind == model.Borrow:
		t.Ref = p.name()
	case t.Kind == model.Map:
		t.Key = p.valueType(depth)
		if !t.Key.Kind.IsMapKey() {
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
