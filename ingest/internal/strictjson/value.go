package strictjson

import (
	"iter"
	"strconv"
	"strings"
)

// A Value is one value of a checked document. The zero Value stands for a
// missing key: it is of no type and has no members.
type Value struct {
	doc        []byte
	start, end int
}

func valueAt(doc []byte, start int) Value {
	at, depth := start, 0
	for at < len(doc) {
		c := doc[at]
		switch {
		case c == '"':
			at = skipString(doc, at)
			continue
		case c == '{' || c == '[':
			depth++
		case depth == 0 && strings.IndexByte(",:]} \t\r\n", c) >= 0:
			return Value{doc, start, at}
		case c == '}' || c == ']':
			depth--
		}
		at++
	}
	return Value{doc, start, at}
}

func (v Value) raw() []byte { return v.doc[v.start:v.end] }

func (v Value) opensWith(c byte) bool { return v.Exists() && v.doc[v.start] == c }

// Exists reports whether v was found in the document.
func (v Value) Exists() bool { return v.doc != nil }

// IsObject reports whether v is an object.
func (v Value) IsObject() bool { return v.opensWith('{') }

// IsArray reports whether v is an array.
func (v Value) IsArray() bool { return v.opensWith('[') }

// Text returns v if it is a string.
func (v Value) Text() (text string, ok bool) {
	if !v.opensWith('"') {
		return "", false
	}
	return unquote(v.raw()), true
}

// Bool returns v if it is true or false.
func (v Value) Bool() (value, ok bool) {
	return v.opensWith('t'), v.opensWith('t') || v.opensWith('f')
}

// Int returns v if it is a number that fits int64, written without fraction or exponent.
func (v Value) Int() (n int64, ok bool) {
	n, err := strconv.ParseInt(string(v.raw()), 10, 64)
	return n, err == nil
}

// children yields an array's elements, or an object's keys and values in turn.
func (v Value) children(yield func(Value) bool) {
	for at := skipSpace(v.doc, v.start+1); at < v.end-1; {
		child := valueAt(v.doc, at)
		if !yield(child) {
			return
		}
		at = skipSpace(v.doc, skipSpace(v.doc, child.end)+1)
	}
}

// Elements yields the elements of an array, and nothing for any other value.
func (v Value) Elements() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.IsArray() {
			v.children(yield)
		}
	}
}

// First returns the first element of an array.
func (v Value) First() Value {
	for element := range v.Elements() {
		return element
	}
	return Value{}
}

// Members yields the keys and values of an object as written, and nothing for any other value.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if !v.IsObject() {
			return
		}
		var key Value
		for child := range v.children {
			if !key.Exists() {
				key = child
				continue
			}
			if !yield(unquote(key.raw()), child) {
				return
			}
			key = Value{}
		}
	}
}

// Get returns the member of an object with exactly this key.
func (v Value) Get(key string) Value {
	for name, member := range v.Members() {
		if name == key {
			return member
		}
	}
	return Value{}
}

// Or returns v, or fallback if v is missing. It gives a message about a missing
// key somewhere to point.
func (v Value) Or(fallback Value) Value {
	if v.Exists() {
		return v
	}
	return fallback
}

// Errorf returns an [*Error] at the position of v.
func (v Value) Errorf(format string, args ...any) error {
	return errorAt(v.doc, v.start, format, args...)
}
