// Package printer writes a package as WIT text, laid out as wasm-tools does.
package printer

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// Package returns the text of pkg, without the packages it depends on.
func Package(pkg *model.Package) string {
	p := &printer{pkg: pkg}
	p.docs(pkg.Docs)
	p.line("package ", packagePath(pkg.Name, ""), ";")
	p.line()
	for _, iface := range pkg.Interfaces {
		p.notes(iface.Notes)
		p.block("interface "+escape(iface.Name), func() { p.interfaceBody(iface) })
		p.line()
	}
	for _, world := range pkg.Worlds {
		p.notes(world.Notes)
		p.block("world "+escape(world.Name), func() { p.worldBody(world) })
	}
	return p.out.String()
}

type printer struct {
	out      strings.Builder
	pkg      *model.Package
	indent   int
	hasItems bool // in the current block
}

func (p *printer) line(parts ...string) {
	if len(parts) > 0 {
		p.out.WriteString(strings.Repeat("  ", p.indent))
	}
	for _, part := range parts {
		p.out.WriteString(part)
	}
	p.out.WriteByte('\n')
}

func (p *printer) block(head string, body func()) {
	p.line(head, " {")
	outer := p.hasItems
	p.indent, p.hasItems = p.indent+1, false
	body()
	p.indent, p.hasItems = p.indent-1, outer
	p.line("}")
}

// separate leaves a blank line unless the block is still empty.
func (p *printer) separate() {
	if p.hasItems {
		p.line()
	}
	p.hasItems = true
}

func (p *printer) docs(docs model.Docs) {
	for line := range strings.Lines(docs.Text) {
		if line = strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"); line == "" {
			p.line("///")
		} else {
			p.line("/// ", harmless(line))
		}
	}
}

// harmless spells out what a binary's docs may hold but WIT text may not, such
// as a terminal's escape codes.
func harmless(line string) string {
	var out strings.Builder
	for _, r := range line {
		if r == '\r' || syntax.IsForbidden(r) {
			fmt.Fprintf(&out, `\u{%x}`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func (p *printer) notes(notes model.Notes) {
	p.docs(notes.Docs)
	gates := notes.Stability
	if gates.Since != "" {
		p.line("@since(version = ", gates.Since, ")")
	}
	if gates.Feature != "" {
		p.line("@unstable(feature = ", escape(harmless(strings.ReplaceAll(gates.Feature, "\n", " "))), ")")
	}
	if gates.Deprecated != "" {
		p.line("@deprecated(version = ", gates.Deprecated, ")")
	}
	if notes.ExternalID != nil {
		p.line(ExternalID(*notes.ExternalID))
	}
}

func (p *printer) path(iface *model.Interface) string {
	if iface.Package == p.pkg {
		return escape(iface.Name)
	}
	return packagePath(iface.Package.Name, "/"+escape(iface.Name))
}

func packagePath(name model.PackageName, item string) string {
	return model.PackageName{Namespace: escape(name.Namespace), Name: escape(name.Name) + item, Version: name.Version}.String()
}

func (p *printer) interfaceBody(iface *model.Interface) {
	for _, f := range p.types(iface.Types, iface.Functions) {
		p.separate()
		p.function("", f)
	}
}

func (p *printer) function(prefix string, f *model.Function) {
	p.notes(f.Notes)
	p.line(prefix, Function(f), ";")
}

// types prints the types with their methods, and returns the other functions.
func (p *printer) types(types []*model.Type, functions []*model.Function) []*model.Function {
	methods := map[*model.Type][]*model.Function{}
	for _, f := range functions {
		methods[f.Resource] = append(methods[f.Resource], f)
	}
	var used, defined []*model.Type
	for _, t := range types {
		if t.UsedFrom() != nil {
			used = append(used, t)
		} else {
			defined = append(defined, t)
		}
	}
	for len(used) > 0 {
		used = p.use(used)
	}
	for _, t := range defined {
		p.separate()
		p.notes(t.Notes)
		p.definition(t, methods[t])
	}
	return methods[nil]
}

// use prints as many of the types as fit one "use", and returns the rest.
func (p *printer) use(types []*model.Type) []*model.Type {
	first := types[0]
	var names []string
	for _, t := range types {
		a, b := t.ExternalID, first.ExternalID
		if t.UsedFrom() != first.UsedFrom() || t.Stability != first.Stability || a != b && (a == nil || b == nil || *a != *b) {
			break
		}
		name := escape(t.Elem.Name)
		if t.Name != t.Elem.Name {
			name += " as " + escape(t.Name)
		}
		names = append(names, name)
	}
	p.hasItems = true
	p.notes(model.Notes{Stability: first.Stability, ExternalID: first.ExternalID})
	p.line("use ", p.path(first.UsedFrom()), ".{", strings.Join(names, ", "), "};")
	return types[len(names):]
}

func (p *printer) definition(t *model.Type, methods []*model.Function) {
	switch {
	case hasBraces(t):
		p.block(head(t), func() {
			for _, m := range t.Members {
				p.docs(m.Docs)
				p.line(member(t, m), ",")
			}
		})
	case t.Kind == model.Resource && len(methods) > 0:
		p.block(head(t), func() {
			for _, f := range methods {
				p.function("", f)
			}
		})
	default:
		p.line(Definition(t), ";")
	}
}

func (p *printer) worldBody(world *model.World) {
	var types []*model.Type
	var functions []*model.Function
	for _, item := range world.Imports {
		switch {
		case item.Type != nil:
			types = append(types, item.Type)
		case item.Function != nil:
			functions = append(functions, item.Function)
		default:
			p.worldInterface("import ", item)
			p.hasItems = true
		}
	}
	for _, f := range p.types(types, functions) {
		p.function("import ", f)
		p.hasItems = true
	}
	if len(world.Exports) > 0 {
		p.separate()
	}
	for _, item := range world.Exports {
		if item.Function != nil {
			p.function("export ", item.Function)
		} else {
			p.worldInterface("export ", item)
		}
	}
}

func (p *printer) worldInterface(prefix string, item *model.WorldItem) {
	notes := item.Notes
	if item.Name != "" {
		prefix += escape(item.Name) + ": "
		if !notes.Docs.Present {
			notes.Docs = item.Interface.Docs
		}
	}
	p.notes(notes)
	if item.Interface.Name == "" {
		p.block(prefix+"interface", func() { p.interfaceBody(item.Interface) })
	} else {
		p.line(prefix, p.path(item.Interface), ";")
	}
}
