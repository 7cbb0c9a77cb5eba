package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// metadata returns the content of the section that holds docs and gates. The
// JSON is written by hand, because its order and escapes are part of the bytes.
func metadata(pkg *model.Package) []byte {
	w := &jsonWriter{out: append(wire.AppendString(nil, model.MetadataSection), model.MetadataVersion, '{')}
	w.docs("docs", pkg.Docs)
	w.object("worlds", func() {
		for _, world := range pkg.Worlds {
			w.object(world.Name, func() { w.world(world) })
			if len(w.out) > maxText { // includes repeat docs
				panic(world.Pos.Errorf("the package is too large: its docs take more than %d MiB", maxText>>20))
			}
		}
	})
	w.object("interfaces", func() {
		for _, iface := range pkg.Interfaces {
			w.iface(iface.Name, iface)
		}
	})
	return append(w.out, '}')
}

func (w *jsonWriter) world(world *model.World) {
	each := func(key string, items []*model.WorldItem, write func(*model.WorldItem)) {
		w.object(key, func() {
			for _, item := range items {
				if len(w.out) <= maxText {
					write(item)
				}
			}
		})
	}
	inline := func(item *model.WorldItem) {
		if item.Interface != nil && item.Interface.Name == "" {
			w.iface(item.Name, item.Interface)
		}
	}
	function := func(item *model.WorldItem) {
		if item.Function != nil {
			w.function(item.Function)
		}
	}
	stability := func(item *model.WorldItem) {
		if item.Interface != nil && item.Interface.Name != "" {
			w.stability(item.Key(), item.Stability)
		}
	}
	docs := func(item *model.WorldItem) {
		if item.Interface != nil && item.Interface.Name != "" {
			w.docs(item.Key(), item.Docs)
		}
	}
	w.notes(world.Notes)
	each("interfaces", world.Imports, inline)
	each("types", world.Imports, func(item *model.WorldItem) {
		if item.Type != nil {
			w.typeDef(item.Type)
		}
	})
	each("funcs", world.Imports, function)
	each("interface_exports", world.Exports, inline)
	each("func_exports", world.Exports, function)
	each("interface_import_stability", world.Imports, stability)
	each("interface_export_stability", world.Exports, stability)
	each("interface_import_docs", world.Imports, docs)
	each("interface_export_docs", world.Exports, docs)
}

func (w *jsonWriter) iface(name string, iface *model.Interface) {
	w.object(name, func() {
		w.notes(iface.Notes)
		w.object("funcs", func() {
			for _, f := range iface.Functions {
				w.function(f)
			}
		})
		w.object("types", func() {
			for _, t := range iface.Types {
				w.typeDef(t)
			}
		})
	})
}

func (w *jsonWriter) function(f *model.Function) {
	w.object(f.Name, func() { w.notes(f.Notes) })
}

func (w *jsonWriter) typeDef(t *model.Type) {
	w.object(t.Name, func() {
		w.notes(t.Notes)
		w.object("items", func() {
			for _, m := range t.Members {
				w.docs(m.Name, m.Docs)
			}
		})
	})
}

func (w *jsonWriter) notes(notes model.Notes) {
	w.docs("docs", notes.Docs)
	w.stability("stability", notes.Stability)
}

func (w *jsonWriter) stability(key string, s model.Stability) {
	kind, field, value := "stable", "since", s.Since
	if s.Feature != "" {
		kind, field, value = "unstable", "feature", s.Feature
	}
	if value == "" {
		return
	}
	w.object(key, func() {
		w.object(kind, func() {
			w.member(field, value)
			if s.Deprecated != "" {
				w.member("deprecated", s.Deprecated)
			}
		})
	})
}

func (w *jsonWriter) docs(key string, docs model.Docs) {
	if docs.Present {
		w.member(key, docs.Text)
	}
}

type jsonWriter struct{ out []byte }

// object writes a member that fill makes the members of, unless it makes none.
func (w *jsonWriter) object(key string, fill func()) {
	before := len(w.out)
	w.key(key)
	w.out = append(w.out, '{')
	empty := len(w.out)
	fill()
	if len(w.out) == empty {
		w.out = w.out[:before]
	} else {
		w.out = append(w.out, '}')
	}
}

func (w *jsonWriter) member(key, value string) {
	w.key(key)
	w.quote(value)
}

func (w *jsonWriter) key(key string) {
	if w.out[len(w.out)-1] != '{' {
		w.out = append(w.out, ',')
	}
	w.quote(key)
	w.out = append(w.out, ':')
}

func (w *jsonWriter) quote(text string) {
	if cap(w.out)-len(w.out) < len(text) {
		w.out = slices.Grow(w.out, len(w.out)+len(text)) // append alone grows by a quarter
	}
	w.out = append(w.out, '"')
	for _, c := range []byte(text) {
		if c >= ' ' && c != '"' && c != '\\' {
			w.out = append(w.out, c)
		} else if i := strings.IndexByte("\"\\\b\f\n\r\t", c); i >= 0 {
			w.out = append(w.out, '\\', `"\bfnrt`[i])
		} else {
			w.out = fmt.Appendf(w.out, `\u%04x`, c)
		}
	}
	w.out = append(w.out, '"')
}
