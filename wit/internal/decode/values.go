package decode

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

func (v *validator) primitive(kind model.Kind) *definition {
	if v.primitives[kind] == nil {
		v.primitives[kind] = newDefinition(kind)
		v.primitives[kind].measure(v.last)
	}
	return v.primitives[kind]
}

// value reads a primitive, or the index of a value type.
func (v *validator) value() *definition {
	if kind := model.Kind(v.peek("value type")); kind.IsPrimitive() {
		v.offset++
		return v.primitive(kind)
	}
	d := pick(&v.reader, "value type", v.scope().types)
	if signBit := byte(0x40); v.data[v.offset-1]&signBit != 0 {
		panic(v.last.fault("0x%02x is neither a primitive nor an index", v.data[v.last.offset]))
	}
	if !d.isValue() {
		fault := v.last.fault("%s cannot be the type of a value", d.describe())
		if d.kind == model.Resource {
			fault.Hint = "pass a resource by a handle, own or borrow"
		}
		panic(fault)
	}
	return d
}

func (v *validator) optionalValue() *definition {
	if !v.flag("optional type") {
		return nil
	}
	return v.value()
}

// members reads a vector, and leaves room for one more member.
func (v *validator) members(what string, limit int, labelled bool, typ func() *definition) []member {
	count := v.count(what+" count", limit)
	members := make([]member, count, count+1)
	labels, field := nameSet{}, what+" name"
	for i := range members {
		if labelled {
			label := v.string(field)
			members[i].name = checkLabel(v.last, label)
			labels.claim(v.last, label)
		}
		if typ == nil {
			continue
		}
		if members[i].typ = typ(); members[i].typ != nil {
			v.mentions.add(v.last, "mentions of types")
		}
	}
	return members
}

func (v *validator) caseType() *definition {
	d := v.optionalValue()
	v.zero("end of case")
	return d
}

func (v *validator) function(d *definition) {
	d.kind, d.async = wire.FuncType, d.kind == wire.AsyncFuncType
	d.members = v.members("parameter", wire.MaxParams, true, v.value)
	var result *definition
	if v.flag("result form") {
		v.zero("count of named results")
	} else if result = v.value(); result.borrows {
		panic(v.last.fault("a function's result cannot hold a borrow"))
	}
	d.members = append(d.members, member{typ: result})
}

func (v *validator) compound(at place, d *definition) {
	switch d.kind {
	case model.Record:
		d.members = v.members("field", wire.MaxMembers, true, v.value)
	case model.Variant:
		d.members = v.members("case", wire.MaxMembers, true, v.caseType)
	case model.Tuple:
		d.members = v.members("element", wire.MaxMembers, false, v.value)
	case model.Flags:
		d.members = v.members("flag", wire.MaxFlags, true, nil)
	case model.Enum:
		d.members = v.members("case", wire.MaxMembers, true, nil)
	case model.List, model.Option:
		d.members = []member{{typ: v.value()}}
	case model.FixedList:
		d.members = []member{{typ: v.value()}}
		if d.length = v.number("list length"); d.length == 0 {
			panic(v.last.fault("a list of fixed length cannot be empty"))
		}
	case model.Map:
		d.members = []member{{typ: v.mapKey()}, {typ: v.value()}}
	case model.Result:
		d.members = []member{{typ: v.optionalValue()}, {typ: v.optionalValue()}}
	case model.Own, model.Borrow:
		d.members = []member{{typ: v.typeOfKind(model.Resource)}}
		d.borrows = d.kind == model.Borrow
	case model.Stream, model.Future:
		d.members = []member{{typ: v.payload(d.kind)}}
	default:
		panic(at.fault("0x%02x begins no type", byte(d.kind)))
	}
	if len(d.members) == 0 {
		panic(at.fault("this %s is empty", d.kind))
	}
}

func (v *validator) mapKey() *definition {
	key := v.value()
	if !key.kind.IsMapKey() {
		panic(v.last.fault("%s cannot be the key of a map", key.kind).withHint("a key is a bool, an integer, a char or a string"))
	}
	return key
}

func (v *validator) payload(carrier model.Kind) *definition {
	d := v.optionalValue()
	switch {
	case d == nil:
	case d.borrows:
		panic(v.last.fault("a %s cannot carry a borrow", carrier))
	case carrier == model.Stream && d.kind == model.Char:
		panic(v.last.fault("stream<char> is not allowed").withHint("use stream<u8> and a stated encoding"))
	}
	return d
}

func (v *validator) typeOfKind(kind model.Kind) *definition {
	d := pick(&v.reader, "type index", v.scope().types)
	if d.kind != kind {
		panic(v.last.fault("expected %s, found %s", newDefinition(kind).describe(), d.describe()))
	}
	return d
}
