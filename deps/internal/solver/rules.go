package solver

import (
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

// A variable is a name, or a pin. Value i stands for offers[i], and the value
// after the last offer for "absent".
type variable struct {
	key
	offers []*Package
	all    set
	rank   int
	serial int // its turn to be decided, within its rank

	rules   []*rule
	needs   [][]*need // by value; nil until that version has been looked into
	byEdge  map[edge]*need
	tries   int
	history []int // its places in the trail
	allowed set
	decided bool
	queued  bool
}

type key struct {
	name   string
	pinned bool
	digest manifest.Digest
}

// An edge is a dependency in comparable form.
type edge struct {
	key
	requirement string
	provided    bool
}

func edgeOf(d manifest.Dependency) edge {
	e := edge{key: key{name: d.Name}, requirement: d.Requirement, provided: d.Provided}
	if d.Digest != nil {
		e.pinned, e.digest = true, *d.Digest
	}
	return e
}

func (v *variable) required() bool       { return !v.allowed.has(len(v.offers)) }
func (v *variable) best() int            { return v.allowed.first() }
func (v *variable) chosenNeeds() []*need { return v.needs[v.best()] }

// where returns the versions that pass a test. "Absent" is never among them.
func (v *variable) where(test func(*Package) bool) set {
	return setOf(len(v.offers)+1, func(i int) bool { return i < len(v.offers) && test(v.offers[i]) })
}

// A need is a dependency that some versions of a variable have in common.
type need struct {
	from       *variable
	versions   set
	dependency manifest.Dependency
	target     *variable // nil if the problem does without it
	firstMatch int       // the best of the target's offers that meets it, or -1
}

// A term holds when its variable takes one of the values.
type term struct {
	variable *variable
	values   set
}

// A rule says that its terms cannot all hold. No two have the same variable.
type rule struct {
	terms []term

	// Why it is so. The rule that the root is present has no reason.
	need      *need
	requested *Package
	refused   *Package
	single    string // the name that may have only one version
	cycle     []*need
	parents   [2]*rule
}

// with adds a term, unless it always holds.
func (r *rule) with(v *variable, values set) *rule {
	if i := slices.IndexFunc(r.terms, func(t term) bool { return t.variable == v }); i >= 0 {
		r.terms[i].values = r.terms[i].values.and(values)
	} else if !v.all.within(values) {
		r.terms = append(r.terms, term{v, values})
	}
	return r
}

func (s *search) add(r *rule) {
	for _, t := range r.terms {
		t.variable.rules = append(t.variable.rules, r)
	}
}

func (s *search) newVariable(k key, offers []*Package) *variable {
	v := &variable{key: k, offers: offers, serial: len(s.variables), needs: make([][]*need, len(offers)), byEdge: map[edge]*need{}}
	v.all = setOf(len(offers)+1, func(int) bool { return true })
	v.allowed = v.all
	if s.Rank != nil {
		v.rank = s.Rank(k.name)
	}
	return v
}

func (s *search) variableFor(d manifest.Dependency) (v *variable, err error) {
	k := edgeOf(d).key
	if v = s.variables[k]; v != nil {
		return v, nil
	}
	offers := make([]*Package, 1)
	if !k.pinned {
		offers, err = s.Source.Versions(k.name)
	} else if offers[0], err = s.Source.Pinned(d); offers[0] == nil {
		offers = nil
	}
	if err != nil {
		return nil, err
	}
	v = s.newVariable(k, offers)
	s.variables[k] = v
	if requested := s.Requested[k.name]; requested != nil && !k.pinned {
		s.add((&rule{requested: requested}).with(v, v.where(func(p *Package) bool { return p.Digest != requested.Digest })))
	}
	if s.OneVersion {
		s.addOneVersionRules(v)
	}
	return v, nil
}

// addOneVersionRules makes each pin of v's name exclude the other packages of that name.
func (s *search) addOneVersionRules(v *variable) {
	for _, other := range s.byName[v.name] {
		pin, rest := v, other
		if !pin.pinned {
			pin, rest = other, v
		}
		if len(pin.offers) == 0 {
			continue
		}
		pinned := pin.offers[0]
		differing := rest.where(func(p *Package) bool { return p.ID() != pinned.ID() || !p.Pending && p.Digest != pinned.Digest })
		s.add((&rule{single: v.name}).with(pin, pin.where(func(*Package) bool { return true })).with(rest, differing))
	}
	s.byName[v.name] = append(s.byName[v.name], v)
}

// singleTries is how many versions of a name are described one at a time. Past
// that the name is in trouble, and knowing all its versions lets one rule cover many.
const singleTries = 2

// lookInto makes the rules for the dependencies of one version.
func (s *search) lookInto(v *variable, value int) error {
	from, wanted := v.offers[value], v.offers[value:value+1]
	v.tries++
	if v.tries > singleTries {
		wanted = v.offers
	}
	if from.Pending {
		if err := s.Source.Describe(wanted); err != nil {
			return err
		}
	}
	if s.Usable != nil && v != s.root {
		usable, err := s.Usable(from, v.pinned)
		if err != nil {
			return err
		}
		if !usable {
			s.add((&rule{refused: from}).with(v, v.where(func(p *Package) bool { return p == from })))
			v.needs[value] = []*need{}
			return nil
		}
	}
	needs := make([]*need, len(from.Dependencies))
	for i, dependency := range from.Dependencies {
		e := edgeOf(dependency)
		if needs[i] = v.byEdge[e]; needs[i] != nil && needs[i].versions.has(value) {
			continue
		}
		n := &need{from: v, dependency: dependency, firstMatch: -1, versions: v.where(func(p *Package) bool { return hasEdge(p, e) })}
		if err := s.addNeed(n, from); err != nil {
			return err
		}
		needs[i], v.byEdge[e] = n, n
	}
	v.needs[value] = needs
	return nil
}

func hasEdge(p *Package, e edge) bool {
	for i := range p.Dependencies {
		if d := &p.Dependencies[i]; d.Name == e.name {
			return edgeOf(*d) == e
		}
	}
	return false
}

func (s *search) addNeed(n *need, from *Package) error {
	if s.Provided != nil && s.Provided(n.dependency) {
		return nil
	}
	requirement, err := semreq.Parse(n.dependency.Requirement)
	if err != nil {
		return fmt.Errorf("%s, dependency %s: %w", from.ID(), n.dependency.Name, err)
	}
	if n.dependency.Digest == nil && n.dependency.Name == s.Root.Name && requirement.Admits(s.Root.Version) {
		n.target = s.root // a cycle, which findCycle will meet
		return nil
	}
	target, err := s.variableFor(n.dependency)
	if err != nil {
		return err
	}
	matching := target.where(func(p *Package) bool { return requirement.Admits(p.Version) })
	n.firstMatch = matching.first()
	// A pin that names a package of another version is a contradiction, not a lack.
	contradicts := target.pinned && len(target.offers) > 0
	if n.firstMatch < 0 && !contradicts && s.MayLack != nil && s.MayLack(from, n.dependency) {
		return nil
	}
	n.target = target
	s.add((&rule{need: n}).with(n.from, n.versions).with(target, target.all.without(matching)))
	return nil
}

// findCycle returns a rule against one cycle among the chosen versions, or nil.
func (s *search) findCycle() *rule {
	const finished = -1
	type frame struct {
		variable *variable
		next     int
	}
	stack := []frame{{variable: s.root}}
	depth := map[*variable]int{s.root: 0}
	for len(stack) > 0 {
		top := &stack[len(stack)-1]
		needs := top.variable.chosenNeeds()
		if top.next == len(needs) {
			depth[top.variable], stack = finished, stack[:len(stack)-1]
			continue
		}
		target := needs[top.next].target
		top.next++
		if at, seen := depth[target]; target != nil && !seen {
			depth[target], stack = len(stack), append(stack, frame{variable: target})
		} else if seen && at != finished {
			r := &rule{}
			for _, f := range stack[at:] {
				n := f.variable.chosenNeeds()[f.next-1]
				r.cycle = append(r.cycle, n)
				r.terms = append(r.terms, term{n.from, n.versions})
			}
			return r
		}
	}
	return nil
}
