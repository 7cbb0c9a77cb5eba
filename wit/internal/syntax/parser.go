package syntax

import (
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// Parse reads one file, whose text is UTF-8 with "\n" line endings. Faults that
// leave the rest readable are in the file's Damage. Any other is an error, together with those.
func Parse(fileName, text string) (_ *File, err error) {
	file := &File{Damage: &Damage{Unread: map[string]bool{}}}
	defer file.Damage.Catch(&err)
	p := parser{lexer: lexer{source: &diag.Source{Name: fileName, Text: text}}, file: file, damage: file.Damage}
	p.checkCharacters()
	p.next()
	if start := p.lexer; p.is("package") {
		file.Header = p.header()
		if p.is("{") {
			file.Header, p.lexer = nil, start
		} else {
			p.expect(";")
		}
	}
	for p.kind != endOfFile {
		if p.is("package") {
			file.Nested = append(file.Nested, p.nestedPackage())
		} else {
			p.tolerate(p.topItem)
		}
	}
	return file, nil
}

type parser struct {
	lexer
	file         *File
	damage       *Damage
	validVersion string   // the last one checked; gates repeat it
	comments     []string // scratch for docs
}

// is reports whether the token is the given keyword, word or punctuation.
func (p *parser) is(text string) bool { return p.text == text }

func (p *parser) eat(text string) bool {
	if !p.is(text) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) {
	if p.eat(text) {
		return
	}
	fault := p.expected(`"` + text + `"`)
	if text == ";" { // point at where it is missing, which may be lines above
		fault = p.span(p.start-len(p.before), 1).Errorf("%s", fault.Message)
		if p.is("}") || strings.Contains(p.before, "\n") { // it was only forgotten
			p.damage.Add(fault)
			return
		}
	}
	panic(fault)
}

func (p *parser) expected(what string) *diag.Diagnostic {
	fault := p.pos().Errorf("expected %s, found %s", what, p.describe())
	if p.is(";") && p.start > len(p.before) && p.source.Text[p.start-len(p.before)-1] == '}' {
		fault.Hint = `no ";" follows this "}"`
	}
	return fault
}

// expectedWord is expected, with a guess at which of the words was meant.
func (p *parser) expectedWord(what string, words ...string) *diag.Diagnostic {
	fault := p.expected(what)
	if p.kind == identifier {
		if word := diag.Suggest(p.text, words); word != "" {
			return fault.WithHint("did you mean %q?", word)
		}
	}
	return fault
}

// peek returns the token after the current one.
func (p *parser) peek() lexer {
	ahead := p.lexer
	ahead.next()
	return ahead
}

// list reads elements separated by commas, perhaps with one at the end.
func (p *parser) list(opening, closing string, element func()) {
	p.expect(opening)
	for !p.eat(closing) {
		element()
		if !p.eat(",") && !p.is(closing) {
			panic(p.expected(`"," or "` + closing + `"`))
		}
	}
}

func (p *parser) header() *Header {
	header := &Header{Docs: p.docs()}
	p.next()
	header.Pos = p.pos()
	header.Name.Namespace = p.name().Text
	if !p.eat(":") {
		panic(p.expected(`":"`).WithHint("a package is named namespace:name, as in package demo:wallet@0.1.0;"))
	}
	header.Name.Name = p.name().Text
	if p.eat("@") {
		header.Name.Version = p.version()
	}
	header.Pos.Length = int32(p.start-len(p.before)) - header.Pos.Offset
	return header
}

func (p *parser) nestedPackage() *File {
	outer, nested := p.file, &File{Header: p.header(), Damage: p.damage}
	if !p.eat("{") {
		panic(p.expected(`"{"`).WithHint(`"package a:b;" stands once, before all else in the file; further packages have braces`))
	}
	for p.file = nested; !p.eat("}"); {
		p.tolerate(p.topItem)
	}
	p.file = outer
	return nested
}

func (p *parser) topItem() {
	start := p.pos()
	hasAttributes := p.is("@")
	notes := p.notes()
	switch {
	case p.is("interface") || p.is("world"):
		decl := &Decl{Notes: notes, IsWorld: p.is("world")}
		p.next()
		decl.Name = p.name()
		p.body(decl)
		p.file.Decls = append(p.file.Decls, decl)
	case hasAttributes && (p.is("use") || p.is("package")):
		panic(start.Errorf("a top-level %q takes no attributes", p.text))
	case p.eat("use"):
		use := TopUse{Path: p.path()}
		use.As = use.Path.Name
		if p.eat("as") {
			use.As = p.name()
		}
		if p.is(".") {
			panic(p.expected(`";"`).WithHint("types are brought in by a use inside an interface or world"))
		}
		p.expect(";")
		p.file.Uses = append(p.file.Uses, use)
	case p.is("package"):
		panic(p.pos().Errorf("a nested package cannot hold another").WithHint("move it to the top level of the file"))
	default:
		panic(p.expectedWord(`"interface", "world" or "use"`, "interface", "world", "use", "package"))
	}
}

func (p *parser) notes() Notes {
	var notes Notes
	notes.Docs = p.docs()
	gates := &notes.Stability
	var deprecatedPos model.Pos
	for p.eat("@") {
		attribute := p.name()
		argument := func(repeated bool, key string) {
			if repeated {
				panic(attribute.Pos.Errorf("@%s is given twice", attribute.Text))
			}
			p.expect("(")
			if key != "" {
				if !p.eat("%" + key) {
					p.expect(key)
				}
				p.expect("=")
			}
		}
		switch attribute.Text {
		case "since":
			argument(gates.Since != "", "version")
			gates.Since, notes.SincePos = p.version(), attribute.Pos
		case "unstable":
			argument(gates.Feature != "", "feature")
			gates.Feature = p.name().Text
		case "deprecated":
			argument(gates.Deprecated != "", "version")
			gates.Deprecated, deprecatedPos = p.version(), attribute.Pos
		case "external-id":
			argument(notes.ExternalID != nil, "")
			notes.ExternalID = new(p.quoted())
		default:
			panic(attribute.Pos.Errorf("unknown attribute @%s", attribute.Text).
				WithHint("the attributes are @since, @unstable, @deprecated and @external-id"))
		}
		p.expect(")")
	}
	switch {
	case gates.Since != "" && gates.Feature != "":
		panic(notes.SincePos.Errorf("an item cannot be both @since and @unstable"))
	case gates.Deprecated != "" && gates.Since == "" && gates.Feature == "":
		panic(deprecatedPos.Errorf("@deprecated needs @since or @unstable beside it"))
	}
	return notes
}

func (p *parser) path() Path {
	first := p.name()
	if !p.eat(":") {
		return Path{Name: first}
	}
	second := p.name()
	path := Path{Package: model.PackageName{Namespace: first.Text, Name: second.Text}, PackagePos: first.Pos}
	path.PackagePos.Length = second.Pos.Offset + second.Pos.Length - first.Pos.Offset
	if !p.eat("/") {
		panic(p.expected(`"/"`).WithHint("write namespace:package/interface@version, with the version last"))
	}
	path.Name = p.name()
	if p.eat("@") {
		path.Package.Version = p.version()
	}
	p.file.Foreign = append(p.file.Foreign, path)
	return path
}
