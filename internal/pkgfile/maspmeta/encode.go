package maspmeta

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/masp"
)

// Encode writes the file, leaving out what has its default.
func (f *File) Encode() []byte {
	w := &writer{}
	fmt.Fprintf(w, "# What a .masp package has and a .mpkg has no field for. `midenpkg export` reads it.\nschema = %d\n", Schema)
	w.packageTable(f)
	w.table("program")
	w.text("path", f.Program.Path)
	w.text("variant", f.Program.Variant)
	if len(f.Program.Kernel) > 0 {
		w.pair("kernel", array(f.Program.Kernel))
	}
	w.exports("", f.Exports)
	if f.Listed != nil {
		w.WriteString("\n[listed]\n")
		w.exports("listed.", f.Listed)
	}
	w.table("modules")
	if f.Modules != nil {
		w.open()
	}
	for _, m := range f.Modules {
		w.pair(m.Path, array(m.Submodules))
	}
	for _, d := range f.Dependencies {
		w.table("dependencies." + key(d.Name))
		w.text("version", d.Version)
		if d.Kind != masp.Library {
			w.text("kind", d.Kind.String())
		}
		w.text("digest", d.Digest.String())
	}
	w.sections(f.Sections)
	return w.Bytes()
}

// A writer holds a table's header back until it has a key.
type writer struct {
	bytes.Buffer
	pending string
}

func (w *writer) table(name string) { w.pending = name }

func (w *writer) open() {
	if w.pending != "" {
		fmt.Fprintf(w, "\n[%s]\n", w.pending)
		w.pending = ""
	}
}

func (w *writer) pair(name string, value any) {
	w.open()
	fmt.Fprintf(w, "%s = %v\n", key(name), value)
}

func (w *writer) text(name, value string) {
	if value != "" {
		w.pair(name, quote(value))
	}
}

func (w *writer) packageTable(f *File) {
	w.table("package")
	w.text("name", f.Name)
	w.text("version", f.Version)
	if f.Kind != nil {
		w.text("kind", f.Kind.String())
	}
	if f.Description != nil {
		w.pair("description", quote(*f.Description))
	}
	if !f.Digest.IsZero() {
		w.text("digest", f.Digest.String())
	}
	if f.Format != 0 {
		w.pair("format", uint8(f.Format))
	}
	if f.DebugVersion != 0 {
		w.pair("debug-version", f.DebugVersion)
	}
	if f.Original {
		w.pair("original", true)
	}
	if f.Unversioned {
		w.pair("unversioned", true)
	}
	if f.UnnamedTypes {
		w.pair("unnamed-types", true)
	}
	if f.OmitWIT {
		w.pair("wit-section", false)
	}
	if len(f.WITOnly) > 0 {
		w.pair("wit-only", array(f.WITOnly))
	}
}

func (w *writer) exports(prefix string, exports []Export) {
	for kind, table := range exportTables() {
		w.table(prefix + table)
		for _, e := range exports {
			switch {
			case e.Kind != masp.ExportKind(kind):
			case e.Kind == masp.ConstantExport:
				w.text(e.Path, e.Value.String())
			case e.Kind == masp.TypeExport:
				w.text(e.Path, e.Type.String())
			default:
				w.table(prefix + table + "." + key(e.Path))
				w.procedure(e)
			}
		}
	}
}

func (w *writer) procedure(e Export) {
	w.text("root", e.Digest.String())
	w.text("variant", e.Variant)
	if e.Signature != nil {
		w.text("signature", e.Signature.String())
	}
	if len(e.Attributes) > 0 {
		w.pair("attributes", array(e.Attributes))
	}
}

func (w *writer) sections(sections []Section) {
	w.table("sections")
	paths := map[string][]string{}
	for _, s := range sections {
		paths[s.ID] = append(paths[s.ID], s.Path)
	}
	for _, s := range sections {
		if len(paths[s.ID]) == 1 {
			w.text(s.ID, s.Path)
		} else if len(paths[s.ID]) > 1 {
			w.pair(s.ID, array(paths[s.ID]))
		}
		delete(paths, s.ID)
	}
}

func array[T any](items []T) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = quote(fmt.Sprint(item))
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// quote spares the reader backslashes before the double quotes of paths and signatures.
func quote(text string) string {
	if strings.Contains(text, `"`) && !strings.ContainsFunc(text, func(r rune) bool { return r == '\'' || unicode.IsControl(r) }) {
		return "'" + text + "'"
	}
	return tomltree.Quote(text)
}

func key(name string) string {
	if tomltree.QuoteKey(name) == name {
		return name
	}
	return quote(name)
}
