// Package randwit makes random WIT packages for tests. Most are valid; a few
// break a rule about worlds, and then every tool must refuse them.
package randwit

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Feature is the @unstable feature to turn on. Another stays off.
const Feature = "lit"

// Constructs lists the parts of the language that Generate uses.
func Constructs() []string {
	return strings.Fields(`record variant enum flags resource alias primitive-alias named-handle
		list fixed-list option result tuple map future stream error-context own borrow
		func async method static constructor fallible-constructor getter setter
		use use-as use-foreign top-use since unstable-on unstable-off deprecated external-id
		line-docs block-docs plain-comment keyword-name upper-case-name
		world-use world-type world-func world-path world-inline world-implements include include-with include-foreign
		several-files nested-package dep-folder dep-file versioned unversioned`)
}

// A Case is a folder of WIT.
type Case struct {
	Files map[string]string // by path; dependencies are under deps/
	// Deps lists the entries of deps/, each after those it depends on.
	Deps []string
	// HasNested reports whether a dependency is nested in a file of the root.
	HasNested bool
	// Constructs holds those of [Constructs] that the root package uses.
	Constructs map[string]bool
}

type generator struct {
	*rand.Rand
	used       map[string]bool
	serial     int
	tangled    bool     // whether any interface may be exported
	keywords   []string // not yet used as names
	pkg        *pkg
	file       *file
	interfaces []*iface
	worlds     []*world
}

type pkg struct{ name, version string }

type file struct {
	decls []string
	short map[*iface]string
}

type iface struct {
	pkg    *pkg
	name   string
	types  []namedType
	isUsed bool
}

type world struct {
	pkg   *pkg
	name  string
	names []string // the plain names of its imports and exports
}

// Generate returns the case with the given number.
func Generate(seed uint64) Case {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), used: map[string]bool{}}
	g.keywords = strings.Fields("type record list map stream async from with u8 string own error-context constructor float32")
	shuffle(g, g.keywords)
	g.tangled = g.oneIn(3)
	c := Case{Files: map[string]string{}}
	var nested string
	var placements []string
	for i := range g.IntN(4) {
		name := fmt.Sprintf("deps/d%d", 9-i)
		switch header, files := g.newPackage(1); {
		case nested != "" || g.oneIn(5):
			nested += header + " {\n" + files[0] + "}\n"
			c.HasNested, placements = true, append(placements, "nested-package")
		case g.oneIn(2):
			c.Files[name+".wit"] = header + ";\n" + files[0]
			c.Deps, placements = append(c.Deps, name+".wit"), append(placements, "dep-file")
		default:
			c.Files[name+"/only.wit"] = header + ";\n" + files[0]
			c.Deps, placements = append(c.Deps, name), append(placements, "dep-folder")
		}
	}
	clear(g.used)
	g.note(placements...)
	header, files := g.newPackage(1 + g.IntN(3))
	if len(files) > 1 {
		g.note("several-files")
	}
	files[g.IntN(len(files))] += nested
	withHeader := g.IntN(len(files))
	for i, text := range files {
		if i == withHeader {
			text = header + ";\n" + text
		}
		c.Files[string("zam"[i])+".wit"] = text
	}
	c.Constructs = g.used
	return c
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

