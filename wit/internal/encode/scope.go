package encode

import (
	"cmp"
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A scope is a component type or an instance type being written.
type scope struct {
	*encoder
	out          []byte
	declarations uint32
	types        uint32
	depth        int // the types around this one's contents, the package itself included
	pathLength   int // of the full name of this scope, which counts as text for each item
	indices      map[*model.Type]uint32
	shaped       map[model.Shape]uint32 // unnamed types and signatures
	// reusedCompound is set once a definition that has unnamed parts served twice.
	reusedCompound bool

	// An instance type lies in a component type.
	outer *scope
	iface *model.Interface

	// A component type knows the latest instance of each interface.
	instances     map[*model.Interface]uint32
	instanceCount uint32
}

func (e *encoder) newScope(outer *scope, depth int) *scope {
	e.size++
	s := &scope{encoder: e, outer: outer, depth: depth, indices: map[*model.Type]uint32{}, shaped: map[model.Shape]uint32{}}
	if outer == nil {
		s.instances = map[*model.Interface]uint32{}
	}
	return s
}

// newType begins a declaration that adds a type, and returns the type's index.
func (s *scope) newType(start ...byte) uint32 {
	s.out = append(s.out, start...)
	s.declarations++
	s.types++
	return s.types - 1
}

func (s *scope) defineScope(kind byte, inner *scope) uint32 {
	index := s.newType(wire.DeclareType, kind)
	s.out = append(wire.AppendNumber(s.out, inner.declarations), inner.out...)
	return index
}

// declare imports or exports something of the type with the given index.
func (s *scope) declare(direction byte, name externName, sort wire.Sort, index uint32) {
	s.declarations++
	s.out = wire.AppendNumber(append(name.appendTo(append(s.out, direction)), byte(sort)), index)
	s.text += s.pathLength + name.length()
}

// instance defines the type of an interface, for an instance declared next.
func (s *scope) instance(iface *model.Interface, name externName, withFunctions bool) uint32 {
	inner := s.newScope(s, s.depth+1)
	inner.iface, inner.pathLength = iface, s.pathLength+name.length()
	for _, t := range iface.Types {
		inner.typeIndex(t)
	}
	if withFunctions {
		// Methods go first, by resource, as they stand in text.
		rank := func(f *model.Function) uint32 {
			if f.Resource == nil {
				return ^uint32(0)
			}
			return inner.indices[f.Resource]
		}
		for _, f := range slices.SortedStableFunc(slices.Values(iface.Functions), func(a, b *model.Function) int {
			return cmp.Compare(rank(a), rank(b))
		}) {
			inner.function(wire.DeclareExport, f)
		}
		s.checkProperties(iface.Functions)
	}
	s.checkTotals(iface.Pos)
	s.instances[iface] = s.instanceCount
	s.instanceCount++
	return s.defineScope(wire.InstanceType, inner)
}

func (s *scope) function(direction byte, f *model.Function) {
	shape := s.shapes.OfFunction(f)
	index, defined := s.shaped[shape]
	if defined {
		s.noteReuse(f.Types)
	} else {
		for t := range f.Types {
			s.define(t)
		}
		kind := byte(wire.FuncType)
		if f.Async {
			kind = wire.AsyncFuncType
		}
		index = s.newType(wire.DeclareType, kind)
		s.out = wire.AppendNumber(s.out, uint32(len(f.Params)))
		for _, p := range f.Params {
			s.out = wire.AppendString(s.out, p.Name)
			s.writeValue(p.Type)
		}
		if f.Result == nil {
			s.out = append(s.out, 0x01, 0x00)
		} else {
			s.out = append(s.out, 0x00)
			s.writeValue(f.Result)
		}
		s.shaped[shape] = index
	}
	s.declare(direction, externName{name: f.Name, externalID: f.ExternalID}, wire.SortFunc, index)
	s.count(s.functionFacts(f), s.depth, f.Pos)
}

func (s *scope) noteReuse(parts func(func(*model.Type) bool)) {
	for t := range parts {
		s.reusedCompound = s.reusedCompound || t.Name == "" && !t.Kind.IsPrimitive()
	}
}

func (s *scope) define(t *model.Type) {
	if !t.Kind.IsPrimitive() {
		s.typeIndex(t)
	}
}

// typeIndex returns the index of t in this scope, defining it on first use. The
// recursion is shallow, because named types come after those they refer to.
func (s *scope) typeIndex(t *model.Type) uint32 {
	index, defined := s.indices[t]
	switch {
	case defined:
		if t.Name == "" {
			s.noteReuse(t.Children)
		}
		return index
	case t.Name == "":
		shape := s.shapes.OfType(t)
		if index, defined = s.shaped[shape]; !defined {
			index = s.structure(t)
			s.shaped[shape] = index
		} else {
			s.noteReuse(t.Children)
		}
	case t.Interface != nil && t.Interface != s.iface:
		index = s.alias(t)
	default:
		index = s.named(t)
	}
	s.indices[t] = index
	return index
}

// alias reaches a type of another interface through that one's instance.
func (s *scope) alias(t *model.Type) uint32 {
	if s.outer != nil {
		outerIndex := s.outer.typeIndex(t)
		index := s.newType(wire.DeclareAlias, byte(wire.SortType), wire.AliasOfOuter, 1)
		s.out = wire.AppendNumber(s.out, outerIndex)
		return index
	}
	index := s.newType(wire.DeclareAlias, byte(wire.SortType), wire.AliasOfExport)
	s.out = wire.AppendString(wire.AppendNumber(s.out, s.instances[t.Interface]), t.Name)
	return index
}

// named exports a type from its interface, or imports it into its world.
func (s *scope) named(t *model.Type) uint32 {
	bound := []byte{wire.BoundResource}
	switch {
	case t.Kind == model.Resource:
	case t.Kind != model.Alias:
		bound = wire.AppendNumber([]byte{wire.BoundEqual}, s.structure(t))
	case t.Elem.Kind.IsPrimitive():
		bound = wire.AppendNumber([]byte{wire.BoundEqual}, s.newType(wire.DeclareType, byte(t.Elem.Kind)))
	default:
		bound = wire.AppendNumber([]byte{wire.BoundEqual}, s.typeIndex(t.Elem))
		if from := t.UsedFrom(); from != nil {
			s.text += len(from.ID())
		}
	}
	direction := byte(wire.DeclareExport)
	if s.outer == nil {
		direction = wire.DeclareImport
	}
	index := s.newType(direction)
	name := externName{name: t.Name, externalID: t.ExternalID}
	s.out = append(append(name.appendTo(s.out), byte(wire.SortType)), bound...)
	s.text += s.pathLength + name.length()
	s.count(s.typeFacts(t), s.depth, t.Pos)
	return index
}

// structure defines what t is made of, and then t without its name.
func (s *scope) structure(t *model.Type) uint32 {
	for child := range t.Children {
		s.define(child)
	}
	index := s.newType(wire.DeclareType, byte(t.Kind))
	switch t.Kind {
	case model.Own, model.Borrow:
		s.out = wire.AppendNumber(s.out, s.indices[t.Elem])
	case model.List, model.Option:
		s.writeValue(t.Elem)
	case model.FixedList:
		s.writeValue(t.Elem)
		s.out = wire.AppendNumber(s.out, t.Length)
	case model.Map:
		s.writeValue(t.Key)
		s.writeValue(t.Elem)
	case model.Future, model.Stream:
		s.writeOptional(t.Elem)
	case model.Result:
		s.writeOptional(t.Elem)
		s.writeOptional(t.Err)
	default:
		s.writeMembers(t)
	}
	return index
}

func (s *scope) writeMembers(t *model.Type) {
	s.out = wire.AppendNumber(s.out, uint32(len(t.Members)))
	for _, m := range t.Members {
		if t.Kind != model.Tuple {
			s.out = wire.AppendString(s.out, m.Name)
		}
		switch t.Kind {
		case model.Record, model.Tuple:
			s.writeValue(m.Type)
		case model.Variant:
			s.writeOptional(m.Type)
			s.out = append(s.out, 0x00) // no case refines another
		}
	}
}

func (s *scope) writeOptional(t *model.Type) {
	if t == nil {
		s.out = append(s.out, 0x00)
		return
	}
	s.out = append(s.out, 0x01)
	s.writeValue(t)
}

// writeValue writes a primitive, or the index of a type already defined.
func (s *scope) writeValue(t *model.Type) {
	if t.Kind.IsPrimitive() {
		s.out = append(s.out, byte(t.Kind))
		return
	}
	s.out = wire.AppendValueIndex(s.out, s.indices[t])
}
