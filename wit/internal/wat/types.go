package wat

import "slices"

const (
	opFunc         = 0x40
	opComponent    = 0x41
	opInstance     = 0x42
	opAsyncFunc    = 0x43
	opMap          = 0x63
	opErrorContext = 0x64
	opFuture       = 0x65
	opStream       = 0x66
	opFixedList    = 0x67
	opBorrow       = 0x68
	opOwn          = 0x69
	opResult       = 0x6a
	opOption       = 0x6b
	opEnum         = 0x6d
	opFlags        = 0x6e
	opTuple        = 0x6f
	opList         = 0x70
	opVariant      = 0x71
	opRecord       = 0x72
	opBool         = 0x7f
)

// primitives count down from opBool.
var primitives = [...]string{"bool", "s8", "u8", "s16", "u16", "s32", "u32", "s64", "u64", "f32", "f64", "char", "string"}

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
	return p.declare(declareType, open, &f, sortType, name)
}

// itemType reads the body of the type of a function, an instance or a component.
func (p *parser) itemType(f *fragment, sort sort, name token) {
	switch sort {
	case sortFunc:
		p.function(f)
	case sortInstance:
		f.bytes(opInstance)
		p.declarations(f, sort, name)
	default:
		f.bytes(opComponent)
		p.declarations(f, sort, name)
	}
}

func (p *parser) function(f *fragment) {
	if p.accept("async") {
		f.bytes(opAsyncFunc)
	} else {
		f.bytes(opFunc)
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
	switch i := slices.Index(primitives[:], p.token.text); {
	case p.accept("error-context"):
		f.bytes(opErrorContext)
	case p.accept("float32"): // this and the next as older tools print them
		f.bytes(opBool - byte(slices.Index(primitives[:], "f32")))
	case p.accept("float64"):
		f.bytes(opBool - byte(slices.Index(primitives[:], "f64")))
	case i >= 0 && p.accept(primitives[i]):
		f.bytes(opBool - byte(i))
	default:
		panic(p.unexpected("a type", primitives[:]...))
	}
}

func (p *parser) value(f *fragment) {
	if p.mentioned++; p.mentioned > maxMentions {
		panic(p.at(p.token, "the file holds more than %d mentions of types", maxMentions))
	}
	switch {
	case isIndex(p.token):
		f.refer(reference{sort: sortType, index: p.advance(), isValue: true})
	case p.token.kind == tokenOpen:
		var inline fragment
		open := p.token
		p.compound(&inline)
		f.valueIndex(p.declare(declareType, open, &inline, sortType, token{}))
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
		p.members(f, opRecord, p.field)
	case "variant":
		p.members(f, opVariant, p.variantCase)
	case "tuple":
		p.members(f, opTuple, p.value)
	case "flags":
		p.members(f, opFlags, p.label)
	case "enum":
		p.members(f, opEnum, p.label)
	case "list":
		p.list(f)
	case "map":
		f.bytes(opMap)
		p.value(f)
		p.value(f)
	case "option":
		f.bytes(opOption)
		p.value(f)
	case "result":
		p.result(f)
	case "own":
		f.bytes(opOwn)
		f.refer(reference{sort: sortType, index: p.index()})
	case "borrow":
		f.bytes(opBorrow)
		f.refer(reference{sort: sortType, index: p.index()})
	case "stream":
		f.bytes(opStream)
		p.optionalValue(f, p.more())
	case "future":
		f.bytes(opFuture)
		p.optionalValue(f, p.more())
	}
	p.leave()
}

func (p *parser) members(f *fragment, op byte, member func(*fragment)) {
	var members vector
	for p.more() {
		member(&members.fragment)
		p.countMember(&members)
	}
	f.bytes(op)
	f.vector(&members)
}

func (p *parser) countMember(members *vector) {
	if members.count++; members.count > maxMembers {
		panic(p.at(p.enclosing(), "this type has more than %d parts", maxMembers))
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
	f.bytes(opList)
	p.value(f)
	if p.token.kind == tokenWord {
		f.data[op] = opFixedList
		f.number(p.number(p.advance()))
	}
}

func (p *parser) result(f *fragment) {
	f.bytes(opResult)
	p.optionalValue(f, p.more() && !p.opens("error"))
	if !p.more() {
		f.bytes(0)
		return
	}
	p.enter("error")
	p.optionalValue(f, true)
	p.leave()
}
