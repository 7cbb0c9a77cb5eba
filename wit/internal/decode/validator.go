package decode

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// An extern is an import or an export.
type extern struct {
	name
	at   place
	sort wire.Sort
	// typ is the extern's type. For a type it is the named copy, and bound is
	// the original, or nil for a new resource.
	typ, bound *definition
	owner      *extern // the resource that a function belongs to
}

// A side is the imports of a scope, or its exports.
type side struct {
	list   []*extern
	byText map[string]*extern
	names  nameSet
}

// A scope is the component, a component type or an instance type.
type scope struct {
	self             *definition
	at               place
	types            []*definition
	instances        []*extern
	imports, exports side
}

// A validator reads a component's types and checks them.
type validator struct {
	reader
	budget         budget
	scopes         []*scope
	primitives     [model.Bool + 1]*definition
	componentTypes []*scope

	definitions, aliases, mentions tally
}

func (v *validator) scope() *scope { return v.scopes[len(v.scopes)-1] }

// component reads all sections. It returns the content of package-docs too.
func (v *validator) component(data string) (root *scope, docs *reader) {
	root = &scope{self: newDefinition(wire.ComponentType)}
	v.scopes = []*scope{root}
	eachSection(data, func(id byte, at place, body reader) {
		v.reader = body
		if id == wire.CustomSection {
			if v.string("section name") != model.MetadataSection {
				return
			}
			if docs != nil {
				panic(at.fault("a second %s section", model.MetadataSection))
			}
			docs = new(v.reader)
			return
		}
		for range v.count("section count", wire.MaxTypes) {
			switch id {
			case wire.TypeSection:
				v.defineType()
			case wire.AliasSection:
				v.alias()
			case wire.ExportSection:
				v.exportItem()
			case wire.ImportSection:
				n, at := v.name("import name")
				panic(at.fault("this component imports %.80q, and a WIT package imports nothing", n.text).withHint(CodeHint))
			}
		}
		if v.more() {
			panic(place{v.offset, "section"}.fault("%d bytes follow its last item", len(v.data)-v.offset))
		}
	})
	return root, docs
}

func (v *validator) addType(d *definition) {
	s := v.scope()
	if len(s.types) == wire.MaxTypes {
		panic(v.last.fault("more than %d types", wire.MaxTypes))
	}
	s.types = append(s.types, d)
}

func (v *validator) defineType() {
	kind := model.Kind(v.byte("type"))
	at := v.last
	v.definitions.add(at, "types")
	if kind.IsPrimitive() {
		v.addType(v.primitive(kind))
		return
	}
	d := newDefinition(kind)
	switch kind {
	case wire.ResourceType:
		panic(at.fault("a resource with a representation belongs to code").withHint(CodeHint))
	case wire.ComponentType, wire.InstanceType:
		v.declarations(at, d)
	case wire.FuncType, wire.AsyncFuncType:
		v.function(d)
		d.measure(at)
	default:
		v.compound(at, d)
		d.measure(at)
	}
	v.addType(d)
}

func (v *validator) declarations(at place, d *definition) {
	if len(v.scopes) > wire.MaxTypeDepth {
		panic(at.fault("types are nested more than %d deep", wire.MaxTypeDepth))
	}
	d.scope = &scope{self: d, at: at}
	if d.kind == wire.ComponentType {
		v.componentTypes = append(v.componentTypes, d.scope)
	}
	v.scopes = append(v.scopes, d.scope)
	for range v.count("declaration count", wire.MaxTypes) {
		switch tag := v.byte("declaration"); {
		case tag == wire.DeclareType:
			v.defineType()
		case tag == wire.DeclareAlias:
			v.alias()
		case tag == wire.DeclareImport && d.kind == wire.ComponentType:
			v.declareExtern(&d.scope.imports, "import name")
		case tag == wire.DeclareExport:
			v.declareExtern(&d.scope.exports, "export name")
		default:
			panic(v.last.fault("0x%02x begins nothing that %s can declare in WIT", tag, d.describe()))
		}
	}
	v.scopes = v.scopes[:len(v.scopes)-1]
}

