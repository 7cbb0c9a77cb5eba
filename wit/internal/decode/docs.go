package decode

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// applyDocs reads the package-docs section: a version byte, then JSON that
// mirrors the package and holds its doc comments and gates.
func applyDocs(pkg *model.Package, r reader) {
	if version := r.byte(model.MetadataSection); version > model.MetadataVersion {
		panic(r.last.fault("version %d is unknown; the newest is %d", version, model.MetadataVersion))
	}
	j := newJSONReader(r)
	j.object(func(key string) {
		switch key {
		case "docs":
			pkg.Docs = j.docs()
		case "worlds":
			each(j, "world", byName(pkg.Worlds, func(w *model.World) string { return w.Name }), j.world)
		case "interfaces":
			each(j, "interface", byName(pkg.Interfaces, func(i *model.Interface) string { return i.Name }), j.iface)
		default:
			panic(j.unknown(key))
		}
	})
}

// byName indexes items, less those for which name returns "".
func byName[T any](items []T, name func(T) string) map[string]T {
	index := make(map[string]T, len(items))
	for _, item := range items {
		index[name(item)] = item
	}
	delete(index, "")
	return index
}

// each reads an object whose keys name items.
func each[T any](j *jsonReader, what string, items map[string]T, read func(T)) {
	j.object(func(name string) {
		item, found := items[name]
		if !found {
			panic(j.last.fault("there is no %s %.80q to describe", what, name))
		}
		read(item)
	})
}

func (j *jsonReader) docs() model.Docs {
	if j.null() {
		return model.Docs{}
	}
	return j.presentDocs()
}

func (j *jsonReader) presentDocs() model.Docs { return model.Docs{Text: j.text(), Present: true} }

// note reads the members that every kind of item has.
func (j *jsonReader) note(key string, notes *model.Notes) {
	switch key {
	case "docs":
		notes.Docs = j.docs()
	case "stability":
		notes.Stability = j.stability()
	default:
		panic(j.unknown(key))
	}
}

func (j *jsonReader) stability() (s model.Stability) {
	if j.next() == '"' {
		if word := j.text(); word != "unknown" {
			panic(j.last.fault("%.80q is no stability", word))
		}
		return s
	}
	at, gates := j.last, 0
	checked := func(check func(place, string) string) string {
		text := j.text()
		return check(j.last, text)
	}
	j.object(func(gate string) {
		gates++
		j.object(func(key string) {
			switch {
			case gate == "stable" && key == "since":
				s.Since = checked(checkVersion)
			case gate == "unstable" && key == "feature":
				s.Feature = checked(checkLabel)
			case key != "deprecated":
				panic(j.unknown(key))
			case !j.null():
				s.Deprecated = checked(checkVersion)
			}
		})
	})
	if gates != 1 || s.Since == "" && s.Feature == "" {
		panic(at.fault(`a stability is "stable" with "since", or "unstable" with "feature"`))
	}
	return s
}

func (j *jsonReader) iface(i *model.Interface) {
	j.object(func(key string) {
		switch key {
		case "funcs":
			each(j, "function", byName(i.Functions, func(f *model.Function) string { return f.Name }), j.function)
		case "types":
			each(j, "type", byName(i.Types, func(t *model.Type) string { return t.Name }), j.namedType)
		default:
			j.note(key, &i.Notes)
		}
	})
}

func (j *jsonReader) function(f *model.Function) {
	if j.next() != '{' { // version 0 has only the docs
		f.Docs = j.docs()
		return
	}
	j.object(func(key string) { j.note(key, &f.Notes) })
}

func (j *jsonReader) namedType(t *model.Type) {
	j.object(func(key string) {
		if key != "items" {
			j.note(key, &t.Notes)
			return
		}
		members := make(map[string]*model.Member, len(t.Members))
		for i := range t.Members {
			members[t.Members[i].Name] = &t.Members[i]
		}
		delete(members, "")
		each(j, "member", members, func(m *model.Member) { m.Docs = j.presentDocs() })
	})
}

func (j *jsonReader) world(w *model.World) {
	// Version 0 has no keys for exports. It lists them with the imports, and an
	// import hides an export of its name.
	either := slices.Concat(w.Exports, w.Imports)
	items := func(what string, list []*model.WorldItem, fits func(*model.WorldItem) bool, read func(*model.WorldItem)) {
		each(j, what, byName(list, (*model.WorldItem).Key), func(item *model.WorldItem) {
			if !fits(item) {
				panic(j.last.fault("%.80q is no %s", item.Key(), what))
			}
			read(item)
		})
	}
	isType := func(item *model.WorldItem) bool { return item.Type != nil }
	isFunction := func(item *model.WorldItem) bool { return item.Function != nil }
	isInterface := func(item *model.WorldItem) bool { return item.Interface != nil }
	isInline := func(item *model.WorldItem) bool { return isInterface(item) && item.Interface.Name == "" }

	j.object(func(key string) {
		list := either
		switch key {
		case "interface_exports", "func_exports", "interface_export_stability", "interface_export_docs":
			list = w.Exports
		case "types", "interface_import_stability", "interface_import_docs":
			list = w.Imports
		}
		switch key {
		case "types":
			items("type", list, isType, func(item *model.WorldItem) { j.namedType(item.Type) })
		case "funcs", "func_exports":
			items("function", list, isFunction, func(item *model.WorldItem) { j.function(item.Function) })
		case "interfaces", "interface_exports":
			items("interface of the world's own", list, isInline, func(item *model.WorldItem) {
				j.iface(item.Interface)
				item.Stability = item.Interface.Stability
			})
		case "interface_import_stability", "interface_export_stability":
			items("interface", list, isInterface, func(item *model.WorldItem) { item.Stability = j.stability() })
		case "interface_import_docs", "interface_export_docs":
			items("interface", list, isInterface, func(item *model.WorldItem) { item.Docs = j.presentDocs() })
		default:
			j.note(key, &w.Notes)
		}
	})
}
