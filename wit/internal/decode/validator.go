package decode

import "github.com/midenpkg/midenpkg/wit/internal/model"

// A sort is the kind of thing that is imported, exported or aliased.
type sort byte

const (
	sortFunc      sort = 1
	sortType      sort = 3
	sortComponent sort = 4
	sortInstance  sort = 5
)

// An extern is an import or an export.
type extern struct {
	name
	at   place
	sort sort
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
	root = &scope{self: newDefinition(kindComponent)}
	v.scopes = []*scope{root}
	eachSection(data, func(id byte, at place, body reader) {
		v.reader = body
		if id == customSection {
			if v.string("section name") != model.MetadataSection {
				return
			}
			if docs != nil {
				panic(at.fault("a second %s section", model.MetadataSection))
			}
			docs = new(v.reader)
			return
		}
		for range v.count("section count", maxTypes) {
			switch id {
			case typeSection:
				v.defineType()
			case aliasSection:
				v.alias()
			case exportSection:
				v.exportItem()
			case importSection:
				n, at := v.name("import name")
				panic(at.fault("this component imports %.80q, and a WIT package imports nothing", n.text).withHint(codeHint))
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
	if len(s.types) == maxTypes {
		panic(v.last.fault("more than %d types", maxTypes))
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
	case kindOwnedResource:
		panic(at.fault("a resource with a representation belongs to code").withHint(codeHint))
	case kindComponent, kindInstance:
		v.declarations(at, d)
	case kindFunc, kindAsyncFunc:
		v.function(d)
		d.measure(at)
	default:
		v.compound(at, d)
		d.measure(at)
	}
	v.addType(d)
}

func (v *validator) declarations(at place, d *definition) {
	const declareType, declareAlias, declareImport, declareExport = 1, 2, 3, 4
	if len(v.scopes) > maxDepth {
		panic(at.fault("types are nested more than %d deep", maxDepth))
	}
	d.scope = &scope{self: d, at: at}
	if d.kind == kindComponent {
		v.componentTypes = append(v.componentTypes, d.scope)
	}
	v.scopes = append(v.scopes, d.scope)
	for range v.count("declaration count", maxTypes) {
		switch tag := v.byte("declaration"); {
		case tag == declareType:
			v.defineType()
		case tag == declareAlias:
			v.alias()
		case tag == declareImport && d.kind == kindComponent:
			v.declareExtern(&d.scope.imports, "import name")
		case tag == declareExport:
			v.declareExtern(&d.scope.exports, "export name")
		default:
			panic(v.last.fault("0x%02x begins nothing that %s can declare in WIT", tag, d.describe()))
		}
	}
	v.scopes = v.scopes[:len(v.scopes)-1]
}

func (v *validator) alias() {
	const ofExport, ofOuter = 0, 2
	if sort(v.byte("alias sort")) != sortType {
		panic(v.last.fault("a WIT package aliases only types"))
	}
	switch target := v.byte("alias target"); target {
	case ofExport:
		instance := pick(&v.reader, "instance index", v.scope().instances)
		name := v.string("aliased export")
		export := instance.typ.scope.exports.byText[name]
		if export == nil || export.sort != sortType {
			panic(v.last.fault("%.80q exports no type %.80q", instance.text, name))
		}
		v.aliases.add(v.last, "aliases")
		d := *export.typ
		d.instance = instance
		v.addType(&d)
	case ofOuter:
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
	e := &extern{sort: sortType}
	e.name, e.at = v.name("export name")
	if sort(v.byte("export sort")) != sortType {
		panic(v.last.fault("%.80q is not a type, and a WIT package exports only types", e.text))
	}
	e.bound = v.typeOfKind(kindComponent)
	if v.flag("export ascription") {
		if sort(v.byte("ascribed sort")) != sortType || v.flag("type bound") || v.typeOfKind(kindComponent).scope != e.bound.scope {
			panic(v.last.fault("the type ascribed to %.80q is not its own", e.text))
		}
	}
	v.nameType(e)
	v.addExtern(&v.scope().exports, e)
}

func (v *validator) declareExtern(side *side, field string) {
	s, e := v.scope(), new(extern)
	e.name, e.at = v.name(field)
	e.sort = sort(v.byte("extern sort"))
	switch inComponent := s.self.kind == kindComponent; {
	case e.sort == sortFunc:
		e.typ = v.typeOfKind(kindFunc)
	case e.sort == sortType:
		if isResource := v.flag("type bound"); !isResource {
			e.bound = pick(&v.reader, "type index", s.types)
			if !e.bound.isValue() && e.bound.kind != model.Resource {
				panic(v.last.fault("WIT cannot give a name to %s", e.bound.describe()))
			}
		}
		v.nameType(e)
	case e.sort == sortInstance && inComponent:
		e.typ = v.typeOfKind(kindInstance)
		if s.instances = append(s.instances, e); len(s.instances) > maxInstances {
			panic(e.at.fault("more than %d interfaces are imported and exported here", maxInstances))
		}
	case e.sort == sortComponent && inComponent:
		e.typ = v.typeOfKind(kindComponent)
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
	case e.sort == sortFunc && e.id == nil:
		v.checkFunction(side, e)
	case e.isLabel() && !e.implements:
	case e.sort == sortInstance && e.id != nil:
	case e.sort == sortComponent && e.isQualified() && e.text == e.id.pkg.Qualify(e.id.item):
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
