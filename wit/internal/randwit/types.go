package randwit

import (
	"fmt"
	"strings"
)

type namedType struct {
	name                  string
	isResource, hasBorrow bool
}

// A body is an interface or world being made.
type body struct {
	*generator
	types []namedType
	items []string
}

func (b *body) text() string { return "{\n" + strings.Join(shuffle(b.generator, b.items), "") + "}\n" }

func (b *body) addUse() {
	if len(b.interfaces) == 0 {
		return
	}
	from := pick(b.generator, b.interfaces...)
	if len(from.types) == 0 {
		return
	}
	from.isUsed = true
	names := b.several(1, 3, func() string {
		t := pick(b.generator, from.types...)
		text := t.name
		if b.has(t.name) || b.oneIn(3) {
			b.note("use-as")
			t.name = b.name()
			text += " as " + t.name
		}
		b.types = append(b.types, t)
		return text
	})
	b.note("use")
	if from.pkg != b.pkg {
		b.note("use-foreign")
	}
	b.items = append(b.items, b.itemNotes()+"use "+b.path(from)+".{"+strings.Join(names, ", ")+"};\n")
}

func (b *body) has(name string) bool {
	for _, t := range b.types {
		if t.name == name {
			return true
		}
	}
	return false
}

func (b *body) addType() {
	t := namedType{name: b.name()}
	value := func() string { return b.value(2, &t.hasBorrow) }
	kind := pick(b.generator, "record", "variant", "enum", "flags", "resource", "resource", "type", "type", "type")
	text := kind + " " + t.name
	members := func(most int, suffix func() string) {
		b.note(kind)
		list := b.several(1, most, func() string { return b.docs() + b.name() + suffix() })
		text += " {\n" + strings.Join(list, ",\n") + pick(b.generator, "", ",") + "\n}\n"
	}
	switch kind {
	case "record":
		members(4, func() string { return ": " + value() })
	case "variant":
		members(4, func() string {
			if b.oneIn(3) {
				return ""
			}
			return "(" + value() + ")"
		})
	case "enum", "flags":
		members(pick(b.generator, 3, 3, 32), func() string { return "" })
	case "resource":
		b.note(kind)
		t.isResource = true
		b.types = append(b.types, t)
		b.items = append(b.items, b.itemNotes()+text+b.methods(t.name))
		return
	default:
		text += " = " + b.aliasTarget(&t) + ";\n"
	}
	b.types = append(b.types, t)
	b.items = append(b.items, b.itemNotes()+text)
}

func (b *body) aliasTarget(t *namedType) string {
	switch {
	case b.oneIn(5):
		b.note("primitive-alias")
		return b.primitive()
	case len(b.types) == 0 || b.oneIn(2):
		return b.compound(3, &t.hasBorrow)
	}
	target := pick(b.generator, b.types...)
	if target.isResource && b.oneIn(2) {
		b.note("named-handle")
		t.hasBorrow = b.oneIn(2)
		return map[bool]string{true: "borrow<", false: "own<"}[t.hasBorrow] + target.name + ">"
	}
	b.note("alias")
	t.isResource, t.hasBorrow = target.isResource, target.hasBorrow
	return target.name
}

func (b *body) primitive() string {
	if b.oneIn(20) {
		b.note("error-context")
		return "error-context"
	}
	if b.oneIn(2) { // few kinds, so that shapes recur
		return "u8"
	}
	return pick(b.generator, "bool", "s8", "u16", "s16", "u32", "s32", "u64", "s64", "f32", "f64", "char", "string")
}

// value returns a type. It holds no borrow if borrows is nil, and otherwise
// sets *borrows if it does.
func (b *body) value(depth int, borrows *bool) string {
	if depth > 0 && b.oneIn(2) {
		return b.compound(depth, borrows)
	}
	if len(b.types) == 0 || b.oneIn(2) {
		return b.primitive()
	}
	t := pick(b.generator, b.types...)
	switch {
	case t.isResource && borrows != nil && b.oneIn(2):
		b.note("borrow")
		*borrows = true
		return "borrow<" + t.name + ">"
	case t.isResource:
		b.note("own")
		return pick(b.generator, t.name, "own<"+t.name+">")
	case t.hasBorrow && borrows == nil:
		return b.primitive()
	case t.hasBorrow:
		*borrows = true
	}
	return t.name
}

