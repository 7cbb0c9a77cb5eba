package masp

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
)

// The text forms lose nothing, and packages store them, so they never change. A
// name that is not a plain word is quoted, which also makes it safe to print.

// String returns the signature on one line, as in
//
//	extern "component-model" fn(struct Point {x: felt, y: felt}, [u32; 4]) -> (felt, i1)
//
// The convention is left out if it is [Fast].
func (s Signature) String() string { return string(s.appendText(nil)) }

// String returns the type as [Signature.String] writes it.
func (t Type) String() string { return string(t.appendText(nil)) }

func (s *Signature) appendText(b []byte) []byte {
	switch s.Convention {
	case Fast:
	case Extern:
		b = fmt.Appendf(b, "extern name(%q) ", s.ConventionName)
	default:
		b = fmt.Appendf(b, "extern %q ", s.Convention)
	}
	b = appendList(b, "fn(", s.Params, (*Type).appendText, ")")
	switch len(s.Results) {
	case 0:
		return b
	case 1:
		return s.Results[0].appendText(append(b, " -> "...))
	default:
		return appendList(b, " -> (", s.Results, (*Type).appendText, ")")
	}
}

func (t *Type) appendText(b []byte) []byte {
	if t == nil || t.Kind == Function && t.Func == nil {
		return append(b, "<nil>"...)
	}
	switch t.Kind {
	case Pointer:
		b = t.Elem.appendText(append(b, "ptr<"...))
		if t.ElementAddressed {
			b = append(b, ", element"...)
		}
		return append(b, '>')
	case Array:
		return fmt.Appendf(t.Elem.appendText(append(b, '[')), "; %d]", t.Len)
	case List:
		return append(t.Elem.appendText(append(b, "list<"...)), '>')
	case Function:
		return t.Func.appendText(b)
	case Struct:
		return t.appendStruct(b)
	case Enum:
		b = t.Elem.appendText(append(appendName(append(b, "enum "...), t.Name), ": "...))
		return appendList(b, " {", t.Variants, (*Variant).appendText, "}")
	case Recursive:
		return appendList(fmt.Appendf(b, "recursive(%d) ", t.Index), "{", t.Group, (*Type).appendText, "}")
	case BackReference:
		return fmt.Appendf(b, "ref(%d)", t.Index)
	default:
		return append(b, t.Kind.String()...)
	}
}

func (t *Type) appendStruct(b []byte) []byte {
	b = append(b, "struct "...)
	if t.Name != "" {
		b = append(appendName(b, t.Name), ' ')
	}
	switch {
	case t.Layout.hasAlign():
		b = fmt.Appendf(b, "@%s(%d) ", t.Layout, t.Align)
	case t.Layout != DefaultLayout:
		b = fmt.Appendf(b, "@%s ", t.Layout)
	}
	return appendList(b, "{", t.Fields, (*Field).appendText, "}")
}

func (f *Field) appendText(b []byte) []byte {
	if f.Name != "" {
		b = append(appendName(b, f.Name), ": "...)
	}
	return f.Type.appendText(b)
}

func (v *Variant) appendText(b []byte) []byte {
	b = appendName(b, v.Name)
	if v.Payload != nil {
		b = append(v.Payload.appendText(append(b, '(')), ')')
	}
	if v.Value != nil {
		b = v.Value.Append(append(b, " = "...), 10)
	}
	return b
}

// String returns the attribute as in Miden Assembly, such as @cost(cycles = 12).
func (a Attribute) String() string {
	b := appendName([]byte{'@'}, a.Name)
	switch {
	case a.Kind == MarkerAttribute:
		return string(b)
	case a.Kind == KeyValueAttribute && len(a.Args) == 0:
		return string(b) + "(=)"
	}
	return string(appendList(b, "(", a.Args, func(arg *Argument, b []byte) []byte {
		if a.Kind == KeyValueAttribute {
			b = append(appendName(b, arg.Key), " = "...)
		}
		return append(b, arg.Value.String()...)
	}, ")"))
}

// String returns the value as in Miden Assembly, such as 7, "text" or [1, 2, 3, 4].
func (v Value) String() string {
	switch v.Kind {
	case IntValue:
		return strconv.FormatUint(v.Int, 10)
	case WordValue:
		return fmt.Sprintf("[%d, %d, %d, %d]", v.Word[0], v.Word[1], v.Word[2], v.Word[3])
	case NameValue:
		if isWord(v.Text) {
			return v.Text
		}
		return fmt.Sprintf("name(%q)", v.Text)
	case WordHashValue:
		return fmt.Sprintf("word(%q)", v.Text)
	case EventHashValue:
		return fmt.Sprintf("event(%q)", v.Text)
	default:
		return strconv.Quote(v.Text)
	}
}

func isWord(name string) bool {
	return masmpath.IsPlain(name) && !strings.ContainsAny(name[:1], "0123456789")
}

func appendName(b []byte, name string) []byte {
	if isWord(name) {
		return append(b, name...)
	}
	return strconv.AppendQuote(b, name)
}

func appendList[T any](b []byte, open string, items []T, item func(*T, []byte) []byte, end string) []byte {
	b = append(b, open...)
	for i := range items {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = item(&items[i], b)
	}
	return append(b, end...)
}
