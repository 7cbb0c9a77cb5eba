// Package contracttest writes the sections that describe a Miden contract, for tests.
package contracttest

import (
	"encoding/binary"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

func text(s string) []byte { return midenwire.AppendBytes(nil, s) }

func optional(s string) []byte {
	if s == "" {
		return []byte{0}
	}
	return append([]byte{1}, text(s)...)
}

// Metadata returns an account_component_metadata section as protocol 0.15 to 0.18 write it.
func Metadata(name, description, version string, slots ...[]byte) []byte {
	count := binary.LittleEndian.AppendUint16(nil, uint16(len(slots)))
	return slices.Concat(text(name), text(description), text(version), count, slices.Concat(slots...))
}

// Value returns a slot that holds one word.
func Value(name, description string, shape []byte) []byte {
	return slices.Concat([]byte{byte(len(name))}, []byte(name), []byte{0}, optional(description), shape)
}

// Map returns a slot that holds a map without default entries.
func Map(name, description string, key, value []byte) []byte {
	return slices.Concat([]byte{byte(len(name))}, []byte(name), []byte{1}, optional(description), []byte{0}, key, value)
}

func withDefault(b []byte, elements []uint64) []byte {
	b = append(b, byte(min(len(elements), 1)))
	for _, element := range elements {
		b = binary.LittleEndian.AppendUint64(b, element)
	}
	return b
}

// Typed returns the shape of a word of one type. A default has four elements.
func Typed(typ string, defaultWord ...uint64) []byte {
	return withDefault(append([]byte{0}, text(typ)...), defaultWord)
}

// Fields returns the shape of a word of up to four fields, filled up with padding.
func Fields(fields ...[]byte) []byte {
	return slices.Concat([]byte{1}, slices.Concat(fields...), slices.Repeat(Field("", "void"), 4-len(fields)))
}

// Field returns one field for [Fields]. A default has one element.
func Field(name, typ string, defaultValue ...uint64) []byte {
	return withDefault(slices.Concat(optional(name), optional(""), text(typ)), defaultValue)
}

// NoteSchema returns a note_storage_schema section, padded as the compiler pads it.
// fields is the body of a record, and types are further definitions.
func NoteSchema(fields, types string) []byte {
	schema := "package demo:note@1.0.0;\n\ninterface note-storage {\n    use miden:base/core-types@1.0.0.{felt, account-id};\n" +
		"    " + types + "\n    record payment { " + fields + " }\n    type storage = payment;\n}\n\n" +
		"package miden:base@1.0.0 {\n    interface core-types {\n        record felt { inner: f32 }\n" +
		"        record account-id { prefix: felt, suffix: felt }\n    }\n}\n"
	return append([]byte(schema), make([]byte, 16-len(schema)%16)...)
}
