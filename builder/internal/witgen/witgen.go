// Package witgen describes the exports of a .masp package in WIT. Start with [Generate].
package witgen

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// A Detail says how much to describe. WIT has limits that signatures do not, so
// a caller steps down until the result is accepted.
type Detail uint8

// The levels of detail, from the most.
const (
	Signatures Detail = iota
	NamesOnly
	WorldOnly
)

// A Rename records a name that WIT could not take as it was.
type Rename struct {
	What     string // "module", "procedure" or "type"
	From, To string
}

// Generate returns a WIT package with an interface for each module that exports a
// procedure. m gives its name, unless the exports' paths hold one already.
//
// The compiler's internal procedures are left out. They still take their names and
// types, so that all else is named as it was when midenpkg wrote them too.
func Generate(m *manifest.Manifest, exports []masp.Export, detail Detail) (text string, renames []Rename) {
	if detail == WorldOnly {
		exports = nil
	}
	g := &generator{detail: detail, names: scope{}, isInternal: contract.Internal(exports)}
	modules, main := groupByModule(exports)
	if main == nil && m.Kind == manifest.Program {
		main = &masp.Export{Path: masmpath.Main}
	}
	id, world := packageID(m, modules)
	g.nameModules(modules)
	g.types = newTypeTable(g.names.take("types"), g.rename)
	for _, e := range exports {
		if e.Kind == masp.TypeExport && detail == Signatures {
			g.types.export(masmpath.Last(e.Path), e.Type)
		}
	}

	var body, exported strings.Builder
	for _, mod := range modules {
		functions := g.functions("", mod.name, mod.procedures)
		if !g.isPublic(mod) {
			continue
		}
		fmt.Fprintf(&body, "\n%sinterface %s {\n%s}\n", comment("", mod.path), escape(mod.name), functions)
		fmt.Fprintf(&exported, "%sexport %s;\n", indent, escape(mod.name))
	}
	entry := ""
	if main != nil {
		entry = g.functions("export ", "", []masp.Export{*main})
	}
	types := g.types.text()
	if types != "" && (len(modules) > 0 || main == nil) {
		fmt.Fprintf(&exported, "%sexport %s;\n", indent, g.types.name)
	}
	if g.names.has(world) {
		world += "-world"
	}
	return fmt.Sprintf("// Made by `midenpkg import` from the package's exports. Edit it as you see fit.\npackage %s;\n%s%s\nworld %s {\n%s%s}\n",
		id, types, &body, escape(g.names.take(world)), &exported, entry), g.renames
}

const indent = "    "

type generator struct {
	detail  Detail
	names   scope // of interfaces and the world
	types   *typeTable
	renames []Rename

	isInternal func(masp.Export) bool
}

func (g *generator) isPublic(m *module) bool {
	return slices.ContainsFunc(m.procedures, func(e masp.Export) bool { return !g.isInternal(e) })
}

func (g *generator) rename(what, from, to string) {
	g.renames = append(g.renames, Rename{what, from, to})
}

type module struct {
	path       string
	parts      []string
	id         *interfaceID // if the module is named for a WIT interface
	name       string
	procedures []masp.Export
}

