// Package resolve turns parsed WIT packages, and the binary packages they
// depend on, into one model. The order of everything in the model decides the
// encoded bytes, so it follows wasm-tools.
package resolve

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// A Folder is the files of one package, and of the packages nested in them.
type Folder struct {
	Name  string
	Files []*syntax.File
}

// A Binary is a decoded package. Resolving changes it.
type Binary struct {
	Name    string // where it came from
	Package *model.Package
}

// Input is a package and what it may depend on.
type Input struct {
	Root     Folder
	Folders  []Folder
	Binaries []Binary
	Features []string
	// Supply, if set, is asked once for each package that is mentioned but not
	// given. It returns nil if it has none.
	Supply func(model.PackageName) (*Binary, error)
}

// A source is all that is known of one package.
type source struct {
	name     model.PackageName
	origin   string         // of its definition; "" if only copies are known
	files    []*syntax.File // the definition as text,
	binary   *model.Package // or as a binary
	copies   []*partialCopy // the parts of it that other binaries carry
	needs    []need
	resolved *model.Package
	items    map[string]*declared
	visiting bool
	faulty   bool // so it is resolved only to find more faults
}

// A need is a mention of another package.
type need struct {
	name model.PackageName
	pos  model.Pos
}

// A declared is an interface or a world.
type declared struct {
	iface *model.Interface
	world *model.World
	off   string // the feature for want of which it is left out
}

type resolver struct {
	features map[string]bool
	sources  map[model.PackageName]*source
	order    []*source
	tables   map[*model.Interface]*typeTable
	chains   map[*model.Interface]int // the longest chain of uses from each
	traits   map[*model.Type]traits
	shapes   model.Shapes
	unnamed  map[model.Shape]*model.Type
	links    links
	spent    int
	faults   model.Faults
	unread   map[string]bool // names whose definition may have been lost to a fault
}

// Resolve returns the root package. The error has all the independent faults
// of the first package that has any, and the syntax faults of every file.
func Resolve(in Input) (_ *model.Package, err error) {
	r := &resolver{
		unread:   map[string]bool{},
		features: map[string]bool{},
		sources:  map[model.PackageName]*source{},
		tables:   map[*model.Interface]*typeTable{},
		chains:   map[*model.Interface]int{},
		traits:   map[*model.Type]traits{},
		unnamed:  map[model.Shape]*model.Type{},
		links:    links{map[*model.Interface]*model.Interface{}, map[*model.Type]*model.Type{}},
	}
	defer r.faults.Catch(&err)
	for _, feature := range in.Features {
		r.features[feature] = true
	}
	root := r.addFolder(in.Root)
	for _, folder := range in.Folders {
		r.addFolder(folder)
	}
	for _, binary := range in.Binaries {
		r.addBinary(binary)
	}
	if in.Supply != nil {
		if err := r.askFor(in.Supply); err != nil {
			return nil, errors.Join(r.faults.Err(), err)
		}
	}
	for _, s := range r.order {
		if s.origin != "" {
			r.resolve(s)
		}
	}
	return root.resolved, nil
}

func (r *resolver) source(name model.PackageName, pos model.Pos) *source {
	s := r.sources[name]
	if s == nil {
		if len(r.order) == MaxPackages {
			panic(pos.Errorf("more than %d packages take part", MaxPackages))
		}
		s = &source{name: name}
		r.sources[name] = s
		r.order = append(r.order, s)
	}
	return s
}

func (r *resolver) define(name model.PackageName, pos model.Pos) *source {
	s := r.source(name, pos)
	if s.origin != "" {
		panic(pos.Errorf("package %s is defined twice", name).WithHint("the other definition is in %s", s.origin))
	}
	s.origin = pos.Source.Name
	if s.origin == "" {
		s.origin = "the same file"
	}
	return s
}

func (r *resolver) need(s *source, name model.PackageName, pos model.Pos) {
	r.source(name, pos)
	s.needs = append(s.needs, need{name, pos})
}

