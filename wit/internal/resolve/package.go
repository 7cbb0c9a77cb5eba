package resolve

import (
	"maps"
	"slices"

	"github.com/Masterminds/semver/v3"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// A fileScope resolves the declarations of one file.
type fileScope struct {
	*resolver
	source   *source
	released map[string]bool // the @since versions found to be in order
	short    map[string]syntax.Path
}

// try runs a step whose fault leaves the rest of the package worth checking.
func (f *fileScope) try(step func()) (ok bool) {
	ok = f.faults.Try(step) == nil
	f.source.faulty = f.source.faulty || !ok
	return ok
}

type declaration struct {
	*syntax.Decl
	scope *fileScope
}

func (r *resolver) resolveText(s *source) {
	pkg := s.resolved
	var decls []declaration
	var scopes []*fileScope
	numbers := map[string]int{}
	released := map[string]bool{}
	for _, file := range s.files {
		if file.Header != nil && file.Header.Docs.Present {
			pkg.Docs = file.Header.Docs
		}
		scope := &fileScope{r, s, released, map[string]syntax.Path{}}
		scopes = append(scopes, scope)
		for _, decl := range file.Decls {
			if !scope.try(func() { scope.declare(decl) }) {
				continue
			}
			numbers[decl.Name.Text] = len(decls)
			decls = append(decls, declaration{decl, scope})
		}
	}
	for i, file := range s.files {
		scopes[i].addShortNames(file)
	}

	needs := make([][]edge, len(decls))
	for i, decl := range decls {
		for _, path := range decl.predecessors() {
			target := decl.scope.expand(path)
			if !target.IsForeign() && decl.scope.try(func() { decl.scope.find(path, decl.IsWorld, false) }) {
				needs[i] = append(needs[i], edge{numbers[target.Name.Text], path.Name})
			}
		}
	}
	order, circle := dependencyOrder(needs)
	if circle != nil {
		panic(circle.name.Pos.Errorf("%q depends on itself", circle.name.Text).
			WithHint("interfaces may not use each other in a circle, nor worlds include each other"))
	}
	for _, worlds := range []bool{false, true} {
		for _, i := range order {
			decl := decls[i]
			if decl.IsWorld != worlds {
				continue
			}
			item := s.items[decl.Name.Text]
			if worlds {
				decl.scope.resolveWorld(item.world, decl.Decl, item.off == "")
			} else {
				decl.scope.resolveInterface(item.iface, decl.Decl, item.off == "")
			}
			if item.off == "" && worlds {
				pkg.Worlds = append(pkg.Worlds, item.world)
			} else if item.off == "" {
				pkg.Interfaces = append(pkg.Interfaces, item.iface)
			}
		}
	}
}

// predecessors lists the interfaces that an interface uses, or the worlds that
// a world includes.
func (d declaration) predecessors() []syntax.Path {
	var paths []syntax.Path
	for _, item := range d.Items {
		if use, ok := item.(*syntax.Use); ok && !d.IsWorld {
			paths = append(paths, use.From)
		} else if include, ok := item.(*syntax.Include); ok {
			paths = append(paths, include.From)
		}
	}
	return paths
}

func (f *fileScope) declare(decl *syntax.Decl) {
	name, pkg := decl.Name, f.source.resolved
	if f.source.items[name.Text] != nil {
		panic(name.Pos.Errorf("%q is defined twice in package %s", name.Text, pkg.Name))
	}
	item := new(declared)
	if !f.enabled(decl.Notes) {
		item.off = decl.Stability.Feature
	}
	notes := model.Notes{Docs: decl.Docs, Stability: decl.Stability}
	if decl.IsWorld {
		item.world = &model.World{Name: name.Text, Package: pkg, Notes: notes, Pos: name.Pos}
	} else {
		item.iface = &model.Interface{Name: name.Text, Package: pkg, Notes: notes, Pos: name.Pos}
	}
	f.source.items[name.Text] = item
}

func (f *fileScope) addShortNames(file *syntax.File) {
	taken := map[string]bool{}
	for _, decl := range file.Decls {
		taken[decl.Name.Text] = true
	}
	for _, use := range file.Uses {
		if !f.try(func() { f.addShortName(use, taken[use.As.Text]) }) {
			f.unread[use.As.Text] = true
		}
		taken[use.As.Text] = true
	}
}

func (f *fileScope) addShortName(use syntax.TopUse, taken bool) {
	if taken {
		panic(use.As.Pos.Errorf("%q is defined twice in this file", use.As.Text).WithHint(`choose another name with "as"`))
	}
	if item := f.lookUp(use.Path); use.Path.IsForeign() {
		item.check(use.Path.Name, false, true)
	}
	f.short[use.As.Text] = use.Path
}

// expand follows a top-level use.
func (f *fileScope) expand(path syntax.Path) syntax.Path {
	if full, ok := f.short[path.Name.Text]; ok && !path.IsForeign() {
		return full
	}
	return path
}

func (f *fileScope) lookUp(path syntax.Path) *declared {
	s := f.source
	if path.IsForeign() {
		s = f.sources[path.Package]
	}
	name := path.Name
	if item := s.items[name.Text]; item != nil {
		return item
	}
	if f.unread[name.Text] {
		f.abandon()
	}
	fault := name.Pos.Errorf("package %s has no interface or world %q", s.name, name.Text)
	if s.origin == "" {
		fault.Hint = "only the part of it that " + s.copies[0].carrier.Source.Name + " carries is known; put all of it in deps/"
	}
	panic(suggest(fault, name.Text, slices.Collect(maps.Keys(s.items))))
}

// find returns the world or the interface that a path names. An item that is
// left out (not live) may name what another package lacks; it gets nil.
func (f *fileScope) find(path syntax.Path, world, live bool) *declared {
	target := f.expand(path)
	if target.IsForeign() && !live {
		return nil
	}
	item := f.lookUp(target)
	item.check(path.Name, world, live)
	return item
}

func (d *declared) check(name syntax.Name, world, live bool) {
	switch {
	case world && d.world == nil:
		panic(name.Pos.Errorf("%q is an interface, not a world", name.Text).WithHint("import or export it"))
	case !world && d.iface == nil:
		panic(name.Pos.Errorf("%q is a world, not an interface", name.Text).WithHint("a world can only be included in another"))
	case live && d.off != "":
		panic(leftOut(name, d.off))
	}
}

func leftOut(name syntax.Name, feature string) *diag.Diagnostic {
	return name.Pos.Errorf("%q is left out, because the feature %q is off", name.Text, feature).
		WithHint("turn the feature on, or mark this item @unstable(feature = %s) too", feature)
}

// enabled checks an item's gates, and reports whether they let it in.
func (f *fileScope) enabled(notes syntax.Notes) bool {
	since, pkg := notes.Stability.Since, f.source.name
	if since != "" && !f.released[since] {
		if pkg.Version == "" {
			panic(notes.SincePos.Errorf("@since needs the package to have a version").WithHint("write package %s@%s;", pkg, since))
		}
		if semver.MustParse(since).GreaterThan(semver.MustParse(pkg.Version)) {
			panic(notes.SincePos.Errorf("version %s is later than that of package %s", since, pkg).
				WithHint("mark what is not released yet with @unstable"))
		}
		f.released[since] = true
	}
	return notes.Stability.Feature == "" || f.features[notes.Stability.Feature]
}

func (f *fileScope) resolveInterface(iface *model.Interface, decl *syntax.Decl, live bool) {
	b := f.newBody(decl, live, model.Type{Interface: iface})
	iface.Types = b.defineTypes()
	f.tables[iface] = b.typeTable
	for _, item := range decl.Items {
		switch item := item.(type) {
		case *syntax.Func:
			if fn := b.function(item, nil, b.names); fn != nil {
				iface.Functions = append(iface.Functions, fn)
			}
		case *syntax.TypeDef:
			iface.Functions = append(iface.Functions, b.methods(item)...)
		}
	}
	if f.source.faulty { // a getter may have been lost
		return
	}
	iface.Functions = gettersFirst(iface.Functions, func(fn *model.Function) *model.Function { return fn })
	f.measureChain(iface, 0, iface.Pos)
}
