package contract

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/mast"
)

// A Component is the metadata of an account component.
type Component struct {
	Name        string `json:"name"`
	Version     string `json:"version"`
	Description string `json:"description"`
	Slots       []Slot `json:"slots"` // by name
}

// A Slot is a place in an account's storage. Its name is its identity; its position means nothing.
type Slot struct {
	Name        string `json:"name"`
	Type        string `json:"type"` // such as "word", "[max: u32, void, void, void]" or "map<word, felt>"
	Description string `json:"description"`
	Default     string `json:"default"` // "" for none; "_" stands for a field without one

	// Required names the parts that whoever makes an account must supply: "" for the whole value, else fields.
	Required []string `json:"-"`
}

const (
	valueSlot, mapSlot          = 0, 1
	simpleShape, compositeShape = 0, 1
	fieldsPerWord               = 4
)

// parseComponent reads the section, which the compiler pads with zeros.
func parseComponent(data []byte, listsAccountTypes bool) (*Component, error) {
	r := midenwire.NewReader(data)
	c := &Component{Name: r.Str("name"), Description: r.Str("description"), Version: r.Str("version"), Slots: []Slot{}}
	if listsAccountTypes {
		r.SkipList("account types", 1)
	}
	named := map[string]bool{}
	for count := r.U16("slot count"); count > 0 && r.Err() == nil; count-- {
		at := r.Offset()
		slot := readSlot(r)
		if named[slot.Name] {
			r.Failf(at, "slot name", "%q comes twice", slot.Name)
		}
		named[slot.Name] = true
		c.Slots = append(c.Slots, slot)
	}
	end := r.Offset()
	if slices.ContainsFunc(r.Take("padding", r.Remaining()), func(b byte) bool { return b != 0 }) {
		r.Failf(end, "padding", "more than zeros follow the last slot")
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	slices.SortFunc(c.Slots, func(a, b Slot) int { return strings.Compare(a.Name, b.Name) })
	return c, nil
}

func readSlot(r *midenwire.Reader) (s Slot) {
	nameAt := r.Offset()
	s.Name = string(r.Take("slot name", int64(r.U8("slot name"))))
	if !utf8.ValidString(s.Name) {
		r.Failf(nameAt, "slot name", "not UTF-8")
	}
	tagAt, tag := r.Offset(), r.U8("slot kind")
	if tag != valueSlot && tag != mapSlot {
		r.Failf(tagAt, "slot kind", "unknown tag %d", tag)
	}
	s.Description = optionalText(r, "slot description")
	if tag == valueSlot {
		s.Type, s.Default, s.Required = readShape(r)
		return s
	}
	if r.Bool("default entries") {
		switch n := r.SkipList("default entries", 2*midenwire.WordSize); {
		case n == 1:
			s.Default = "1 entry"
		case n > 1:
			s.Default = fmt.Sprintf("%d entries", n)
		}
	}
	key, _, _ := readShape(r)
	value, _, _ := readShape(r)
	s.Type = fmt.Sprintf("map<%s, %s>", key, value)
	return s
}

// readShape reads how a word is laid out: as one type, or as four fields.
func readShape(r *midenwire.Reader) (typ, defaults string, required []string) {
	switch at, tag := r.Offset(), r.U8("shape"); tag {
	case simpleShape:
		if typ = r.Str("type"); !r.Bool("default") {
			return typ, "", []string{""}
		}
		return typ, mast.Digest(r.Word("default")).String(), nil
	case compositeShape:
		return readFields(r)
	default:
		r.Failf(at, "shape", "unknown tag %d", tag)
		return "", "", nil
	}
}

func readFields(r *midenwire.Reader) (typ, defaults string, required []string) {
	var fields, values [fieldsPerWord]string
	for i := range fields {
		name := optionalText(r, "field name")
		optionalText(r, "field description")
		if fields[i] = r.Str("field type"); name != "" {
			fields[i] = name + ": " + fields[i]
		}
		if r.Bool("field default") {
			if felt := r.Felts("field default", 1); r.Err() == nil {
				values[i] = fmt.Sprint(binary.LittleEndian.Uint64(felt))
			}
		} else if name != "" { // one without a name is padding
			required = append(required, name)
		}
	}
	if values != [fieldsPerWord]string{} {
		for i := range values {
			values[i] = cmp.Or(values[i], "_")
		}
		defaults = "[" + strings.Join(values[:], ", ") + "]"
	}
	return "[" + strings.Join(fields[:], ", ") + "]", defaults, required
}

func optionalText(r *midenwire.Reader, field string) string {
	if !r.Bool(field) {
		return ""
	}
	return r.Str(field)
}