func (r *resolver) addFolder(folder Folder) *source {
	var header *syntax.Header
	documented := false
	for _, file := range folder.Files {
		r.addDamage(file.Damage)
		for _, nested := range file.Nested {
			r.addFolder(Folder{Files: []*syntax.File{nested}})
		}
		switch h := file.Header; {
		case h == nil:
		case header != nil && h.Name != header.Name:
			panic(h.Pos.Errorf("this file is of package %s, but %s is of %s", h.Name, header.Pos.Source.Name, header.Name).
				WithHint("the files of one folder are one package; other packages go in deps/"))
		case documented && h.Docs.Present:
			panic(h.Pos.Errorf("the package already has a comment in %s", header.Pos.Source.Name).
				WithHint("only one file may have a comment in front of \"package\""))
		case header == nil || h.Docs.Present:
			header, documented = h, h.Docs.Present
		}
	}
	if header == nil {
		panic(model.In(folder.Name).Errorf("the package has no name").WithHint("begin with a line such as: package demo:wallet@0.1.0;"))
	}
	s := r.define(header.Name, header.Pos)
	s.files = folder.Files
	for _, file := range folder.Files {
		s.faulty = s.faulty || len(file.Damage.List) > 0
		for _, path := range file.Foreign {
			r.need(s, path.Package, path.PackagePos)
		}
	}
	return s
}

// addDamage takes over what the parser passed over.
func (r *resolver) addDamage(damage *syntax.Damage) {
	for _, fault := range damage.List {
		r.faults.Add(fault)
	}
	maps.Copy(r.unread, damage.Unread)
	clear(damage.Unread) // nested packages share it, and there can be thousands
}

// abandon gives up the step at hand for a fault that is already recorded.
func (r *resolver) abandon() { panic(r.faults.List[0]) }

func (r *resolver) askFor(supply func(model.PackageName) (*Binary, error)) error {
	for i := 0; i < len(r.order); i++ { // each answer may add to the list
		s := r.order[i]
		if s.origin != "" {
			continue
		}
		binary, err := supply(s.name)
		switch {
		case err != nil:
			return fmt.Errorf("WIT package %s: %w", s.name, err)
		case binary == nil:
		case binary.Package.Name != s.name:
			return fmt.Errorf("WIT package %s: the dependency holds %s instead", s.name, binary.Package.Name)
		default:
			r.addBinary(*binary)
		}
	}
	return nil
}

// resolve finishes a package, after those it mentions.
func (r *resolver) resolve(s *source) {
	if s.resolved != nil {
		return
	}
	s.visiting = true
	for _, n := range s.needs {
		switch other := r.sources[n.name]; {
		case other == s:
			panic(n.pos.Errorf("package %s refers to itself by its full name", n.name).WithHint("write the name of the interface or world alone"))
		case other.visiting:
			panic(n.pos.Errorf("packages %s and %s depend on each other", s.name, n.name))
		case other.origin == "" && len(other.copies) == 0:
			panic(r.missingPackage(n))
		default:
			r.resolve(other)
		}
	}
	s.visiting = false
	s.resolved, s.items = &model.Package{Name: s.name}, map[string]*declared{}
	if s.binary != nil {
		r.linkBinary(s)
	} else if s.files != nil {
		r.resolveText(s)
	}
	if s.faulty {
		r.abandon()
	}
	r.mergeCopies(s)
}

func (r *resolver) missingPackage(n need) *diag.Diagnostic {
	fault := n.pos.Errorf("package %s is not found", n.name)
	var known, versions []string
	for _, s := range r.order {
		if s.origin != "" || len(s.copies) > 0 {
			known = append(known, s.name.String())
			if s.name.Namespace == n.name.Namespace && s.name.Name == n.name.Name {
				versions = append(versions, s.name.String())
			}
		}
	}
	if len(versions) > 0 {
		return fault.WithHint("the version must match exactly; there is %s", strings.Join(versions, ", "))
	}
	fault.Hint = "put its WIT in the deps/ folder"
	if n.name.Namespace == "miden" && n.name.Name == "base" {
		fault.Hint += " (the crate miden-base-macros has it as wit/miden.wit)"
	}
	return suggest(fault, n.name.String(), known)
}

// suggest replaces the hint if word looks like a misspelling of a candidate.
func suggest(fault *diag.Diagnostic, word string, candidates []string) *diag.Diagnostic {
	slices.Sort(candidates)
	if meant := diag.Suggest(word, candidates); meant != "" && meant != word {
		return fault.WithHint("did you mean %q?", meant)
	}
	return fault
}
