package decode

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// A converter makes the model's types and functions for one view of an
// interface, or for one world.
type converter struct {
	*assembler
	instance *extern
	iface    *model.Interface
	world    *model.World
	unnamed  map[*definition]*model.Type
}

func (a *assembler) newConverter(instance *extern, iface *model.Interface, world *model.World) *converter {
	return &converter{a, instance, iface, world, map[*definition]*model.Type{}}
}

func (c *converter) define(e *extern, t *model.Type) { c.named[origin{c.instance, e}] = t }

func (c *converter) charge(e *extern, weight int64) {
	if e.externalID != nil {
		weight += int64(len(*e.externalID))
	}
	c.budget.spend(e.at, itemWeight+int64(len(e.text))+weight)
}

func (c *converter) namedType(e *extern) *model.Type {
	var t *model.Type
	switch {
	case e.bound == nil:
		c.charge(e, 0)
		t = &model.Type{Kind: model.Resource}
	case e.bound.named != nil:
		c.charge(e, int64(len(e.bound.named.text)))
		t = &model.Type{Kind: model.Alias, Elem: c.lookUp(e, e.bound)}
		if from := t.Elem.Interface; from != nil && from != c.iface {
			if from.Name == "" {
				panic(e.at.fault("%.80q comes from an interface that has no name, so WIT cannot use it", e.text))
			}
			c.budget.spend(e.at, int64(len(from.ID())))
		}
	case e.bound.kind.IsPrimitive():
		c.charge(e, 0)
		t = &model.Type{Kind: model.Alias, Elem: model.Primitive(e.bound.kind)}
	default:
		c.charge(e, e.bound.weight)
		t = c.structure(e, e.bound)
	}
	t.Name, t.Interface, t.World, t.ExternalID = e.text, c.iface, c.world, e.externalID
	return t
}

// lookUp finds the named type d, which user mentions.
func (c *converter) lookUp(user *extern, d *definition) *model.Type {
	from := origin{d.instance, d.named}
	if from.instance == nil {
		from.instance = c.instance
	}
	t := c.named[from]
	if t == nil {
		panic(user.at.fault("%.80q refers to the type %.80q, which is out of its reach", user.text, d.named.text).
			withHint("an interface cannot use a world's types, nor an import those of an export"))
	}
	return t
}

func (c *converter) reference(user *extern, d *definition) *model.Type {
	switch {
	case d == nil:
		return nil
	case d.named != nil:
		t := c.lookUp(user, d)
		if t.Interface != c.iface {
			panic(user.at.fault("%.80q refers to the type %.80q of another interface without using it", user.text, t.Name).
				withHint(`give it a name here too, with (type (eq ...)), and refer to that`))
		}
		return t
	case d.kind.IsPrimitive():
		return model.Primitive(d.kind)
	case d.kind == model.Record, d.kind == model.Variant, d.kind == model.Flags, d.kind == model.Enum:
		panic(user.at.fault("%.80q refers to an unnamed %s", user.text, d.kind).
			withHint(`name it, as in (export "t" (type $t (eq $definition))), and refer to $t`))
	}
	if c.unnamed[d] == nil {
		c.unnamed[d] = c.structure(user, d)
	}
	return c.unnamed[d]
}

func (c *converter) structure(user *extern, d *definition) *model.Type {
	t := &model.Type{Kind: d.kind, Length: d.length}
	inner := func(i int) *model.Type { return c.reference(user, d.members[i].typ) }
	switch d.kind {
	case model.Record, model.Variant, model.Tuple, model.Flags, model.Enum:
		t.Members = make([]model.Member, len(d.members))
		for i, m := range d.members {
			t.Members[i] = model.Member{Name: m.name, Type: inner(i)}
		}
	case model.Map:
		t.Key, t.Elem = inner(0), inner(1)
	case model.Result:
		t.Elem, t.Err = inner(0), inner(1)
	default:
		t.Elem = inner(0)
	}
	return t
}

func (c *converter) function(e *extern) *model.Function {
	c.charge(e, e.typ.weight)
	f := &model.Function{
		Name:     e.text,
		Kind:     e.kind,
		Accessor: e.accessor,
		Async:    e.typ.async,
		Params:   make([]model.Param, len(e.typ.params())),
		Notes:    model.Notes{ExternalID: e.externalID},
	}
	for i, p := range e.typ.params() {
		f.Params[i] = model.Param{Name: p.name, Type: c.reference(e, p.typ)}
	}
	f.Result = c.reference(e, e.typ.result())
	if e.owner != nil {
		f.Resource = c.lookUp(e, e.owner.typ)
	}
	return f
}

func sameFunction(a, b *model.Function) bool {
	return a.Async == b.Async && sameType(a.Result, b.Result) &&
		slices.EqualFunc(a.Params, b.Params, func(a, b model.Param) bool { return a.Name == b.Name && sameType(a.Type, b.Type) })
}

func sameType(a, b *model.Type) bool {
	return a == b || a != nil && b != nil && a.Name == "" && b.Name == "" && sameStructure(a, b)
}

func sameStructure(a, b *model.Type) bool {
	return a.Kind == b.Kind && a.Length == b.Length && sameType(a.Key, b.Key) && sameType(a.Elem, b.Elem) && sameType(a.Err, b.Err) &&
		slices.EqualFunc(a.Members, b.Members, func(a, b model.Member) bool { return a.Name == b.Name && sameType(a.Type, b.Type) })
}
