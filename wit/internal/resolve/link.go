package resolve

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// A partialCopy is the interfaces of one package that a binary of another
// carries: those it uses, often without their functions.
type partialCopy struct {
	carrier    model.Pos
	interfaces []*model.Interface // each after those it uses
}

// links lead from what was decoded to what stands for it in the result. A type
// on which a copy and the package itself disagree has no link.
type links struct {
	interfaces map[*model.Interface]*model.Interface
	types      map[*model.Type]*model.Type
}

func (r *resolver) addBinary(binary Binary) {
	pos, pkg := model.In(binary.Name), binary.Package
	s := r.define(pkg.Name, pos)
	s.binary = pkg
	copies := map[model.PackageName]*partialCopy{}
	for _, iface := range pkg.Mentioned() {
		name := iface.Package.Name
		if name == pkg.Name {
			continue
		}
		owner := r.source(name, pos)
		if copies[name] == nil {
			copies[name] = &partialCopy{carrier: pos}
			owner.copies = append(owner.copies, copies[name])
			r.need(s, name, pos)
		}
		copies[name].interfaces = append(copies[name].interfaces, iface)
		for used := range iface.Uses {
			if used.Package.Name != name {
				r.need(owner, used.Package.Name, pos)
			}
		}
	}
}

// A linker brings the definitions of one binary into the result.
type linker struct {
	*resolver
	pos      model.Pos
	unlinked *model.Type // a type without a link that was met, if any
	// A type that a world defines twice stays two, as it does in wasm-tools when
	// the world is included.
	inWorld bool
}

func (l *linker) link(t *model.Type) *model.Type {
	if linked := l.links.types[t]; linked != nil {
		return linked
	}
	if t.Name != "" {
		l.unlinked = t
		return t
	}
	before := l.unlinked
	l.unlinked = nil
	linked := t.Map(l.link)
	if l.unlinked == nil {
		linked.Pos = l.pos
		if !l.inWorld {
			linked = l.intern(linked)
		}
		l.links.types[t], l.unlinked = linked, before
	}
	return linked
}

// mustAgree fails if a type without a link was met.
func (l *linker) mustAgree() {
	if t := l.unlinked; t != nil && t.Interface != nil {
		panic(l.pos.Errorf("built against another %s: the type %q of interface %q differs or is gone", t.Interface.Package.Name, t.Name, t.Interface.Name).
			WithHint("both must use the same definition of that package; one name and version stand for two here"))
	}
}

// adoptType makes linked, a copy of t, stand for it.
func (l *linker) adoptType(t, linked *model.Type) {
	linked.Pos = l.pos
	l.links.types[t] = linked
	l.noteTraits(linked)
	if iface := linked.Interface; iface != nil {
		iface.Types = append(iface.Types, linked)
		l.tables[iface].types[t.Name] = linked
	}
}

func (l *linker) linkFunction(f *model.Function) *model.Function {
	linked := f.Map(l.link)
	linked.Pos = l.pos
	return linked
}

func (l *linker) newInterface(decoded *model.Interface, s *source) *model.Interface {
	iface := &model.Interface{Name: decoded.Name, Package: s.resolved, Notes: decoded.Notes, Pos: l.pos}
	l.tables[iface] = &typeTable{types: map[string]*model.Type{}}
	if iface.Name != "" {
		s.items[iface.Name] = &declared{iface: iface}
	}
	return iface
}

// linkBinary takes in a package that is given as a binary. All the packages
// that it carries copies of are resolved.
func (r *resolver) linkBinary(s *source) {
	l := &linker{resolver: r, pos: model.In(s.origin)}
	for _, decoded := range s.binary.Mentioned() {
		if decoded.Package.Name != s.name {
			continue
		}
		iface := l.newInterface(decoded, s)
		r.links.interfaces[decoded] = iface
		for _, t := range decoded.Types {
			linked := t.Map(l.link)
			l.mustAgree()
			linked.Interface = iface
			l.adoptType(t, linked)
		}
		for _, f := range decoded.Functions {
			iface.Functions = append(iface.Functions, l.linkFunction(f))
		}
		r.measureChain(iface, 0, l.pos)
	}
	l.inWorld = true
	for _, world := range s.binary.Worlds {
		world.Package, world.Pos = s.resolved, l.pos
		for item := range world.Items() {
			switch item.Pos = l.pos; {
			case item.Type != nil:
				linked := item.Type.Map(l.link)
				l.adoptType(item.Type, linked)
				item.Type = linked
			case item.Function != nil:
				item.Function = l.linkFunction(item.Function)
			default:
				item.Interface = r.links.interfaces[item.Interface]
			}
			l.mustAgree()
		}
		r.complete(world)
		s.items[world.Name] = &declared{world: world}
	}
}

// mergeCopies links the copies of a package to it. Where the package defines an
// interface, that definition stands; any other is the union of its copies.
func (r *resolver) mergeCopies(s *source) {
	functions := map[*model.Interface]map[string]bool{} // of the unions
	for _, partial := range s.copies {
		l := &linker{resolver: r, pos: partial.carrier}
		for _, decoded := range partial.interfaces {
			item := s.items[decoded.Name]
			if item == nil || item.off != "" {
				functions[l.newInterface(decoded, s)] = map[string]bool{}
				item = s.items[decoded.Name]
			}
			if item.iface == nil {
				panic(l.pos.Errorf("built against another %s: %q is a world there, not an interface", s.name, decoded.Name))
			}
			l.mergeInterface(decoded, item.iface, functions[item.iface])
		}
	}
	for _, partial := range s.copies {
		for _, decoded := range partial.interfaces {
			r.measureChain(r.links.interfaces[decoded], 0, partial.carrier)
		}
	}
}

// mergeInterface links a copy to iface. If iface is a union, functions is the
// set of its functions' names, and it gains what the copy has beyond it.
func (l *linker) mergeInterface(decoded, iface *model.Interface, functions map[string]bool) {
	l.links.interfaces[decoded] = iface
	table := l.tables[iface]
	for _, t := range decoded.Types {
		l.unlinked = nil
		linked := t.Map(l.link)
		switch present := table.types[t.Name]; {
		case l.unlinked != nil || table.off[t.Name]:
		case present != nil && l.shapes.OfType(present) == l.shapes.OfType(linked):
			l.links.types[t] = present
		case present == nil && functions != nil:
			linked.Interface = iface
			l.adoptType(t, linked)
		}
	}
	l.unlinked = nil
	for _, f := range decoded.Functions {
		if functions != nil && !functions[f.Name] {
			functions[f.Name] = true
			iface.Functions = append(iface.Functions, l.linkFunction(f))
			l.mustAgree()
		}
	}
}
