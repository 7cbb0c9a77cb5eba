package masp

import (
	"cmp"
	"fmt"
	"math/big"
	"math/bits"
	"slices"
)

// externTag stands for Extern on the wire, where it once stood for CanonLower.
const externTag = uint8(CanonLower)

func (d *decoder) readSignature(depth int) *Signature {
	last := ComponentModel
	switch {
	case d.UnnamedTypes:
		last = KernelCall
	case d.form.RecursiveTypes:
		last = Convention(externTag)
	}
	s := &Signature{Convention: Convention(d.tag("calling convention", 0, int(last)+1))}
	if d.form.RecursiveTypes && s.Convention == Convention(externTag) {
		s.Convention, s.ConventionName = Extern, d.Str("calling convention")
	}
	s.Params = d.readSignatureTypes("parameters", depth)
	s.Results = d.readSignatureTypes("results", depth)
	return s
}

func (d *decoder) readSignatureTypes(field string, depth int) []Type {
	at := d.Offset()
	left := d.Count(field, 1)
	return repeat(d, at, field, left, func() Type {
		left--
		return d.readTypeOrVariadic(depth, left == 0)
	})
}

// readType reads a type that depth others enclose.
func (d *decoder) readType(depth int) Type { return d.readTypeOrVariadic(depth, false) }

func (d *decoder) readTypeOrVariadic(depth int, mayBeVariadic bool) Type {
	last := Enum
	switch {
	case d.UnnamedTypes:
		last = Function
	case d.form.RecursiveTypes:
		last = BackReference
	}
	at := d.Offset()
	t := Type{Kind: TypeKind(d.tag("type", 0, int(last)+1))}
	switch {
	case t.Kind == Variadic && !mayBeVariadic:
		d.Failf(at, "type", "only the last parameter or the last result can be variadic")
	case t.Kind == BackReference:
		t.Index = d.readGroupIndex("back-reference")
	case t.Kind.nests():
		d.readCompound(&t, depth)
	}
	if depth == 0 && d.form.RecursiveTypes && d.Err() == nil {
		_, err := t.leastSize()
		d.check(at, "type", err)
	}
	return t
}

func (d *decoder) readCompound(t *Type, depth int) {
	depth++
	if depth > MaxTypeDepth {
		d.Failf(d.Offset()-1, "type", "types nest deeper than the limit of %d", MaxTypeDepth)
		return
	}
	switch t.Kind {
	case Pointer:
		t.ElementAddressed = d.Bool("address space")
		t.Elem = d.readElem(depth)
	case Struct:
		d.readStruct(t, depth)
	case Array:
		t.Len = d.Vint("array length")
		t.Elem = d.readElem(depth)
	case List:
		t.Elem = d.readElem(depth)
	case Function:
		t.Func = d.readSignature(depth)
	case Enum:
		d.readEnum(t, depth)
	case Recursive:
		d.readGroup(t, depth)
	}
}

// readElem reads a type that stands in no list, and counts it as if it did.
func (d *decoder) readElem(depth int) *Type {
	d.spend(d.Offset(), "type", 1)
	return new(d.readType(depth))
}

func (d *decoder) readStruct(t *Type, depth int) {
	optionalName := func(field string) string {
		if d.UnnamedTypes || !d.Bool(field) {
			return ""
		}
		at := d.Offset()
		name := d.Str(field)
		if name == "" && d.form.RecursiveTypes { // it could not be written back, and the digest covers it
			d.Failf(at, field, "a name that is present and empty is not supported")
		}
		return name
	}
	t.Name = optionalName("struct name")
	last := BigEndianLayout
	if d.form.RecursiveTypes {
		last = TransparentLayout
	}
	t.Layout = Layout(d.tag("struct layout", 0, int(last)+1))
	if t.Layout.hasAlign() {
		t.Align = d.U16("struct alignment")
		switch {
		case t.Align == 0:
			d.Failf(d.Offset()-2, "struct alignment", "must not be zero")
		case d.form.RecursiveTypes && bits.OnesCount16(t.Align) != 1:
			d.Failf(d.Offset()-2, "struct alignment", "%d is not a power of two", t.Align)
		}
	}
	at := d.Offset()
	t.Fields = repeat(d, at, "fields", int(d.U8("fields")), func() Field {
		return Field{Name: optionalName("field name"), Type: d.readType(depth)}
	})
}

func (d *decoder) readEnum(t *Type, depth int) {
	t.Name = d.Str("enum name")
	at := d.Offset()
	t.Elem = d.readElem(depth)
	size := t.Elem.Kind.discriminantSize()
	if size == 0 {
		d.Failf(at, "enum discriminant", "want an integer of at most 128 bits, found %s", t.Elem.Kind)
	}
	t.Variants = list(d, "variants", func() Variant {
		v := Variant{Name: d.Str("variant name")}
		if d.Bool("variant payload") {
			v.Payload = d.readElem(depth)
		}
		if d.Bool("variant value") {
			value := slices.Clone(d.Take("variant value", int64(size)))
			slices.Reverse(value)
			v.Value = new(big.Int).SetBytes(value)
		}
		return v
	})
	if d.Err() == nil {
		d.check(at, "variants", checkVariants(t, size))
	}
}

// checkVariants demands distinct names and values. A variant without a value has the one after the last.
func checkVariants(t *Type, size int) error {
	width := 8 * size
	if t.Elem.Kind == I1 {
		width = 1
	}
	names, values, next := nameSet{}, map[string]string{}, new(big.Int)
	for _, v := range t.Variants {
		if err := names.add(v.Name); err != nil {
			return err
		}
		value := cmp.Or(v.Value, next)
		if value.BitLen() > width {
			return fmt.Errorf("variant %q does not fit its %s", v.Name, t.Elem.Kind)
		}
		if other, taken := values[value.String()]; taken {
			return fmt.Errorf("%q and %q both have the value %s", other, v.Name, value)
		}
		values[value.String()], next = v.Name, new(big.Int).Add(value, big.NewInt(1))
	}
	return nil
}
