package model

// A Shape is equal for two types, or two functions, that are put together in
// the same way from the very same types.
type Shape struct {
	head   int32 // the number of the shape of all but the last part
	length uint32
	name   string
	last   *Type
}

// Shapes numbers shapes. The zero value is ready for use.
type Shapes struct{ numbers map[Shape]int32 }

// OfType returns the shape of t, whose own name plays no part.
func (s *Shapes) OfType(t *Type) Shape {
	shape := Shape{head: -int32(t.Kind), length: t.Length, last: t.Elem}
	switch t.Kind {
	case Result:
		return s.extend(shape, "", t.Err)
	case Map:
		return s.extend(shape, "", t.Key)
	}
	for _, m := range t.Members {
		shape = s.extend(shape, m.Name, m.Type)
	}
	return shape
}

// OfFunction returns the shape of f's signature.
func (s *Shapes) OfFunction(f *Function) Shape {
	shape := Shape{last: f.Result}
	if f.Async {
		shape.length = 1
	}
	for _, p := range f.Params {
		shape = s.extend(shape, p.Name, p.Type)
	}
	return shape
}

func (s *Shapes) extend(head Shape, name string, last *Type) Shape {
	number, ok := s.numbers[head]
	if !ok {
		if s.numbers == nil {
			s.numbers = map[Shape]int32{}
		}
		number = int32(len(s.numbers) + 1)
		s.numbers[head] = number
	}
	return Shape{head: number, name: name, last: last}
}

// ShareUnnamed makes the unnamed types of one shape one type, as they are in a
// package that is resolved from text.
func (p *Package) ShareUnnamed() {
	var shapes Shapes
	byShape, byOriginal := map[Shape]*Type{}, map[*Type]*Type{}
	var share func(*Type) *Type
	share = func(t *Type) *Type {
		if t.Name != "" {
			return t
		}
		if byOriginal[t] == nil {
			shared := t.Map(share)
			shape := shapes.OfType(shared)
			if byShape[shape] == nil {
				byShape[shape] = shared
			}
			byOriginal[t] = byShape[shape]
		}
		return byOriginal[t]
	}
	for _, iface := range p.Mentioned() {
		for _, t := range iface.Types {
			*t = *t.Map(share)
		}
		for _, f := range iface.Functions {
			*f = *f.Map(share)
		}
	}
	for _, world := range p.Worlds {
		for item := range world.Items() {
			if item.Type != nil {
				*item.Type = *item.Type.Map(share)
			} else if item.Function != nil {
				*item.Function = *item.Function.Map(share)
			}
		}
	}
}
