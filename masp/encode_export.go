package masp

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

func (e *encoder) exports(exports []Export, t table) {
	e.count(len(exports))
	for i := 0; i < len(exports) && e.err == nil; i++ {
		x := &exports[i]
		e.u8(uint8(t.firstTag()) + uint8(x.Kind))
		e.path(x.Path)
		switch x.Kind {
		case ProcedureExport:
			e.procedure(x, t)
		case ConstantExport:
			e.constant(x.Value)
		default:
			e.typ(x.Type, 0)
		}
		if e.err != nil {
			e.err = fmt.Errorf("export %q: %w", x.Path, e.err)
		}
	}
}

func (e *encoder) procedure(x *Export, t table) {
	switch {
	case t == manifestTable:
		for _, index := range []*uint32{x.Node, x.SourceNode} {
			if e.form.Modules && e.flag(index != nil) {
				e.u32(*index)
			}
		}
		e.b = append(e.b, x.Digest[:]...)
	case x.Node == nil:
		e.failf("a procedure in Library needs a Node")
	default:
		e.u32(*x.Node)
	}
	if e.flag(x.Signature != nil) {
		e.signature(x.Signature, 0)
	}
	e.count(len(x.Attributes))
	for _, a := range x.Attributes {
		e.attribute(a)
	}
}

func (e *encoder) signature(s *Signature, depth int) {
	switch {
	case s.Convention == Extern && e.form.RecursiveTypes:
		e.u8(externTag)
		e.str(s.ConventionName)
	case s.Convention == Extern:
		e.failf("MASP %s has no named calling conventions", e.format)
	case s.Convention > ComponentModel && !e.unnamed:
		e.failf("the calling convention %q ended with Miden VM 0.21", s.Convention)
	default:
		e.u8(uint8(s.Convention))
	}
	for _, types := range [][]Type{s.Params, s.Results} {
		e.count(len(types))
		for i := range types {
			e.typ(&types[i], depth)
		}
	}
}

func (e *encoder) typ(t *Type, depth int) {
	switch {
	case t == nil || t.Kind == Function && t.Func == nil:
		e.failf("a type is missing")
	case depth >= MaxTypeDepth && t.Kind.nests():
		e.failf("types nest deeper than the limit of %d", MaxTypeDepth)
	case e.unnamed && t.Kind == Enum:
		e.failf("enums came with Miden VM 0.22")
	case t.Kind > Enum && !e.form.RecursiveTypes:
		e.failf("MASP %s has no recursive or variadic types", e.format)
	}
	if e.err != nil {
		return
	}
	e.u8(uint8(t.Kind))
	depth++
	switch t.Kind {
	case Pointer:
		e.flag(t.ElementAddressed)
		e.typ(t.Elem, depth)
	case Struct:
		e.structure(t, depth)
	case Array:
		e.b = midenwire.AppendVint(e.b, t.Len)
		e.typ(t.Elem, depth)
	case List:
		e.typ(t.Elem, depth)
	case Function:
		e.signature(t.Func, depth)
	case Enum:
		e.enum(t, depth)
	case Recursive:
		e.group(t, depth)
	case BackReference:
		e.u16(t.Index)
	}
}

func (e *encoder) group(t *Type, depth int) {
	if len(t.Group) > MaxGroupSize {
		e.failf("a recursive group of %d types exceeds the limit of %d", len(t.Group), MaxGroupSize)
		return
	}
	e.u16(uint16(len(t.Group)))
	for _, member := range t.Group {
		e.flag(member.Kind == Enum)
	}
	for i := range t.Group {
		switch member := &t.Group[i]; member.Kind {
		case Struct:
			e.structure(member, depth)
		case Enum:
			e.enum(member, depth)
		default:
			e.failf("a recursive group holds structs and enums, not %s", member.Kind)
		}
	}
	e.u16(t.Index)
}

func (e *encoder) structure(t *Type, depth int) {
	optionalName := func(name string) {
		if !e.unnamed && e.flag(name != "") {
			e.str(name)
		}
	}
	optionalName(t.Name)
	if t.Layout == BigEndianLayout && e.form.RecursiveTypes {
		e.failf("MASP %s has no big-endian layout", e.format)
	}
	e.u8(uint8(t.Layout))
	if t.Layout.hasAlign() {
		e.u16(t.Align)
	}
	e.shortCount("fields", len(t.Fields))
	for i := range t.Fields {
		optionalName(t.Fields[i].Name)
		e.typ(&t.Fields[i].Type, depth)
	}
}

func (e *encoder) enum(t *Type, depth int) {
	e.str(t.Name)
	e.typ(t.Elem, depth)
	if e.err != nil {
		return
	}
	size := t.Elem.Kind.discriminantSize()
	e.count(len(t.Variants))
	for _, v := range t.Variants {
		e.str(v.Name)
		if e.flag(v.Payload != nil) {
			e.typ(v.Payload, depth)
		}
		if !e.flag(v.Value != nil) {
			continue
		}
		if v.Value.Sign() < 0 || v.Value.BitLen() > 8*size {
			e.failf("the value of variant %q does not fit its %s", v.Name, t.Elem.Kind)
			return
		}
		bits := v.Value.FillBytes(make([]byte, size))
		slices.Reverse(bits)
		e.b = append(e.b, bits...)
	}
}

func (e *encoder) attribute(a Attribute) {
	e.u8(uint8(a.Kind))
	e.str(a.Name)
	if a.Kind == MarkerAttribute {
		return
	}
	e.count(len(a.Args))
	for _, arg := range a.Args {
		if a.Kind == KeyValueAttribute {
			e.str(arg.Key)
		}
		tag := slices.Index(attributeValues[:], arg.Value.Kind)
		if tag < 0 {
			e.failf("%s cannot be the argument of an attribute", arg.Value)
		}
		e.u8(uint8(tag))
		e.value(arg.Value)
	}
}

func (e *encoder) constant(v Value) {
	kind := v.Kind
	if kind == EventHashValue {
		kind = WordHashValue
	}
	tag := slices.Index(constantValues[:], kind)
	if tag < 0 {
		e.failf("%s cannot be the value of a constant", v)
	}
	e.u8(uint8(tag + 1))
	if kind == WordHashValue {
		e.flag(v.Kind == EventHashValue)
	}
	e.value(v)
}

func (e *encoder) value(v Value) {
	switch v.Kind {
	case IntValue:
		e.b = binary.LittleEndian.AppendUint64(e.b, v.Int)
	case WordValue:
		for _, felt := range v.Word {
			e.b = binary.LittleEndian.AppendUint64(e.b, felt)
		}
	default:
		e.str(v.Text)
	}
}
