package randwit

import (
	"slices"
	"strings"
)

func (g *generator) newWorld() string {
	w, b := &world{pkg: g.pkg, name: g.name()}, &body{generator: g}
	for range g.IntN(2) {
		b.addUse()
	}
	if len(b.types) > 0 {
		g.note("world-use")
	}
	for range g.IntN(3) {
		g.note("world-type")
		b.addType()
	}
	for _, t := range b.types {
		w.names = append(w.names, t.name)
	}
	for _, direction := range []string{"import ", "export "} {
		candidates := shuffle(g, slices.Clone(g.interfaces))
		for _, i := range candidates[:g.IntN(min(len(candidates), 2)+1)] {
			if !g.mayList(direction, i) {
				continue
			}
			g.note("world-path")
			notes := g.itemNotes()
			if g.oneIn(10) {
				notes = g.leftOut()
			}
			b.items = append(b.items, notes+direction+g.path(i)+";\n")
		}
		for range g.IntN(4) {
			b.addNamedExtern(w, direction)
		}
	}
	for range min(len(g.worlds), g.IntN(3)) {
		b.addInclude(w, pick(g, g.worlds...))
	}
	g.worlds = append(g.worlds, w)
	return g.notes() + "world " + w.name + " " + b.text()
}

// mayList keeps most cases clear of the rule that is easiest to break: an export
// must not reach another export through an import.
func (g *generator) mayList(direction string, i *iface) bool {
	return direction == "import " || g.tangled || !i.isUsed
}

func (b *body) addNamedExtern(w *world, direction string) {
	name := b.name()
	switch choice, target := b.IntN(6), pick(b.generator, b.interfaces...); {
	case choice == 0:
		b.note("world-inline")
		b.items = append(b.items, b.itemNotes()+direction+name+": interface "+b.interfaceBody().text())
	case choice == 1 && (direction == "import " || b.tangled):
		b.note("world-implements")
		b.items = append(b.items, b.itemNotes()+direction+name+": "+b.path(target)+";\n")
	default:
		b.note("world-func")
		b.items = append(b.items, b.functions(name, direction, "")...)
	}
	w.names = append(w.names, name)
}

func (b *body) addInclude(w, from *world) {
	text := "include " + b.fullPath(from.pkg, from.name)
	if b.oneIn(10) {
		b.items = append(b.items, b.leftOut()+text+";\n")
		return
	}
	b.note("include")
	if from.pkg != b.pkg {
		b.note("include-foreign")
	}
	var renames []string
	for _, name := range from.names {
		if slices.Contains(w.names, name) || b.oneIn(6) {
			to := b.name()
			renames, name = append(renames, name+" as "+to), to
		}
		w.names = append(w.names, name)
	}
	if len(renames) > 0 {
		b.note("include-with")
		text += " with { " + strings.Join(renames, ", ") + " }\n"
	} else {
		text += ";\n"
	}
	b.items = append(b.items, b.notes()+text)
}
