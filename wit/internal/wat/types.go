package wat

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

var compounds = [...]string{
	"record", "variant", "list", "map", "tuple", "flags", "enum", "option", "result", "own", "borrow", "stream", "future",
}

func (p *parser) typeDefinition(open, name token) uint32 {
	var f fragment
	switch {
	case p.opens("func"), p.opens("instance"), p.opens("component"):
		p.itemType(&f, p.enterSort(), name)
		p.leave()
	case p.opens("resource"):
		panic(p.holdsCode(p.token).WithHint(`declare a resource as (export "name" (type (sub resource)))`))
	case p.token.kind == tokenOpen:
		p.compound(&f, "func", "instance", "component")
	default:
		p.primitive(&f)
	}
	return p.declare(declareType, open, &f, wire.SortType, name)
}

// itemType reads the body of the type of a function, an instance or a component.
func (p *parser) itemType(f *fragment, sort wire.Sort, name token) {
	switch sort {
	case wire.SortFunc:
		p.function(f)
	case wire.SortInstance:
		f.bytes(wire.InstanceType)
		p.declarations(f, sort, name)
	default:
		f.bytes(wire.ComponentType)
		p.declarations(f, sort, name)
	}
}

func (p *parser) function(f *fragment) {
	if p.accept("async") {
		f.bytes(wire.AsyncFuncType)
	} else {
		f.bytes(wire.FuncType)
	}
	var params vector
	for p.more() && !p.opens("result") {
		p.enter("param", "result")
		params.string(p.string())
		p.value(&params.fragment)
		p.leave()
		p.countMember(&params)
	}
	f.vector(&params)
	if !p.more() {
		f.bytes(1, 0)
		return
	}
	p.enter("result")
	f.bytes(0)
	p.value(f)
	p.leave()
}

func (p *parser) primitive(f *fragment) {
	for kind := model.Bool; kind >= model.String; kind-- {
		if p.accept(kind.String()) {
			f.kind(kind)
			return
		}
	}
	switch {
	case p.accept("error-context"):
		f.kind(model.ErrorContext)
	case p.accept("float32"): // this and the next as older tools print them
		f.kind(model.F32)
	case p.accept("float64"):
		f.kind(model.F64)
	default:
		var spellings []string
		for kind := model.Bool; kind >= model.String; kind-- {
			spellings = append(spellings, kind.String())
		}
		panic(p.unexpected("a type", spellings...))
	}
}

func (p *parser) value(f *fragment) {
	p.mentioned++
	if p.mentioned > maxMentions {
		panic(p.at(p.token, "the file holds more than %d mentions of types", maxMentions))
	}
	switch {
	case isIndex(p.token):
		f.refer(reference{sort: wire.SortType, index: p.advance(), isValue: true})
	case p.token.kind == tokenOpen:
		var inline fragment
		open := p.token
		p.compound(&inline)
		f.valueIndex(p.declare(declareType, open, &inline, wire.SortType, token{}))
	default:
		p.primitive(f)
	}
}

func (p *parser) optionalValue(f *fragment, present bool) {
	if !present {
		f.bytes(0)
		return
	}
	f.bytes(1)
	p.value(f)
}

// compound reads a value type in parentheses. The other keywords that could
// have stood there serve to suggest a spelling.
func (p *parser) compound(f *fragment, others ...string) {
	if !slices.Contains(compounds[:], p.token.text) {
		panic(p.unexpected("a type", slices.Concat(compounds[:], others)...))
	}
	switch p.enter(p.token.text).text {
	case "record":
		p.members(f, model.Record, p.field)
	case "variant":
		p.members(f, model.Variant, p.variantCase)
	case "tuple":
		p.members(f, model.Tuple, p.value)
	case "flags":
		p.members(f, model.Flags, p.label)
	case "enum":
		p.members(f, model.Enum, p.label)
	case "list":
		p.list(f)
	case "map":
		f.kind(model.Map)
		p.value(f)
		p.value(f)
	case "option":
		f.kind(model.Option)
		p.value(f)
	case "result":
		p.result(f)
	case "own":
		f.kind(model.Own)
		f.refer(reference{sort: wire.SortType, index: p.index()})
	case "borrow":
		f.kind(model.Borrow)
		f.refer(reference{sort: wire.SortType, index: p.index()})
	case "stream":
		f.kind(model.Stream)
		p.optionalValue(f, p.more())
	case "future":
		f.kind(model.Future)
		p.optionalValue(f, p.more())
	}
	p.leave()
}

func (p *parser) members(f *fragment, kind model.Kind, member func(*fragment)) {
	var members vector
	for p.more() {
		member(&members.fragment)
		p.countMember(&members)
	}
	f.kind(kind)
	f.vector(&members)
}

func (p *parser) countMember(members *vector) {
	members.count++
	if members.count > wire.MaxMembers {
		panic(p.at(p.enclosing(), "this type has more than %d parts", wire.MaxMembers))
	}
}

func (p *parser) label(f *fragment) { f.string(p.string()) }

func (p *parser) field(f *fragment) {
	p.enter("field")
	p.label(f)
	p.value(f)
	p.leave()
}

func (p *parser) variantCase(f *fragment) {
	p.enter("case")
	p.optionalName()
	p.label(f)
	p.optionalValue(f, p.more())
	f.bytes(0)
	p.leave()
}

func (p *parser) list(f *fragment) {
	op := len(f.data)
	f.kind(model.List)
	p.value(f)
	if p.token.kind == tokenWord {
		f.data[op] = byte(model.FixedList)
		f.number(p.number(p.advance()))
	}
}

func (p *parser) result(f *fragment) {
	f.kind(model.Result)
	p.optionalValue(f, p.more() && !p.opens("error"))
	if !p.more() {
		f.bytes(0)
		return
	}
	p.enter("error")
	p.optionalValue(f, true)
	p.leave()
}
