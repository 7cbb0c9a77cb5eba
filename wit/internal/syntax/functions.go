package syntax

import "github.com/midenpkg/midenpkg/wit/internal/model"

func (p *parser) method() *Func {
	notes := p.notes()
	if p.is("constructor") {
		f := &Func{Notes: notes, Name: Name{p.text, p.pos()}, Kind: model.Constructor}
		p.next()
		p.signature(f)
		return f
	}
	name, kind := p.label(), model.Method
	if p.eat("static") {
		kind = model.Static
	}
	return p.function(notes, name, kind)
}

// function reads what follows "name:".
func (p *parser) function(notes Notes, name Name, kind model.FunctionKind) *Func {
	f := &Func{Notes: notes, Name: name, Kind: kind, Async: p.eat("async")}
	switch {
	case !f.Async && p.eat("get"):
		f.Accessor = model.Getter
	case !f.Async && p.eat("set"):
		f.Accessor = model.Setter
	case !p.eat("func"):
		panic(p.expected(`"func"`).WithHint("a function is written %s: func(a: u32) -> u32;", name.Text))
	}
	p.signature(f)
	switch {
	case f.Accessor == model.Getter && (len(f.Params) > 0 || f.Result == nil):
		panic(name.Pos.Errorf("the getter %q must take nothing and return a value", name.Text))
	case f.Accessor == model.Setter && len(f.Params) != 1:
		panic(name.Pos.Errorf("the setter %q must take exactly one parameter", name.Text))
	}
	return f
}

func (p *parser) signature(f *Func) {
	p.list("(", ")", func() {
		name := p.label()
		if f.Kind == model.Method && model.UniqueKey(name.Text) == "self" {
			panic(name.Pos.Errorf("a method already has the parameter \"self\"").WithHint("leave it out"))
		}
		f.Params = append(f.Params, Member{Name: name, Type: p.valueType(0)})
	})
	checkDistinct("parameter", f.Params)
	if p.eat("->") {
		if p.is("(") {
			panic(p.expected("a type").WithHint(`a function has one result or none: return a tuple or a record, or leave out "->"`))
		}
		f.Result = p.valueType(0)
	}
	p.expect(";")
}
