package wat

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// nameOptions may follow the name of an import or export, in this order.
var nameOptions = [wire.NumOptions]string{
	wire.OptionImplements: "implements", wire.OptionVersionSuffix: "version-suffix", wire.OptionExternalID: "external-id",
}

// declarations reads the body of a component type or an instance type.
func (p *parser) declarations(f *fragment, sort wire.Sort, name token) {
	keywords := []string{"type", "alias", "export", "import"}
	if sort == wire.SortInstance {
		keywords = keywords[:3]
	}
	if len(p.scopes) > maxScopes {
		panic(p.at(p.enclosing(), "component and instance types are nested more than %d deep", maxScopes))
	}
	s := &scope{name: name.text}
	p.scopes = append(p.scopes, s)
	for p.more() {
		switch open := p.enter(keywords...); open.text {
		case "type":
			p.typeDefinition(open, p.optionalName())
		case "alias":
			p.alias(open)
		case "import":
			p.extern(declareImport, open)
		case "export":
			p.extern(declareExport, open)
		}
		p.leave()
	}
	p.scopes = p.scopes[:len(p.scopes)-1]
	f.vector(&s.declarations)
}

func (p *parser) alias(open token) {
	isOuter := p.accept("outer")
	if !isOuter && !p.accept("export") {
		if isCode(p.token.text) {
			panic(p.holdsCode(p.token))
		}
		panic(p.unexpected(`"outer" or "export"`, "outer", "export"))
	}
	from := p.index()
	var index token
	var export string
	if isOuter {
		index = p.index()
	} else {
		export = p.string()
	}
	sort := p.enterSort()
	name := p.optionalName()
	p.leave()

	if isOuter {
		depth := p.outerDepth(from)
		p.declare(declareAlias, open, outerAlias(sort, uint32(depth), p.outerIndex(depth, sort, index)), sort, name)
	} else {
		p.declare(declareAlias, open, exportAlias(sort, p.lookUp(wire.SortInstance, from), export), sort, name)
	}
}

func (p *parser) outerDepth(t token) int {
	if t.kind != tokenName {
		if depth := p.number(t); int64(depth) < int64(len(p.scopes)) {
			return int(depth)
		}
		panic(p.at(t, "only %d levels enclose this alias", len(p.scopes)-1))
	}
	for i, s := range slices.Backward(p.scopes) {
		if s.name == t.text {
			return len(p.scopes) - 1 - i
		}
	}
	panic(p.at(t, "nothing that encloses this alias is called %s", p.quote(t)))
}

func (p *parser) outerIndex(depth int, sort wire.Sort, t token) uint32 {
	if t.kind != tokenName {
		return p.number(t)
	}
	s := p.scopes[len(p.scopes)-1-depth]
	index, found := s.spaces[sort].names[t.text]
	if !found {
		panic(p.unknown(sort, t, []*scope{s}))
	}
	return index
}

// extern reads an import, or an export of a type: a name and a description.
func (p *parser) extern(kind declarationKind, open token) {
	var f fragment
	p.externName(&f)
	sort := p.enterSort()
	name := p.optionalName()
	p.description(&f, sort)
	p.leave()
	p.declare(kind, open, &f, sort, name)
}

func (p *parser) externName(f *fragment) {
	var name string
	if p.opens("interface") { // as older tools print it
		p.enter("interface")
		name = p.string()
		p.leave()
	} else {
		name = p.string()
	}
	var options vector
	for i, keyword := range nameOptions {
		if p.opens(keyword) {
			p.enter(keyword)
			options.bytes(byte(i))
			options.string(p.string())
			options.count++
			p.leave()
		}
	}
	if options.count == 0 {
		f.bytes(wire.PlainName)
		f.string(name)
		return
	}
	f.bytes(wire.NameWithOptions)
	f.string(name)
	f.vector(&options)
}

// description reads what an import or export is: a bound, the index of its
// type, or that type in line.
func (p *parser) description(f *fragment, sort wire.Sort) {
	f.bytes(byte(sort))
	switch {
	case sort == wire.SortType:
		p.bound(f)
	case p.opensTypeUse():
		p.enter("type")
		f.refer(p.itemReference(wire.SortType))
		p.leave()
	default:
		var inline fragment
		open := p.enclosing()
		p.itemType(&inline, sort, token{})
		f.number(p.declare(declareType, open, &inline, wire.SortType, token{}))
	}
}

func (p *parser) bound(f *fragment) {
	if p.enter("eq", "sub").text == "eq" {
		f.bytes(wire.BoundEqual)
		f.refer(reference{sort: wire.SortType, index: p.index()})
	} else {
		if !p.accept("resource") {
			panic(p.unexpected(`"resource"`, "resource"))
		}
		f.bytes(wire.BoundResource)
	}
	p.leave()
}

// opensTypeUse tells the use "(type $t)" from the definition "(type $t u8)".
func (p *parser) opensTypeUse() bool {
	ahead := p.lexer
	if !p.opens("type") || !isIndex(ahead.next()) {
		return false
	}
	after := ahead.next().kind
	return after == tokenClose || after == tokenString
}

func (p *parser) itemReference(sort wire.Sort) reference {
	r := reference{sort: sort, index: p.index()}
	for p.more() {
		r.path = append(r.path, p.string())
	}
	return r
}
