package syntax

import "github.com/midenpkg/midenpkg/wit/internal/model"

func (p *parser) body(decl *Decl) {
	for p.expect("{"); !p.eat("}"); {
		p.tolerate(func() { decl.Items = append(decl.Items, p.item(decl.IsWorld)) })
	}
}

func (p *parser) item(inWorld bool) Item {
	notes := p.notes()
	if !inWorld && p.kind != punctuation && p.peek().text == ":" {
		return p.function(notes, p.label(), model.Freestanding)
	}
	switch p.text {
	case "use":
		return p.use(notes)
	case "type", "record", "variant", "enum", "flags", "resource":
		return p.typeDef(notes)
	}
	words := []string{"use", "type", "record", "variant", "enum", "flags", "resource"}
	switch {
	case !inWorld && (p.is("func") || p.is("fn") || p.kind == identifier && p.peek().text == "("):
		panic(p.expected(`"name: func"`).WithHint("a function is written name: func(a: u32) -> u32;"))
	case !inWorld:
		panic(p.expectedWord(`a type, a function, "use" or "}"`, words...))
	case p.is("import") || p.is("export"):
		return p.extern(notes)
	case p.is("include"):
		return p.include(notes)
	}
	panic(p.expectedWord(`"import", "export", "include", "use", a type or "}"`, append(words, "import", "export", "include")...))
}

// label reads "name:".
func (p *parser) label() Name {
	name := p.name()
	p.expect(":")
	return name
}

func (p *parser) use(notes Notes) *Use {
	p.next()
	notes.Docs = model.Docs{} // the binary form has no place for them
	use := &Use{Notes: notes, From: p.path()}
	if !p.eat(".") || !p.is("{") {
		panic(p.expected(`".{"`).WithHint("name the types in braces: use %s.{a, b};", use.From.Name.Text))
	}
	p.list("{", "}", func() {
		name := p.name()
		rename := Rename{name, name}
		if p.eat("as") {
			rename.To = p.name()
		}
		use.Names = append(use.Names, rename)
	})
	p.expect(";")
	return use
}

func (p *parser) include(notes Notes) *Include {
	p.next()
	include := &Include{Notes: notes, From: p.path()}
	if !p.eat("with") {
		p.expect(";")
		return include
	}
	p.list("{", "}", func() {
		from := p.name()
		p.expect("as")
		include.With = append(include.With, Rename{from, p.name()})
	})
	return include
}

func (p *parser) extern(notes Notes) *Extern {
	extern := &Extern{Notes: notes, Export: p.is("export")}
	p.next()
	start := p.lexer
	extern.Name = p.name()
	labelled := p.eat(":")
	switch {
	case labelled && p.eat("interface"):
		extern.Inline = &Decl{Notes: notes, Name: extern.Name}
		p.body(extern.Inline)
		return extern
	case labelled && (p.is("func") || p.is("async") || p.peek().text == "("):
		extern.Func = p.function(notes, extern.Name, model.Freestanding)
		return extern
	case !labelled || p.peek().text == "/" || p.peek().text == "@": // "a:b/c", not "a: b"
		p.lexer, extern.Name.Text = start, ""
	}
	extern.Path = new(p.path())
	p.expect(";")
	return extern
}
