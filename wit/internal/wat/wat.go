// Package wat assembles the part of the WebAssembly component text format that
// WIT packages use: types, aliases, imports, exports and custom sections. Start
// at [Assemble].
//
// Items are named by $name or by index. A type written in line becomes a
// declaration just before its user, and a $name from an enclosing type becomes
// an outer alias. The bytes are those of `wasm-tools parse`, except that names
// leave no component-name section. Anything that defines code is refused.
package wat

import (
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

const (
	// maxNesting caps the depth of parentheses, and with it the parser's stack.
	// No valid package comes near it, as value types nest at most 100 deep.
	maxNesting = 256
	// maxScopes caps the nesting of component and instance types, whose bytes
	// are copied once for each level. A package needs three.
	maxScopes = 8
	// maxDeclarations caps those of the whole file, the implied ones included,
	// and maxMentions its value types. No valid package has more of the latter.
	maxDeclarations = 1_000_000
	maxMentions     = wire.MaxTypeSize
)

// Assemble turns the text of a component into its binary form, without
// validating it. The error is a *diag.Diagnostic in the file called fileName.
func Assemble(fileName, text string) ([]byte, error) {
	binary, err := newParser(fileName, text).assemble()
	return binary.data, err
}

func newParser(fileName, text string) *parser {
	return &parser{lexer: lexer{source: &diag.Source{Name: fileName, Text: text}}}
}

func (p *parser) assemble() (binary fragment, err error) {
	defer model.Catch(&err)
	p.advance()
	if p.token.kind == tokenWord && p.token.text == "package" {
		panic(p.unexpected(`"(component"`).WithHint("this looks like WIT, whose files end in .wit"))
	}
	open := p.enter("component")
	root := &scope{name: p.optionalName().text}
	p.scopes = []*scope{root}
	p.mark(&root.sections, open)
	root.sections.bytes([]byte(wire.Preamble)...)
	p.fields()
	p.leave()
	if p.token.kind != tokenEnd {
		panic(p.unexpected("the end of the file"))
	}
	root.endSection()
	return root.sections, nil
}

// An inlineExport is the "(export ...)" inside "(type (export "name") ...)".
// All of them are declared at the end of the component.
type inlineExport struct {
	open token
	fragment
}

func (p *parser) fields() {
	var exports []*inlineExport
	for p.more() {
		if p.opens("func") || p.opens("instance") || p.opens("component") {
			panic(p.holdsCode(p.token))
		}
		switch open := p.enter("type", "export", "import", "alias", "@custom", "@producers"); open.text {
		case "type":
			exports = append(exports, p.exportableType(open)...)
		case "export":
			p.export(open)
		case "import":
			p.extern(declareImport, open)
		case "alias":
			p.alias(open)
		case "@custom":
			p.custom(open)
		case "@producers":
			p.producers(open)
		}
		p.leave()
	}
	for _, export := range exports {
		p.declare(declareExport, export.open, &export.fragment, wire.SortType, token{})
	}
}

func (p *parser) exportableType(open token) []*inlineExport {
	name := p.optionalName()
	var exports []*inlineExport
	for p.opens("export") {
		export := &inlineExport{open: p.enter("export")}
		p.externName(&export.fragment)
		p.leave()
		exports = append(exports, export)
	}
	index := p.typeDefinition(open, name)
	for _, export := range exports {
		export.bytes(byte(wire.SortType))
		export.number(index)
		export.bytes(0)
	}
	return exports
}

func (p *parser) export(open token) {
	var f fragment
	name := p.optionalName()
	p.externName(&f)
	sort := p.enterSort()
	f.bytes(byte(sort))
	f.refer(p.itemReference(sort))
	p.leave()
	if p.more() {
		f.bytes(1)
		p.description(&f, p.enterSort())
		p.leave()
	} else {
		f.bytes(0)
	}
	p.declare(declareExport, open, &f, sort, name)
}

func (p *parser) custom(open token) {
	var body fragment
	body.string(p.string())
	for p.more() {
		body.data = append(body.data, p.bytes()...)
	}
	p.writeCustom(open, &body)
}

func (p *parser) producers(open token) {
	keywords := []string{"language", "sdk", "processed-by"}
	tools := map[string]*vector{}
	for p.more() {
		keyword := p.enter(keywords...).text
		if tools[keyword] == nil {
			tools[keyword] = new(vector)
		}
		tools[keyword].string(p.string())
		tools[keyword].string(p.string())
		tools[keyword].count++
		p.leave()
	}
	var body fragment
	body.string("producers")
	body.number(uint32(len(tools)))
	for _, keyword := range keywords {
		if tools[keyword] != nil {
			body.string(keyword)
			body.vector(tools[keyword])
		}
	}
	p.writeCustom(open, &body)
}

func (p *parser) writeCustom(open token, body *fragment) {
	root := p.scope()
	root.endSection()
	p.mark(&root.sections, open)
	root.writeSection(wire.CustomSection, body)
}