func (b *body) compound(depth int, borrows *bool) string {
	inner := func() string { return b.value(depth-1, borrows) }
	kind := pick(b.generator, "list", "list", "list", "option", "option", "fixed-list", "result", "tuple", "map", "future", "stream")
	b.note(kind)
	switch kind {
	case "fixed-list":
		return fmt.Sprintf("list<%s, %d>", inner(), pick(b.generator, 1, 4, 4, 130))
	case "result":
		switch b.IntN(4) {
		case 0:
			return kind
		case 1:
			return "result<_, " + inner() + ">"
		case 2:
			return "result<" + inner() + ", " + inner() + ">"
		}
	case "tuple":
		return "tuple<" + strings.Join(b.several(1, 3, inner), ", ") + ">"
	case "map":
		return "map<" + pick(b.generator, "string", "u32", "char", "bool", "s64") + ", " + inner() + ">"
	case "future", "stream":
		if payload := b.value(depth-1, nil); payload != "char" && !b.oneIn(4) {
			return kind + "<" + payload + ">"
		}
		return kind
	}
	return kind + "<" + inner() + ">"
}

func (b *body) params() string {
	names := []string{"a", "b", "%from"}
	return "(" + strings.Join(b.several(0, pick(b.generator, 1, 3), func() string {
		name := names[0]
		names = names[1:]
		return name + ": " + b.value(2, new(bool))
	}), ", ") + ")"
}

// functions returns one function, or the halves of a property. before goes in
// front of the name and after behind it.
func (b *body) functions(name, before, after string) []string {
	head := func() string { return b.itemNotes() + before + name + ": " + after }
	if b.oneIn(8) {
		b.note("getter")
		value := "option<" + b.value(1, nil) + ">"
		texts := []string{head() + "get() -> " + pick(b.generator, value, "result<"+value+", u8>") + ";\n"}
		if !b.oneIn(3) {
			b.note("setter")
			texts = append(texts, head()+"set(v: "+value+")"+pick(b.generator, "", " -> result", " -> result<_, string>")+";\n")
		}
		return texts
	}
	b.note("func")
	text := head()
	if b.oneIn(4) {
		b.note("async")
		text += "async "
	}
	text += "func" + b.params()
	if b.oneIn(2) {
		text += " -> " + b.value(2, nil)
	}
	return []string{text + ";\n"}
}

// methods returns the rest of a resource's definition.
func (b *body) methods(resource string) string {
	if b.oneIn(4) {
		return ";\n"
	}
	var items []string
	if b.oneIn(2) {
		b.note("constructor")
		text := b.itemNotes() + "constructor" + b.params()
		if b.oneIn(3) {
			b.note("fallible-constructor")
			text += " -> result<" + resource + pick(b.generator, ">", ", string>")
		}
		items = append(items, text+";\n")
	}
	for range b.IntN(4) {
		kind := pick(b.generator, "method", "method", "static")
		b.note(kind)
		items = append(items, b.functions(b.name(), "", map[string]string{"static": "static "}[kind])...)
	}
	return " {\n" + strings.Join(shuffle(b.generator, items), "") + "}\n"
}

func (g *generator) interfaceBody() *body {
	b := &body{generator: g}
	for range g.IntN(3) {
		b.addUse()
	}
	for range g.IntN(5) {
		b.addType()
	}
	for range g.IntN(4) {
		b.items = append(b.items, b.functions(g.name(), "", "")...)
	}
	if g.oneIn(5) {
		hidden := g.name()
		b.items = append(b.items, g.leftOut()+"enum "+hidden+" { x }\n", g.leftOut()+g.name()+": func(a: list<"+hidden+">);\n")
	}
	return b
}

func (g *generator) newInterface() string {
	b, name := g.interfaceBody(), g.name()
	g.interfaces = append(g.interfaces, &iface{pkg: g.pkg, name: name, types: b.types})
	return g.notes() + "interface " + name + " " + b.text()
}
