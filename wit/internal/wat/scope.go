package wat

import (
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

var sortKeywords = [...]string{wire.SortFunc: "func", wire.SortType: "type", wire.SortComponent: "component", wire.SortInstance: "instance"}

func (p *parser) enterSort() wire.Sort {
	keyword := p.enter("type", "func", "instance", "component").text
	return wire.Sort(slices.Index(sortKeywords[:], keyword))
}

// A declarationKind has one byte inside a type and another as a section id.
type declarationKind struct{ tag, section byte }

var (
	declareType   = declarationKind{wire.DeclareType, wire.TypeSection}
	declareAlias  = declarationKind{wire.DeclareAlias, wire.AliasSection}
	declareImport = declarationKind{wire.DeclareImport, wire.ImportSection}
	declareExport = declarationKind{wire.DeclareExport, wire.ExportSection}
)

// A scope is the component, a component type or an instance type.
type scope struct {
	name   string
	spaces [len(sortKeywords)]struct {
		count uint32
		names map[string]uint32
	}
	declarations vector

	// In the component, neighbouring declarations of one kind share a section.
	sections  fragment
	sectionID byte
}

func (p *parser) scope() *scope { return p.scopes[len(p.scopes)-1] }

func (s *scope) endSection() {
	if s.declarations.count == 0 {
		return
	}
	var body fragment
	body.vector(&s.declarations)
	s.writeSection(s.sectionID, &body)
	s.declarations = vector{}
}

func (s *scope) writeSection(id byte, body *fragment) {
	s.sections.bytes(id)
	s.sections.number(uint32(len(body.data)))
	s.sections.append(body)
}

// declare adds f, which began at the token origin, to the current scope and
// returns the index that it takes.
func (p *parser) declare(kind declarationKind, origin token, f *fragment, sort wire.Sort, name token) uint32 {
	p.declared++
	if p.declared > maxDeclarations {
		panic(p.at(origin, "the file holds more than %d declarations", maxDeclarations))
	}
	resolved := p.resolveAll(f)
	s := p.scope()
	if len(p.scopes) == 1 && s.sectionID != kind.section {
		s.endSection()
		s.sectionID = kind.section
	}
	p.mark(&s.declarations.fragment, origin)
	if len(p.scopes) > 1 {
		s.declarations.bytes(kind.tag)
	}
	s.declarations.append(resolved)
	s.declarations.count++

	space := &s.spaces[sort]
	if name.kind == tokenName {
		if _, taken := space.names[name.text]; taken {
			panic(p.at(name, "there is already a %s called %s", sortKeywords[sort], p.quote(name)))
		}
		if space.names == nil {
			space.names = map[string]uint32{}
		}
		space.names[name.text] = space.count
	}
	space.count++
	return space.count - 1
}

func (p *parser) mark(f *fragment, origin token) {
	if p.locating {
		f.marks = append(f.marks, mark{offset: len(f.data), start: origin.start, end: origin.end})
	}
}

// resolveAll fills in the references of f. A fragment that has references has
// no marks: those come from nested scopes, which are resolved already.
func (p *parser) resolveAll(f *fragment) *fragment {
	if len(f.references) == 0 {
		return f
	}
	resolved, done := new(fragment), 0
	for _, r := range f.references {
		resolved.bytes(f.data[done:r.offset]...)
		done = r.offset
		if r.isValue {
			resolved.valueIndex(p.resolve(r))
		} else {
			resolved.number(p.resolve(r))
		}
	}
	resolved.bytes(f.data[done:]...)
	return resolved
}

// resolve declares the aliases that r implies.
func (p *parser) resolve(r reference) uint32 {
	if len(r.path) == 0 {
		return p.lookUp(r.sort, r.index)
	}
	index := p.lookUp(wire.SortInstance, r.index)
	for i, export := range r.path {
		sort := wire.SortInstance
		if i == len(r.path)-1 {
			sort = r.sort
		}
		index = p.declare(declareAlias, r.index, exportAlias(sort, index, export), sort, token{})
	}
	return index
}

func (p *parser) lookUp(sort wire.Sort, t token) uint32 {
	if t.kind != tokenName {
		return p.number(t)
	}
	for depth := range p.scopes {
		index, found := p.scopes[len(p.scopes)-1-depth].spaces[sort].names[t.text]
		switch {
		case !found:
		case depth == 0:
			return index
		case sort == wire.SortType || sort == wire.SortComponent:
			return p.declare(declareAlias, t, outerAlias(sort, uint32(depth), index), sort, token{})
		default:
			panic(p.at(t, "the %s %s belongs to an enclosing type", sortKeywords[sort], p.quote(t)).
				WithHint(`alias what you need of it out there, as in (alias export $i "t" (type $t)), and use $t here`))
		}
	}
	panic(p.unknown(sort, t, p.scopes))
}

func (p *parser) unknown(sort wire.Sort, t token, scopes []*scope) *diag.Diagnostic {
	d := p.at(t, "unknown %s %s", sortKeywords[sort], p.quote(t))
	var known []string
	for _, s := range scopes {
		known = slices.AppendSeq(known, maps.Keys(s.spaces[sort].names))
	}
	slices.Sort(known)
	if len(t.text) <= longestQuote {
		if likely := diag.Suggest(t.text, known); likely != "" {
			return d.WithHint(`did you mean "$%s"?`, likely)
		}
	}
	return d.WithHint("a name must be defined before it is used")
}

func exportAlias(sort wire.Sort, instance uint32, export string) *fragment {
	f := new(fragment)
	f.bytes(byte(sort), wire.AliasOfExport)
	f.number(instance)
	f.string(export)
	return f
}

func outerAlias(sort wire.Sort, depth, index uint32) *fragment {
	f := new(fragment)
	f.bytes(byte(sort), wire.AliasOfOuter)
	f.number(depth)
	f.number(index)
	return f
}
