package witgen

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/masp"
)

// maxTupleLength is the longest array that is spelt out as a tuple: the depth of the VM's stack.
const maxTupleLength = 16

// A typeTable is the interface that holds all named types, each after those it uses.
type typeTable struct {
	name   string
	rename func(what, from, to string)

	names       scope
	known       map[definition]string
	definitions []string
	used        map[string]bool // what the current interface must bring into scope
}

// A definition is the text around a type's name, and the name it would like.
type definition struct{ keyword, preferred, body string }

func newTypeTable(name string, rename func(what, from, to string)) *typeTable {
	return &typeTable{name: name, rename: rename, names: scope{}, known: map[definition]string{}, used: map[string]bool{}}
}

func (tt *typeTable) startScope() map[string]bool {
	tt.used = map[string]bool{}
	return tt.used
}

func (tt *typeTable) text() string {
	if len(tt.definitions) == 0 {
		return ""
	}
	return fmt.Sprintf("\ninterface %s {\n%s}\n", tt.name, strings.Join(tt.definitions, "\n"))
}

// define returns the name of a type, adding it if it is new. body may refer to
// other types, which is no use of them by the current interface.
func (tt *typeTable) define(keyword, name, doc string, body func() string) string {
	outer := tt.used
	tt.startScope()
	short := name[strings.LastIndexByte(name, '/')+1:] // the compiler puts the interface first
	d := definition{keyword, kebab(short), body()}
	tt.used = outer

	given, ok := tt.known[d]
	if !ok {
		given = tt.names.take(d.preferred)
		tt.known[d] = given
		if doc != "" {
			doc = comment(indent, doc)
		} else if given != name {
			doc = comment(indent, name)
			tt.rename("type", name, tt.name+"."+given)
		}
		tt.definitions = append(tt.definitions, fmt.Sprintf("%s%s%s %s %s\n", doc, indent, keyword, escape(given), d.body))
	}
	tt.used[given] = true
	return escape(given)
}

func (tt *typeTable) alias(name, doc string, target func() string) string {
	return tt.define("type", name, doc, func() string { return "= " + target() + ";" })
}

func (tt *typeTable) builtin(name, doc, target string) string {
	return tt.alias(name, doc, func() string { return target })
}

// export adds a type that the package exports under name.
func (tt *typeTable) export(name string, t *masp.Type) {
	switch {
	case t.Kind == masp.Struct && len(t.Fields) > 0 && (t.Name == "" || t.Name == name),
		t.Kind == masp.Enum && len(t.Variants) > 0 && t.Name == name:
		named := *t
		named.Name = name
		tt.refer(&named)
	default:
		tt.alias(name, "", func() string { return tt.refer(t) })
	}
}

func (tt *typeTable) signature(s *masp.Signature) string {
	params := tt.referAll(s.Params)
	for i, param := range params {
		params[i] = fmt.Sprintf("arg%d: %s", i, param)
	}
	text := "func(" + strings.Join(params, ", ") + ")"
	switch {
	case len(s.Results) > 1:
		return text + " -> " + tuple(tt.referAll(s.Results))
	case len(s.Results) == 1 && s.Results[0].Kind != masp.Never:
		return text + " -> " + tt.refer(&s.Results[0])
	}
	return text
}

func (tt *typeTable) referAll(types []masp.Type) []string {
	texts := make([]string, len(types))
	for i := range types {
		texts[i] = tt.refer(&types[i])
	}
	return texts
}

