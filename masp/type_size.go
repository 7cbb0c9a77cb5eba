package masp

import (
	"errors"
	"math"
)

// maxTypeBytes is the size of the largest array or field, from Format7.
const maxTypeBytes = math.MaxUint32

// parts returns the types that t holds directly.
func (t *Type) parts() (parts []*Type) {
	addAll := func(types []Type) {
		for i := range types {
			parts = append(parts, &types[i])
		}
	}
	if t.Elem != nil {
		parts = append(parts, t.Elem)
	}
	for i := range t.Fields {
		parts = append(parts, &t.Fields[i].Type)
	}
	for _, v := range t.Variants {
		if v.Payload != nil {
			parts = append(parts, v.Payload)
		}
	}
	if t.Func != nil {
		addAll(t.Func.Params)
		addAll(t.Func.Results)
	}
	addAll(t.Group)
	return parts
}

// leastSize returns the bytes of a decoded type without its padding, and refuses
// one that the Miden tools cannot lay out. A back-reference counts as empty.
func (t *Type) leastSize() (uint64, error) {
	var sizes []uint64
	var sum, largest uint64
	nonEmpty := 0
	for _, part := range t.parts() {
		size, err := part.leastSize()
		if err != nil {
			return 0, err
		}
		sizes, sum, largest = append(sizes, size), sum+size, max(largest, size)
		if size > 0 {
			nonEmpty++
		}
	}
	switch t.Kind {
	case Pointer, Function:
		return 4, nil
	case List, F64:
		return 8, nil
	case U256:
		return 32, nil
	case Enum:
		return largest, nil
	case Recursive:
		return sizes[t.Index], nil
	case Array:
		if sum > 0 && t.Len > maxTypeBytes/sum {
			return 0, errors.New("an array exceeds 4 GiB")
		}
		return sum * t.Len, nil
	case Struct:
		if largest > maxTypeBytes {
			return 0, errors.New("a field exceeds 4 GiB")
		}
		if t.Layout == TransparentLayout && nonEmpty > 1 {
			return 0, errors.New("a transparent struct has more than one field that is not empty")
		}
		return sum, nil
	default:
		return uint64(t.Kind.discriminantSize()), nil
	}
}