// groupByModule puts first the modules that are WIT interfaces, so that they keep their names.
func groupByModule(exports []masp.Export) (modules []*module, main *masp.Export) {
	byPath := map[string]*module{}
	for _, e := range exports {
		parts, err := masmpath.Split(e.Path)
		switch {
		case err != nil || e.Kind != masp.ProcedureExport:
			continue
		case main == nil && parts[len(parts)-1] == masmpath.MainName:
			main = &e
			continue
		}
		path := masmpath.Parent(e.Path)
		if byPath[path] == nil {
			byPath[path] = &module{path: cmp.Or(path, "::"), parts: parts[:len(parts)-1]}
			if len(parts) == 2 {
				byPath[path].id = parseInterfaceID(parts[0])
			}
			modules = append(modules, byPath[path])
		}
		byPath[path].procedures = append(byPath[path].procedures, e)
	}
	isPlain := func(m *module) int {
		if m.id == nil {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(modules, func(a, b *module) int { return isPlain(a) - isPlain(b) })
	return modules, main
}

// packageID returns the package's declaration, and the name that its world would like.
func packageID(m *manifest.Manifest, modules []*module) (id, world string) {
	namespace, name, qualified := strings.Cut(m.Name, "/")
	if !qualified {
		namespace, name = "local", m.Name
	}
	version := "@" + m.Version
	if len(modules) > 0 && modules[0].id != nil {
		namespace, name, version = modules[0].id.namespace, modules[0].id.pkg, modules[0].id.version
	}
	return escape(kebab(namespace)) + ":" + escape(kebab(name)) + version, kebab(name)
}

// nameModules gives each module the last part of its path, or more parts where that is taken.
func (g *generator) nameModules(modules []*module) {
	const mostParts = 4
	for _, m := range modules {
		var words []string
		for _, part := range m.parts {
			part, _, _ = strings.Cut(part, "@")
			words = append(words, part[strings.LastIndexAny(part, ":/")+1:])
		}
		preferred := "root"
		for n := 1; n <= min(len(words), mostParts); n++ {
			if preferred = kebab(strings.Join(words[len(words)-n:], "-")); !g.names.has(preferred) {
				break
			}
		}
		m.name = g.names.take(preferred)
		if renamed := len(words) == 0 || m.name != words[len(words)-1]; renamed && g.isPublic(m) {
			g.rename("module", m.path, m.name)
		}
	}
}

// functions returns the body of an interface or, with a keyword, that of the world.
func (g *generator) functions(keyword, owner string, procedures []masp.Export) string {
	used := g.types.startScope()
	signatures := make([]string, len(procedures))
	for i, e := range procedures {
		signatures[i] = "func()"
		if e.Signature != nil && g.detail == Signatures {
			signatures[i] = g.types.signature(e.Signature)
		}
	}

	// Types and functions share one set of names. Those that need no change choose first.
	names, taken := make([]string, len(procedures)), scope{}
	uses := slices.Sorted(maps.Keys(used))
	for i, name := range uses {
		uses[i] = escape(taken.take(name))
	}
	for _, unchangedOnly := range []bool{true, false} {
		for i, e := range procedures {
			name := masmpath.Last(e.Path)
			if preferred := kebab(name); names[i] == "" && (!unchangedOnly || preferred == name && !taken.has(preferred)) {
				names[i] = taken.take(preferred)
			}
		}
	}

	var items []string
	if len(uses) > 0 {
		items = append(items, fmt.Sprintf("%suse %s.{%s};\n", indent, g.types.name, strings.Join(uses, ", ")))
	}
	for i, e := range procedures {
		if g.isInternal(e) {
			continue
		}
		if names[i] != masmpath.Last(e.Path) && keyword == "" {
			g.rename("procedure", e.Path, owner+"."+names[i])
		}
		items = append(items, fmt.Sprintf("%s%s%s%s: %s;\n", g.describe(e), indent, keyword, escape(names[i]), signatures[i]))
	}
	return strings.Join(items, "\n")
}

// describe returns the comment that ties a function to its procedure.
func (g *generator) describe(e masp.Export) string {
	line := masmpath.Last(e.Path)
	for _, a := range e.Attributes {
		line += " " + a.String()
	}
	switch {
	case e.Signature == nil:
		line += "; its signature is not known"
	case g.detail != Signatures:
		line += "; its signature is in etc/masp.toml"
	case e.Signature.Convention != masp.ComponentModel:
		line += fmt.Sprintf("; calling convention: %s", e.Signature.Convention)
	}
	if line == kebab(line) {
		return ""
	}
	return comment(indent, line)
}

// comment keeps to printable ASCII, since WIT forbids some characters even in comments.
func comment(margin, text string) string {
	var b strings.Builder
	for _, r := range text {
		if ' ' <= r && r <= '~' {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return margin + "/// " + b.String() + "\n"
}
