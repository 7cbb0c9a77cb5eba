package decode

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A definition is an entry of a type index space. Importing or exporting a type
// makes a copy that has a name, so no chain of names needs following.
type definition struct {
	kind    model.Kind
	async   bool
	borrows bool
	align   uint8
	depth   uint8
	length  uint32 // of a fixed-length list
	size    int32  // see wire.MaxTypeSize
	bytes   int32  // of a value in memory
	weight  int64  // see budget

	// members are the types within, in the order of the binary. A function's are
	// its parameters and then its result.
	members []member
	scope   *scope // of a component or an instance

	resource *extern // the declaration that made this resource
	named    *extern // the import or export that made this copy
	instance *extern // the instance that named was reached through, if any
}

type member struct {
	name string
	typ  *definition // nil where the type is optional
}

func (d *definition) isValue() bool {
	return d.kind != model.Resource && d.kind != wire.FuncType && d.scope == nil
}

func (d *definition) describe() string {
	switch d.kind {
	case wire.FuncType:
		return "a function type"
	case wire.InstanceType:
		return "an instance type"
	case wire.ComponentType:
		return "a component type"
	case model.Resource:
		return "a resource"
	}
	return "the value type " + d.kind.String()
}

func (d *definition) params() []member { return d.members[:len(d.members)-1] }

func (d *definition) result() *definition { return d.members[len(d.members)-1].typ }

func newDefinition(kind model.Kind) *definition { return &definition{kind: kind, size: 1, depth: 1} }

// include accounts for a type within d.
func (d *definition) include(at place, inner *definition) {
	if d.size += inner.size; d.size >= wire.MaxTypeSize {
		panic(at.fault("counting every mention, the type is made of %d types or more", wire.MaxTypeSize))
	}
	if d.depth = max(d.depth, inner.depth+1); d.depth > wire.MaxTypeDepth {
		panic(at.fault("types are nested more than %d deep", wire.MaxTypeDepth))
	}
}

// measure sums up the members of a value or function type.
func (d *definition) measure(at place) {
	for _, m := range d.members {
		d.weight += memberWeight + int64(len(m.name))
		if m.typ == nil {
			continue
		}
		if m.typ.named != nil {
			d.weight += int64(len(m.typ.named.text))
		} else {
			d.weight += m.typ.weight
		}
		if m.typ.kind != model.Resource {
			d.include(at, m.typ)
		}
		d.borrows = d.borrows || m.typ.borrows
	}
	bytes, align := d.layout()
	if bytes >= wire.MaxValueBytes {
		panic(at.fault("a value of this type would take %d bytes, and must take less than %d", bytes, wire.MaxValueBytes))
	}
	d.bytes, d.align = int32(bytes), uint8(align)
}

// layout follows the canonical ABI with 64-bit pointers, its larger case.
func (d *definition) layout() (bytes, align int64) {
	switch d.kind {
	case model.Bool, model.S8, model.U8:
		return 1, 1
	case model.S16, model.U16:
		return 2, 2
	case model.S64, model.U64, model.F64:
		return 8, 8
	case model.String, model.List, model.Map:
		return 16, 8
	case model.FixedList:
		element := d.members[0].typ
		return int64(element.bytes) * int64(d.length), int64(element.align)
	case model.Flags:
		if bytes = int64(len(d.members)+7) / 8; bytes > 2 {
			bytes = 4
		}
		return bytes, bytes
	case model.Record, model.Tuple:
		for _, m := range d.members {
			bytes = roundUp(bytes, int64(m.typ.align)) + int64(m.typ.bytes)
			align = max(align, int64(m.typ.align))
		}
		return roundUp(bytes, align), align
	case model.Variant, model.Enum, model.Option, model.Result:
		align = 1
		if len(d.members) > 1<<8 {
			align = 2
		}
		for _, m := range d.members {
			if m.typ != nil {
				bytes, align = max(bytes, int64(m.typ.bytes)), max(align, int64(m.typ.align))
			}
		}
		return align + roundUp(bytes, align), align // the tag, padded, then the payload
	}
	return 4, 4
}

func roundUp(n, multiple int64) int64 { return (n + multiple - 1) / multiple * multiple }