func (g *generator) note(constructs ...string) {
	for _, c := range constructs {
		g.used[c] = true
	}
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func shuffle[T any](g *generator, items []T) []T {
	g.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

// several returns between least and most results of f.
func (g *generator) several(least, most int, f func() string) []string {
	var out []string
	for range least + g.IntN(most-least+1) {
		out = append(out, f())
	}
	return out
}

// newPackage returns a header without its ending, and the text of each file.
func (g *generator) newPackage(fileCount int) (header string, texts []string) {
	g.serial++
	g.pkg = &pkg{
		name:    fmt.Sprintf("%s:p%d", pick(g, "demo", "my-org", "%use"), g.serial),
		version: pick(g, "", "@1.2.3", "@0.2.0", "@2.0.0-rc.1", "@1.0.0-a-b.0+build.5"),
	}
	g.note(map[bool]string{true: "unversioned", false: "versioned"}[g.pkg.version == ""])
	files := make([]*file, fileCount)
	for i := range files {
		files[i] = &file{short: map[*iface]string{}}
	}
	declare := func(least, most int, decl func() string) {
		g.several(least, most, func() string {
			g.file = pick(g, files...)
			text := decl()
			g.file.decls = append(g.file.decls, text)
			return text
		})
	}
	declare(1, 4, g.newInterface)
	declare(0, 3, g.newWorld)
	declare(0, 1, func() string {
		return g.leftOut() + pick(g, "interface ", "world ") + g.name() + " {}\n"
	})
	for _, f := range files {
		texts = append(texts, strings.Join(shuffle(g, f.decls), ""))
	}
	return g.docs() + "package " + g.pkg.name + g.pkg.version, texts
}

// name returns a name that no other in the case clashes with.
func (g *generator) name() string {
	g.serial++
	switch {
	case len(g.keywords) > 0 && g.oneIn(25):
		word := g.keywords[0]
		g.keywords = g.keywords[1:]
		g.note("keyword-name")
		return "%" + word
	case g.oneIn(10):
		g.note("upper-case-name")
		return fmt.Sprintf("HTTP-x%d", g.serial)
	}
	return fmt.Sprintf("%s%d", pick(g, "a", "note-", "%get-item", "z", "k-2-"), g.serial)
}

func (g *generator) docs() string {
	if !g.oneIn(4) {
		return ""
	}
	return strings.Join(g.several(1, 3, func() string {
		text := pick(g, " Plain words.", "", "   indented  ", ` "quoted" \ <&>`, "\ttab", " naïve \u2028 世界 🙂", "tight", "/ slash")
		switch g.IntN(6) {
		case 0:
			g.note("block-docs")
			return "/** " + text + pick(g, "", "\n * more", "\n\n  /* inner */") + " */\n"
		case 1:
			g.note("plain-comment")
			return pick(g, "//"+text, "/* "+text+" */") + "\n"
		}
		g.note("line-docs")
		return "///" + text + "\n"
	}), "")
}

// notes returns docs and gates that leave an item in the package.
func (g *generator) notes() string {
	text := g.docs()
	switch {
	case g.pkg.version != "" && g.oneIn(8):
		g.note("since")
		text += "@since(version = " + pick(g, "0.1.0", "0.2.0", "0.0.1-beta") + ")\n"
	case g.oneIn(12):
		g.note("unstable-on")
		text += "@unstable(feature = " + Feature + ")\n"
	default:
		return text
	}
	if g.oneIn(3) {
		g.note("deprecated")
		text += "@deprecated(version = 3.0.0)\n"
	}
	return text
}

// itemNotes is notes for what has an import or export name.
func (g *generator) itemNotes() string {
	if !g.oneIn(15) {
		return g.notes()
	}
	g.note("external-id")
	return g.notes() + `@external-id("` + pick(g, "", "https://example.com/x?y", `a\"b\\c\n\u{1_F600}\41`, "é") + "\")\n"
}

func (g *generator) leftOut() string {
	g.note("unstable-off")
	return g.docs() + "@unstable(feature = dark)\n"
}

func (g *generator) fullPath(p *pkg, name string) string {
	if p == g.pkg {
		return name
	}
	return p.name + "/" + name + p.version
}

// path names an interface, at times through a top-level use.
func (g *generator) path(i *iface) string {
	if g.file.short[i] == "" && g.oneIn(6) {
		g.note("top-use")
		g.file.short[i] = g.name()
		g.file.decls = append(g.file.decls, "use "+g.fullPath(i.pkg, i.name)+" as "+g.file.short[i]+";\n")
	}
	if short := g.file.short[i]; short != "" {
		return short
	}
	return g.fullPath(i.pkg, i.name)
}
