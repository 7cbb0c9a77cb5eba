package printer

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// Function returns a function's declaration, without its semicolon.
func Function(f *model.Function) string {
	var out strings.Builder
	params, result := f.Params, f.Result
	if f.Kind == model.Constructor {
		out.WriteString("constructor")
		if result.Kind == model.Own {
			result = nil
		}
	} else {
		out.WriteString(escape(f.ItemName()) + ": ")
		if f.Kind == model.Static {
			out.WriteString("static ")
		}
		if f.Async {
			out.WriteString("async ")
		}
		out.WriteString([...]string{model.NoAccessor: "func", model.Getter: "get", model.Setter: "set"}[f.Accessor])
	}
	if f.Kind == model.Method {
		params = params[1:]
	}
	out.WriteByte('(')
	for i, p := range params {
		if i > 0 {
			out.WriteString(", ")
		}
		out.WriteString(escape(p.Name) + ": ")
		writeType(&out, p.Type)
	}
	out.WriteByte(')')
	if result != nil {
		out.WriteString(" -> ")
		writeType(&out, result)
	}
	return out.String()
}

// Definition returns a named type's definition on one line, without methods.
func Definition(t *model.Type) string {
	var out strings.Builder
	switch {
	case t.Kind == model.Resource:
		return head(t)
	case hasBraces(t):
		members := make([]string, len(t.Members))
		for i, m := range t.Members {
			members[i] = member(t, m)
		}
		return head(t) + " { " + strings.Join(members, ", ") + " }"
	case t.Kind == model.Alias:
		writeType(&out, t.Elem)
	default:
		writeStructure(&out, t)
	}
	return "type " + escape(t.Name) + " = " + out.String()
}

func hasBraces(t *model.Type) bool {
	return t.Kind == model.Record || t.Kind == model.Variant || t.Kind == model.Enum || t.Kind == model.Flags
}

func head(t *model.Type) string { return t.Kind.String() + " " + escape(t.Name) }

func member(of *model.Type, m model.Member) string {
	if m.Type == nil {
		return escape(m.Name)
	}
	var out strings.Builder
	writeType(&out, m.Type)
	if of.Kind == model.Record {
		return escape(m.Name) + ": " + out.String()
	}
	return escape(m.Name) + "(" + out.String() + ")"
}

func writeType(out *strings.Builder, t *model.Type) {
	switch {
	case t.Name != "":
		out.WriteString(escape(t.Name))
	case t.Kind == model.Own:
		out.WriteString(escape(t.Elem.Name))
	default:
		writeStructure(out, t)
	}
}

func writeStructure(out *strings.Builder, t *model.Type) {
	out.WriteString(t.Kind.String())
	separator := "<"
	if t.Err != nil && t.Elem == nil {
		separator = "<_, "
	}
	for child := range t.Children {
		out.WriteString(separator)
		writeType(out, child)
		separator = ", "
	}
	if t.Kind == model.FixedList {
		fmt.Fprintf(out, ", %d", t.Length)
	}
	if separator != "<" {
		out.WriteByte('>')
	}
}

// ExternalID returns the attribute that gives an item the external ID id.
func ExternalID(id string) string {
	var out strings.Builder
	for _, r := range id {
		if i := strings.IndexRune("\\\"\n\r\t", r); i >= 0 {
			out.WriteString(`\` + `\"nrt`[i:i+1])
		} else if r >= '0' && r <= '9' || r|0x20 >= 'a' && r|0x20 <= 'z' || strings.ContainsRune("-_./: ", r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, `\u{%x}`, r)
		}
	}
	return `@external-id("` + out.String() + `")`
}

func escape(name string) string {
	if syntax.IsKeyword(name) || name == "float32" || name == "float64" { // keywords once
		return "%" + name
	}
	return name
}
