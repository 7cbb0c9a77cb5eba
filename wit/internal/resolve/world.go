package resolve

import (
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// An itemKey is the name of an import or export, or else its interface.
type itemKey struct {
	name  string
	iface *model.Interface
}

func keyOf(item *model.WorldItem) itemKey {
	if item.Name == "" {
		return itemKey{iface: item.Interface}
	}
	return itemKey{name: item.Name}
}

// An itemList is the imports or the exports of a world.
type itemList struct {
	noun  string
	items []*model.WorldItem
	byKey map[itemKey]*model.WorldItem
}

func newItemLists() (imports, exports *itemList) {
	return &itemList{noun: "import", byKey: map[itemKey]*model.WorldItem{}},
		&itemList{noun: "export", byKey: map[itemKey]*model.WorldItem{}}
}

func (l *itemList) add(item *model.WorldItem) {
	l.items = append(l.items, item)
	l.byKey[keyOf(item)] = item
}

func (l *itemList) addFunction(f *model.Function) {
	if f != nil {
		l.add(&model.WorldItem{Name: f.Name, Function: f, Pos: f.Pos})
	}
}

// finish checks the names once includes have added theirs.
func (l *itemList) finish() []*model.WorldItem {
	names := syntax.Scope{}
	for _, item := range l.items {
		if item.Name != "" {
			names.Define(l.noun, syntax.Name{Text: item.Name, Pos: item.Pos})
		}
	}
	return gettersFirst(l.items, func(item *model.WorldItem) *model.Function { return item.Function })
}

func (f *fileScope) resolveWorld(world *model.World, decl *syntax.Decl, live bool) {
	b := f.newBody(decl, live, model.Type{World: world})
	imports, exports := newItemLists()
	for _, t := range b.defineTypes() {
		imports.add(&model.WorldItem{Name: t.Name, Type: t, Pos: t.Pos})
	}
	exportNames := syntax.Scope{}
	for _, item := range decl.Items {
		switch item := item.(type) {
		case *syntax.TypeDef:
			for _, method := range b.methods(item) {
				imports.addFunction(method)
			}
		case *syntax.Extern:
			if item.Export {
				b.try(func() { b.extern(item, exports, exportNames) })
			} else {
				b.try(func() { b.extern(item, imports, b.names) })
			}
		}
	}
	if f.source.faulty { // what follows needs whole worlds and interfaces
		return
	}
	for _, item := range decl.Items {
		if include, ok := item.(*syntax.Include); ok {
			admitted := b.admits(include.Notes)
			if from := b.find(include.From, true, admitted); admitted {
				f.include(world, from.world, include, imports, exports)
			}
		}
	}
	world.Imports, world.Exports = imports.finish(), exports.finish()
	f.complete(world)
}

func (b *body) extern(def *syntax.Extern, list *itemList, names syntax.Scope) {
	if def.Func != nil {
		list.addFunction(b.function(def.Func, nil, names))
		return
	}
	live := b.admits(def.Notes)
	item := &model.WorldItem{Name: def.Name.Text, Notes: def.Notes.Notes, Pos: def.Name.Pos}
	if item.Name != "" {
		names.Define("name", def.Name)
	}
	if def.Inline != nil {
		item.Interface = &model.Interface{Package: b.source.resolved, Pos: item.Pos}
		item.Interface.Docs, item.Interface.Stability, item.Docs = item.Docs, item.Stability, model.Docs{}
		b.resolveInterface(item.Interface, def.Inline, live)
	} else if found := b.find(*def.Path, false, live); live {
		item.Interface = found.iface
	}
	if !live {
		return
	}
	if list.byKey[keyOf(item)] != nil {
		panic(def.Path.Name.Pos.Errorf("interface %q is %sed twice", def.Path.Name.Text, list.noun))
	}
	list.add(item)
}

// include adds the items of another world. What that world defines itself is
// copied, so that it belongs to the new one and can be renamed.
func (r *resolver) include(world, from *model.World, def *syntax.Include, imports, exports *itemList) {
	pos := def.From.Name.Pos
	renames := map[string]string{}
	for _, rename := range def.With {
		if renames[rename.From.Text] == "" {
			renames[rename.From.Text] = rename.To.Text
		}
	}
	renamed := map[string]bool{}
	copier := &copier{resolver: r, world: world, pos: pos, copies: map[*model.Type]*model.Type{}}
	for original, isExport := range from.Items() {
		r.spend(1, pos)
		list := imports
		if isExport {
			list = exports
		}
		item := *original
		item.Pos = pos
		if item.Name == "" {
			includeInterface(list, &item, from.Package != world.Package)
			continue
		}
		// A resource takes its methods along: "[method]r.f" is renamed by "r".
		start := strings.LastIndexByte(item.Name, ']') + 1
		subject, _, _ := strings.Cut(item.Name[start:], ".")
		if to := renames[subject]; to != "" {
			item.Name = item.Name[:start] + to + item.Name[start+len(subject):]
			renamed[subject] = true
		}
		if list.byKey[keyOf(&item)] != nil {
			panic(pos.Errorf("world %q already has the %s %q", world.Name, list.noun, item.Name).
				WithHint("rename it: include %s with { %s as other-%[2]s }", def.From.Name.Text, subject))
		}
		copier.copyItem(&item)
		list.add(&item)
	}
	for _, rename := range def.With {
		if !renamed[rename.From.Text] {
			panic(rename.From.Pos.Errorf("world %q has no import or export named %q", from.Name, rename.From.Text).
				WithHint("only what has a plain name can be renamed, not an interface listed by its path"))
		}
	}
}

// includeInterface adds an interface that the world may already list.
func includeInterface(list *itemList, item *model.WorldItem, foreign bool) {
	present := list.byKey[keyOf(item)]
	if present == nil {
		list.add(item)
		present = item
	}
	switch gates := item.Stability; {
	case foreign && gates.Since != "": // the version is another package's
		present.Stability = model.Stability{}
	case present.Stability.IsZero():
		present.Stability = gates
	case !gates.IsZero() && gates != present.Stability:
		panic(item.Pos.Errorf("the included world %ss %s with other gates than this one", list.noun, item.Key()).
			WithHint("give both the same @since, @unstable and @deprecated"))
	}
}

// A copier copies the definitions of one include. Unnamed types are copied too
// and not shared, which shows in the bytes that wasm-tools writes.
type copier struct {
	*resolver
	world      *model.World
	inline     *model.Interface // the unnamed interface being copied, and its copy
	inlineCopy *model.Interface
	pos        model.Pos
	copies     map[*model.Type]*model.Type
}

func (c *copier) copyItem(item *model.WorldItem) {
	switch {
	case item.Type != nil:
		item.Type = c.copyType(item.Type)
		item.Type.Name = item.Name
	case item.Function != nil:
		item.Function = c.copyFunction(item.Function)
		item.Function.Name = item.Name
	case item.Interface.Name == "":
		c.inline = item.Interface
		c.inlineCopy = &model.Interface{Package: c.world.Package, Notes: c.inline.Notes, Pos: c.inline.Pos}
		for _, t := range c.inline.Types {
			c.inlineCopy.Types = append(c.inlineCopy.Types, c.copyType(t))
		}
		for _, f := range c.inline.Functions {
			c.inlineCopy.Functions = append(c.inlineCopy.Functions, c.copyFunction(f))
		}
		item.Interface = c.inlineCopy
	}
}

func (c *copier) copyFunction(f *model.Function) *model.Function {
	c.spend(1+len(f.Params), c.pos)
	return f.Map(c.copyType)
}

func (c *copier) copyType(t *model.Type) *model.Type {
	if t.Interface != nil && t.Interface != c.inline {
		return t
	}
	if c.copies[t] == nil {
		c.spend(1+len(t.Members), c.pos)
		copied := t.Map(c.copyType)
		if t.Interface != nil {
			copied.Interface = c.inlineCopy
		} else if t.World != nil {
			copied.World = c.world
		}
		c.copies[t] = copied
	}
	return c.copies[t]
}
