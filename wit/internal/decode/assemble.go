package decode

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// An assembler finds the interfaces and worlds in validated types.
type assembler struct {
	budget     *budget
	root       *model.Package
	rootNames  nameSet
	packages   map[model.PackageName]*model.Package
	interfaces map[*model.Interface]*merged
	byName     map[qualifiedName]*merged
	order      []*merged // the named interfaces, by first mention
	used       map[*scope]bool
	worldViews []view

	// named holds the types that the current interface or world can refer to.
	named map[origin]*model.Type
}

// An origin tells apart the types of two instances that have one instance type.
type origin struct{ instance, export *extern }

// merged is an interface as far as the views of it have shown it.
type merged struct {
	*model.Interface
	at        place
	types     map[string]*model.Type
	functions map[string]*model.Function
	uses      []*model.Interface // one for each type that comes from elsewhere
	defined   bool               // the package's own definition has been seen
}

// A view is one spelling out of an interface.
type view struct {
	of   *merged
	at   place
	uses int
}

func assemble(root *scope, componentTypes []*scope, budget *budget) *model.Package {
	a := &assembler{
		budget:     budget,
		rootNames:  nameSet{},
		packages:   map[model.PackageName]*model.Package{},
		interfaces: map[*model.Interface]*merged{},
		byName:     map[qualifiedName]*merged{},
		used:       map[*scope]bool{},
	}
	for _, item := range root.exports.list {
		a.item(item)
	}
	for _, s := range componentTypes {
		if !a.used[s] {
			panic(s.at.fault("this component type is not exported, so it is no part of the package"))
		}
	}
	if a.root == nil {
		return &model.Package{Name: model.PackageName{Namespace: "root", Name: "component"}}
	}
	a.checkComplete()
	a.sortInterfaces()
	return a.root
}

func (a *assembler) pkg(name model.PackageName) *model.Package {
	if a.packages[name] == nil {
		a.packages[name] = &model.Package{Name: name}
	}
	return a.packages[name]
}

// item reads one export of the component: a component type that exports the
// interface or world under its full name, and imports what an interface uses.
func (a *assembler) item(item *extern) {
	s := item.typ.scope
	a.used[s] = true
	if len(s.exports.list) != 1 || !s.exports.list[0].isQualified() {
		panic(item.at.fault("the type of %.80q must export one interface or world, as namespace:package/name", item.text))
	}
	e := s.exports.list[0]
	a.budget.spend(e.at, itemWeight+int64(len(e.text)))
	if pkg := a.pkg(e.id.pkg); a.root == nil {
		a.root = pkg
	} else if pkg != a.root {
		panic(e.at.fault("%.80q is not in the package %.80s, as the items before it are", e.text, a.root.Name))
	}
	a.rootNames.claim(e.at, e.id.item)
	a.named = map[origin]*model.Type{}
	for _, dependency := range s.imports.list {
		if dependency.sort != wire.SortInstance || !dependency.isQualified() || e.sort != wire.SortInstance {
			panic(dependency.at.fault("%.80q is imported here, where only an interface can import, and only interfaces", dependency.text))
		}
		a.merge(dependency)
	}
	if e.sort == wire.SortComponent {
		a.world(e)
		return
	}
	m := a.merge(e).of
	m.defined = true
	if len(m.Types)+len(m.Functions) > len(e.typ.scope.exports.list) {
		panic(e.at.fault("%.80q lacks items that it has where it is imported", e.text))
	}
}

func (a *assembler) world(e *extern) {
	s := e.typ.scope
	a.used[s] = true
	w := &model.World{Name: e.id.item, Package: a.root}
	c := a.newConverter(nil, nil, w)
	items := func(side *side) (items []*model.WorldItem) {
		keys := nameSet{}
		for _, e := range side.list {
			item := c.worldItem(e, side == &s.imports)
			if item.Name == "" { // a version can be written with or without a suffix
				keys.claim(e.at, item.Key())
			}
			items = append(items, item)
		}
		return items
	}
	w.Imports = items(&s.imports)
	w.Exports = items(&s.exports)
	a.root.Worlds = append(a.root.Worlds, w)
}

func (c *converter) worldItem(e *extern, imported bool) *model.WorldItem {
	item := &model.WorldItem{Name: e.text}
	switch {
	case e.sort == wire.SortInstance:
		v := c.merge(e)
		c.worldViews = append(c.worldViews, v)
		item.Interface, item.ExternalID = v.of.Interface, e.externalID
		if e.isQualified() {
			item.Name = ""
		}
	case e.sort == wire.SortFunc:
		item.Function = c.function(e)
	case e.sort == wire.SortType && imported:
		item.Type = c.namedType(e)
		c.define(e, item.Type)
	default:
		panic(e.at.fault("a world imports interfaces, functions and types, and exports the first two; %.80q is none of these", e.text))
	}
	return item
}

func (a *assembler) findInterface(e *extern) *merged {
	if e.id != nil && a.byName[*e.id] != nil {
		return a.byName[*e.id]
	}
	m := &merged{
		Interface: &model.Interface{Package: a.root},
		at:        e.at,
		types:     map[string]*model.Type{},
		functions: map[string]*model.Function{},
	}
	a.interfaces[m.Interface] = m
	if e.id != nil {
		m.Name, m.Package = e.id.item, a.pkg(e.id.pkg)
		a.byName[*e.id] = m
		a.order = append(a.order, m)
	}
	return m
}

// merge adds to an interface what the instance shows of it.
func (a *assembler) merge(instance *extern) view {
	a.budget.spend(instance.at, itemWeight+int64(len(instance.text)))
	if instance.implements {
		a.budget.spend(instance.at, int64(len(instance.id.pkg.Qualify(instance.id.item))))
	}
	m := a.findInterface(instance)
	v := view{of: m, at: instance.at}
	c := a.newConverter(instance, m.Interface, nil)
	for _, e := range instance.typ.scope.exports.list {
		knownType, knownFunction := m.types[e.text], m.functions[e.text]
		isNew := knownType == nil && knownFunction == nil
		if isNew && m.defined {
			panic(e.at.fault("the interface %.80s defines no %.80q", m.ID(), e.text))
		}
		var agrees bool
		if e.sort == wire.SortFunc {
			f := c.function(e)
			agrees = isNew || knownFunction != nil && sameFunction(f, knownFunction)
			if isNew {
				m.functions[e.text], m.Functions = f, append(m.Functions, f)
			}
		} else {
			t := c.namedType(e)
			agrees = isNew || knownType != nil && sameStructure(t, knownType)
			if isNew {
				m.addType(t)
			}
			c.define(e, m.types[e.text])
			if t.UsedFrom() != nil {
				v.uses++
			}
		}
		if !agrees {
			panic(e.at.fault("%.80q differs from what the interface %.80s has elsewhere in the package", e.text, m.ID()))
		}
	}
	return v
}

func (m *merged) addType(t *model.Type) {
	m.types[t.Name], m.Types = t, append(m.Types, t)
	if from := t.UsedFrom(); from != nil {
		m.uses = append(m.uses, from)
	}
}

func (a *assembler) checkComplete() {
	for _, m := range a.order {
		if m.Package == a.root && !m.defined {
			panic(m.at.fault("the package does not define its interface %.80s", m.ID()))
		}
	}
	// A world that shows every use also lists every interface that it needs.
	for _, v := range a.worldViews {
		if v.uses < len(v.of.uses) {
			panic(v.at.fault("this world leaves out types that %.80s uses from other interfaces", v.of.ID()))
		}
	}
}