// refer returns the WIT for a use of t.
func (tt *typeTable) refer(t *masp.Type) string {
	switch t.Kind {
	case masp.I1:
		return "bool"
	case masp.I8, masp.I16, masp.I32, masp.I64:
		return "s" + t.Kind.String()[1:]
	case masp.U8, masp.U16, masp.U32, masp.U64, masp.F64:
		return t.Kind.String()
	case masp.I128:
		return tt.builtin("s128", "A signed 128-bit integer.", "tuple<u64, u64>")
	case masp.U128:
		return tt.builtin("u128", "An unsigned 128-bit integer.", "tuple<u64, u64>")
	case masp.U256:
		return tt.builtin("u256", "An unsigned 256-bit integer.", "tuple<u64, u64, u64, u64>")
	case masp.Felt:
		return tt.define("record", "felt", "A field element. The Miden compiler lets an f32 stand for one.",
			func() string { return block([]string{"inner: f32"}) })
	case masp.Pointer:
		return tt.builtin("pointer", "An address in the VM's memory.", "u32")
	case masp.Array, masp.List:
		return tt.sequence(t)
	case masp.Struct:
		return tt.structure(t)
	case masp.Enum:
		return tt.enum(t)
	case masp.Recursive: // WIT has no cycles, so the references back into the group are opaque
		return tt.refer(&t.Group[t.Index])
	default:
		return tt.opaque()
	}
}

func (tt *typeTable) opaque() string {
	return tt.builtin("opaque", "Stands for a type that WIT cannot express; etc/masp.toml has it.", "list<u8>")
}

// sequence names each tuple that repeats a type, or nested arrays would multiply the text.
func (tt *typeTable) sequence(t *masp.Type) string {
	if t.Kind == masp.List || t.Len == 0 || t.Len > maxTupleLength {
		return "list<" + tt.refer(t.Elem) + ">"
	}
	name, doc := fmt.Sprintf("%s-x%d", t.Elem.Kind, t.Len), fmt.Sprintf("An array of %d.", t.Len)
	if t.Elem.Kind == masp.Felt && t.Len == 4 {
		name, doc = "word", "Four field elements."
	}
	return tt.alias(name, doc, func() string { return tuple(slices.Repeat([]string{tt.refer(t.Elem)}, int(t.Len))) })
}

func (tt *typeTable) structure(t *masp.Type) string {
	members := func() []string {
		texts := make([]string, len(t.Fields))
		for i := range t.Fields {
			texts[i] = tt.refer(&t.Fields[i].Type)
		}
		return texts
	}
	named := slices.ContainsFunc(t.Fields, func(f masp.Field) bool { return f.Name != "" })
	switch {
	case len(t.Fields) == 0:
		return tt.opaque()
	case len(t.Fields) == 1 && t.Fields[0].Type.Kind == masp.Felt && strings.HasSuffix(t.Name, "/felt"):
		return tt.refer(&t.Fields[0].Type) // the compiler's own wrapper
	case !named && t.Name == "":
		return tuple(members())
	case !named:
		return tt.alias(t.Name, "", func() string { return tuple(members()) })
	}
	doc := ""
	if t.Name == "" {
		doc = "A struct without a name."
	}
	return tt.define("record", cmp.Or(t.Name, "anonymous"), doc, func() string {
		lines, taken := members(), scope{}
		for i, f := range t.Fields {
			lines[i] = escape(taken.take(kebab(f.Name))) + ": " + lines[i]
		}
		return block(lines)
	})
}

func (tt *typeTable) enum(t *masp.Type) string {
	if len(t.Variants) == 0 {
		return tt.opaque()
	}
	keyword := "enum"
	if slices.ContainsFunc(t.Variants, func(v masp.Variant) bool { return v.Payload != nil }) {
		keyword = "variant"
	}
	return tt.define(keyword, t.Name, "", func() string {
		lines, taken := make([]string, len(t.Variants)), scope{}
		for i, v := range t.Variants {
			lines[i] = escape(taken.take(kebab(v.Name)))
			if v.Payload != nil {
				lines[i] += "(" + tt.refer(v.Payload) + ")"
			}
		}
		return block(lines)
	})
}

func tuple(members []string) string { return "tuple<" + strings.Join(members, ", ") + ">" }

func block(lines []string) string {
	const margin = "\n" + indent + indent
	return "{" + margin + strings.Join(lines, ","+margin) + ",\n" + indent + "}"
}
