package masp

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
)

// readGroup reads a recursive type. Its members stay a flat list that refers to
// itself by index, so nothing that walks a Type can loop or multiply.
func (d *decoder) readGroup(t *Type, depth int) {
	const field = "recursive group"
	at := d.Offset()
	size := int(d.U16(field))
	if size == 0 || size > MaxGroupSize {
		d.Failf(at, field, "it has %d types, and may have 1 to %d", size, MaxGroupSize)
		return
	}
	t.Group = repeat(d, at, field, size, func() Type {
		if d.Bool("kind of a recursive type") {
			return Type{Kind: Enum}
		}
		return Type{Kind: Struct}
	})
	outer := d.groupSize
	d.groupSize = size
	for i := range t.Group {
		if member := &t.Group[i]; member.Kind == Enum {
			d.readEnum(member, depth)
		} else {
			d.readStruct(member, depth)
		}
	}
	t.Index = d.readGroupIndex("index of a recursive type")
	d.groupSize = outer
	if d.Err() == nil {
		d.check(at, field, checkGroup(t.Group))
	}
}

func (d *decoder) readGroupIndex(field string) uint16 {
	at := d.Offset()
	index := d.U16(field)
	switch {
	case d.groupSize == 0:
		d.Failf(at, field, "it stands outside a recursive group")
	case int(index) >= d.groupSize:
		d.Failf(at, field, "%d is outside a group of %d types", index, d.groupSize)
	}
	return index
}

// A memberSet has one bit for each member of a group.
type memberSet uint64

func checkGroup(group []Type) error {
	reaches, contains := make([]memberSet, len(group)), make([]memberSet, len(group))
	for i := range group {
		reaches[i], contains[i] = group[i].references()
	}
	closeTransitively(reaches)
	closeTransitively(contains)
	all := ^memberSet(0) >> (MaxGroupSize - len(group))
	for i := range group {
		switch {
		case contains[i]&(1<<i) != 0:
			return fmt.Errorf("type %d contains itself, with no pointer, list or function between", i)
		case reaches[i] != all:
			return fmt.Errorf("type %d does not refer to every type of the group, itself included", i)
		case i == 0:
		case cmp.Or(cmp.Compare(group[i-1].Name, group[i].Name), cmp.Compare(group[i-1].Kind, group[i].Kind)) > 0:
			return errors.New("its types are not in order of name, with structs before enums")
		case reflect.DeepEqual(group[i-1], group[i]):
			return fmt.Errorf("types %d and %d are the same", i-1, i)
		}
	}
	return nil
}

func closeTransitively(edges []memberSet) {
	for via := range edges {
		for from := range edges {
			if edges[from]&(1<<via) != 0 {
				edges[from] |= edges[via]
			}
		}
	}
}

// references returns the members of its group that t names, and those among them that it holds by value.
func (t *Type) references() (all, byValue memberSet) {
	switch t.Kind {
	case BackReference:
		return 1 << t.Index, 1 << t.Index
	case Recursive: // an inner group refers only to itself
		return 0, 0
	}
	for _, part := range t.parts() {
		partAll, partByValue := part.references()
		all, byValue = all|partAll, byValue|partByValue
	}
	if t.Kind == Pointer || t.Kind == List || t.Kind == Function {
		return all, 0
	}
	return all, byValue
}
