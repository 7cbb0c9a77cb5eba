// Package decode validates a binary WIT package and gives its model. Start at
// [Decode].
//
// It works in three steps. The first reads the component's types and holds them
// to the rules of the component model. The second finds interfaces and worlds
// in those types, and refuses what WIT could not have said. The third applies
// the docs and gates of the package-docs section.
//
// An interface is spelled out again wherever it is imported. These views must
// agree with each other, which wasm-tools checks only in part.
package decode

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

const moduleHeader = wire.Magic + "\x01\x00\x00\x00"

// CodeHint goes with the refusal of a component that holds code, in either form.
const CodeHint = "use the WIT that the code was built from; `wasm-tools component wit FILE` recovers it from a component"

// An Error locates a fault in a binary WIT package.
type Error struct {
	Offset  int64  // from the first byte of the component
	Field   string // such as "export name"
	Message string
	Hint    string // may be empty
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%s at byte %d: %s", e.Field, e.Offset, e.Message)
	if e.Hint != "" {
		text += "\n  hint: " + e.Hint
	}
	return text
}

// A place is where a field begins. Decoding stops at the first fault by
// panicking with an *Error, which Decode recovers.
type place struct {
	offset int
	field  string
}

func (p place) fault(format string, args ...any) *Error {
	return &Error{Offset: int64(p.offset), Field: p.field, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) withHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}

// Decode validates a binary WIT package and returns its model, which shares no
// memory with data. The error is an *Error.
//
// The binary form of a package without interfaces and worlds does not record
// its name. It is called root:component, as in wasm-tools.
func Decode(data []byte) (pkg *model.Package, err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *Error:
			pkg, err = nil, fault
		default:
			panic(fault)
		}
	}()
	text := string(data)
	refuseCode(text)
	v := &validator{budget: newBudget(len(data))}
	root, docs := v.component(text)
	pkg = assemble(root, v.componentTypes, &v.budget)
	if docs != nil {
		applyDocs(pkg, *docs)
	}
	return pkg, nil
}

// eachSection calls visit with the id and the body of every section.
func eachSection(data string, visit func(id byte, at place, body reader)) {
	for r := (reader{data: data, offset: len(wire.Preamble)}); r.more(); {
		id := r.byte("section id")
		at := r.last
		if id > wire.LastSection {
			panic(at.fault("%d is no section of a component", id))
		}
		size := r.count("section size", len(data))
		visit(id, at, reader{data: data[:r.offset+size], offset: r.offset})
		r.offset += size
	}
}

// refuseCode looks ahead, because the imports of a compiled component would
// otherwise be the first fault found, and the less telling one.
func refuseCode(data string) {
	switch start := (place{0, "preamble"}); {
	case strings.HasPrefix(data, wire.Preamble):
	case strings.HasPrefix(data, moduleHeader):
		panic(start.fault("this is a core module, which holds code, not a WIT package").withHint(CodeHint))
	case strings.HasPrefix(data, wire.Magic) && len(data) >= len(wire.Preamble):
		panic(start.fault("unknown component version % x", data[len(wire.Magic):len(wire.Preamble)]))
	default:
		panic(start.fault("%q does not begin a WebAssembly component", data[:min(len(data), len(wire.Preamble))]).
			withHint("WIT text belongs in a .wit file, and the WebAssembly text format in a .wat file"))
	}
	eachSection(data, func(id byte, at place, _ reader) {
		switch id {
		case wire.CustomSection, wire.AliasSection, wire.TypeSection, wire.ImportSection, wire.ExportSection:
		default:
			panic(at.fault("this component holds code (section %d), and a WIT package holds only types", id).withHint(CodeHint))
		}
	})
}