func (v *validator) alias() {
	if wire.Sort(v.byte("alias sort")) != wire.SortType {
		panic(v.last.fault("a WIT package aliases only types"))
	}
	switch target := v.byte("alias target"); target {
	case wire.AliasOfExport:
		instance := pick(&v.reader, "instance index", v.scope().instances)
		name := v.string("aliased export")
		export := instance.typ.scope.exports.byText[name]
		if export == nil || export.sort != wire.SortType {
			panic(v.last.fault("%.80q exports no type %.80q", instance.text, name))
		}
		v.aliases.add(v.last, "aliases")
		d := *export.typ
		d.instance = instance
		v.addType(&d)
	case wire.AliasOfOuter:
		levels := v.number("outer count")
		if int64(levels) >= int64(len(v.scopes)) {
			panic(v.last.fault("%d is more than the %d levels that enclose the alias", levels, len(v.scopes)-1))
		}
		v.addType(pick(&v.reader, "type index", v.scopes[len(v.scopes)-1-int(levels)].types))
	default:
		panic(v.last.fault("0x%02x is no target of an alias", target))
	}
}

// exportItem reads an export of the component itself: an interface or a world.
func (v *validator) exportItem() {
	e := &extern{sort: wire.SortType}
	e.name, e.at = v.name("export name")
	if wire.Sort(v.byte("export sort")) != wire.SortType {
		panic(v.last.fault("%.80q is not a type, and a WIT package exports only types", e.text))
	}
	e.bound = v.typeOfKind(wire.ComponentType)
	if v.flag("export ascription") {
		if wire.Sort(v.byte("ascribed sort")) != wire.SortType || v.flag("type bound") || v.typeOfKind(wire.ComponentType).scope != e.bound.scope {
			panic(v.last.fault("the type ascribed to %.80q is not its own", e.text))
		}
	}
	v.nameType(e)
	v.addExtern(&v.scope().exports, e)
}

func (v *validator) declareExtern(side *side, field string) {
	s, e := v.scope(), new(extern)
	e.name, e.at = v.name(field)
	e.sort = wire.Sort(v.byte("extern sort"))
	switch inComponent := s.self.kind == wire.ComponentType; {
	case e.sort == wire.SortFunc:
		e.typ = v.typeOfKind(wire.FuncType)
	case e.sort == wire.SortType:
		if isResource := v.flag("type bound"); !isResource {
			e.bound = pick(&v.reader, "type index", s.types)
			if !e.bound.isValue() && e.bound.kind != model.Resource {
				panic(v.last.fault("WIT cannot give a name to %s", e.bound.describe()))
			}
		}
		v.nameType(e)
	case e.sort == wire.SortInstance && inComponent:
		e.typ = v.typeOfKind(wire.InstanceType)
		if s.instances = append(s.instances, e); len(s.instances) > wire.MaxInstances {
			panic(e.at.fault("more than %d interfaces are imported and exported here", wire.MaxInstances))
		}
	case e.sort == wire.SortComponent && inComponent:
		e.typ = v.typeOfKind(wire.ComponentType)
	default:
		panic(v.last.fault("%.80q is of sort %d, which %s cannot hold in WIT", e.text, e.sort, s.self.describe()))
	}
	v.addExtern(side, e)
}

func (v *validator) nameType(e *extern) {
	if e.bound == nil {
		e.typ = newDefinition(model.Resource)
		e.typ.resource = e
	} else {
		e.typ = new(*e.bound)
	}
	e.typ.named, e.typ.instance = e, nil
	v.addType(e.typ)
}

func (v *validator) addExtern(side *side, e *extern) {
	switch {
	case e.sort == wire.SortFunc && e.id == nil:
		v.checkFunction(side, e)
	case e.isLabel() && !e.implements:
	case e.sort == wire.SortInstance && e.id != nil:
	case e.sort == wire.SortComponent && e.isQualified() && e.text == e.id.pkg.Qualify(e.id.item):
	case len(v.scopes) == 1 && e.isQualified() && e.id.item == "wit":
		panic(e.at.fault("this WIT package has the layout that tools wrote until 2023").
			withHint("encode its WIT again, or convert it with `wasm-tools component wit --wasm`"))
	default:
		panic(e.at.fault("%.80q is not a name that this kind of item can have", e.text))
	}
	v.mentions.add(e.at, "mentions of types")
	if side.names == nil {
		side.names, side.byText = nameSet{}, map[string]*extern{}
	}
	side.names.claim(e.at, e.text)
	side.byText[e.text] = e
	side.list = append(side.list, e)
	v.scope().self.include(e.at, e.typ)
}
