package wat

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

// A fragment is part of the binary. Its references stay open until it joins a
// scope, because the aliases that they imply must come right before it, after
// any types that it defines in line.
type fragment struct {
	data       []byte
	references []reference
	marks      []mark
}

// A reference is an index that is to be written at an offset in a fragment.
type reference struct {
	offset  int
	sort    wire.Sort
	index   token
	path    []string // names of exports to follow, when index is an instance
	isValue bool     // value types are signed, to set them apart from primitives
}

// A mark says which stretch of text the bytes from offset on came from, or
// holds the marks of a fragment that was appended there.
type mark struct {
	offset     int
	start, end int
	appended   []mark
}

// lastMark returns the last mark at or before offset, or else fallback.
func lastMark(marks []mark, offset int, fallback mark) mark {
	for _, m := range marks {
		switch {
		case m.offset > offset:
			return fallback
		case m.appended != nil:
			fallback = lastMark(m.appended, offset-m.offset, fallback)
		default:
			fallback = m
		}
	}
	return fallback
}

func (f *fragment) bytes(b ...byte) { f.data = append(f.data, b...) }

func (f *fragment) kind(k model.Kind) { f.bytes(byte(k)) }

func (f *fragment) number(n uint32) { f.data = wire.AppendNumber(f.data, n) }

func (f *fragment) string(s string) { f.data = wire.AppendString(f.data, s) }

func (f *fragment) valueIndex(n uint32) { f.data = wire.AppendValueIndex(f.data, n) }

func (f *fragment) refer(r reference) {
	r.offset = len(f.data)
	f.references = append(f.references, r)
}

func (f *fragment) append(tail *fragment) {
	for _, r := range tail.references {
		r.offset += len(f.data)
		f.references = append(f.references, r)
	}
	if tail.marks != nil {
		f.marks = append(f.marks, mark{offset: len(f.data), appended: tail.marks})
	}
	f.bytes(tail.data...)
}

// A vector collects items that the binary prefixes with their count.
type vector struct {
	fragment
	count uint32
}

func (f *fragment) vector(v *vector) {
	f.number(v.count)
	f.append(&v.fragment)
}
