package solver

import (
	"cmp"
	"container/heap"
	"slices"
)

// An assignment narrows what a variable may be.
type assignment struct {
	variable *variable
	allowed  set   // what is left after it
	level    int   // the number of decisions up to and including it
	cause    *rule // nil for a decision
}

type search struct {
	Problem
	root      *variable
	variables map[key]*variable
	byName    map[string][]*variable // kept only for OneVersion

	trail []assignment
	level int

	unexplored []*variable // required, and narrowed since their best version was looked into
	undecided  agenda
}

func newSearch(problem Problem) *search {
	s := &search{Problem: problem, variables: map[key]*variable{}, byName: map[string][]*variable{}}
	s.root = s.newVariable(key{name: s.Root.Name}, []*Package{s.Root})
	present := s.root.where(func(*Package) bool { return true })
	s.assign(s.root, present, (&rule{}).with(s.root, s.root.all.without(present)))
	return s
}

// step does one piece of work and reports whether there was any. Looking ahead
// comes before deciding, so that a dead end is met while its cause is still the
// latest decision and little has to be undone.
func (s *search) step() (moved bool, err error) {
	if len(s.unexplored) > 0 {
		v := s.unexplored[0]
		s.unexplored = s.unexplored[1:]
		if !v.required() || v.chosenNeeds() != nil {
			return true, nil
		}
		if err := s.lookInto(v, v.best()); err != nil {
			return true, err
		}
		return true, s.propagate(v)
	}
	if len(s.undecided) == 0 {
		return false, nil
	}
	return true, s.decide(s.undecided[0])
}

func (s *search) decide(v *variable) error {
	if v.decided || !v.required() {
		heap.Pop(&s.undecided)
		v.queued = false
		return nil
	}
	best := v.best()
	if v.needs[best] == nil {
		s.unexplored = append(s.unexplored, v)
		return nil
	}
	s.level++
	v.decided = true
	s.assign(v, setOf(len(v.offers)+1, func(value int) bool { return value == best }), nil)
	return s.propagate(v)
}

func (s *search) assign(v *variable, allowed set, cause *rule) {
	v.history, v.allowed = append(v.history, len(s.trail)), allowed
	s.trail = append(s.trail, assignment{v, allowed, s.level, cause})
	s.schedule(v)
}

func (s *search) schedule(v *variable) {
	if v.decided || !v.required() {
		return
	}
	if v.chosenNeeds() == nil {
		s.unexplored = append(s.unexplored, v)
	}
	if !v.queued {
		v.queued = true
		heap.Push(&s.undecided, v)
	}
}

// propagate draws every conclusion from a change to start, mending conflicts on the way.
func (s *search) propagate(start *variable) error {
	for changed := []*variable{start}; len(changed) > 0; {
		v := changed[0]
		changed = changed[1:]
		for _, r := range v.rules {
			open, broken := r.check()
			if broken {
				learnt, err := s.learn(r)
				if err != nil {
					return err
				}
				open, _ = learnt.check()
				s.exclude(open, learnt)
				// What was waiting may be older than the decision that was undone.
				changed = append(changed, v, open.variable)
				break
			}
			if open != nil {
				s.exclude(open, r)
				changed = append(changed, open.variable)
			}
		}
	}
	return nil
}

func (s *search) exclude(t *term, cause *rule) {
	s.assign(t.variable, t.variable.allowed.without(t.values), cause)
}

// check reports whether all terms hold, or else the one term that must not
// because all the others do.
func (r *rule) check() (open *term, broken bool) {
	for i := range r.terms {
		switch t := &r.terms[i]; {
		case !t.variable.allowed.meets(t.values):
			return nil, false
		case t.variable.allowed.within(t.values):
		case open != nil:
			return nil, false
		default:
			open = t
		}
	}
	return open, open == nil
}

// learn traces a broken rule back until only one of its terms stems from the
// latest decision involved, and undoes that decision and all after it. Earlier
// ones stay, even if unrelated: making them again would cost more.
func (s *search) learn(broken *rule) (*rule, error) {
	r := broken
	for len(r.terms) > 0 {
		latest, alone := s.latestCause(r)
		if alone && latest.level > 0 {
			s.undoTo(latest.level - 1)
			if r != broken {
				s.add(r)
			}
			return r, nil
		}
		r = resolve(r, latest.cause, latest.variable)
	}
	return nil, s.explain(r)
}

// latestCause finds the assignment that completed the rule, and whether the
// other terms already held at a lower level.
func (s *search) latestCause(r *rule) (latest assignment, alone bool) {
	last, before := -1, -1
	for _, t := range r.terms {
		history := t.variable.history
		at := history[slices.IndexFunc(history, func(i int) bool { return s.trail[i].allowed.within(t.values) })]
		last, before = max(last, at), max(before, min(last, at))
	}
	return s.trail[last], before < 0 || s.trail[before].level < s.trail[last].level
}

// resolve joins two rules over the variable v: if the rest of both holds, v is
// in neither's set.
func resolve(a, b *rule, v *variable) *rule {
	r := &rule{parents: [2]*rule{a, b}}
	either := make(set, len(v.all))
	for _, t := range slices.Concat(a.terms, b.terms) {
		if t.variable == v {
			either = either.or(t.values)
		} else {
			r.with(t.variable, t.values)
		}
	}
	return r.with(v, either)
}

func (s *search) undoTo(level int) {
	for s.level = level; s.trail[len(s.trail)-1].level > level; s.trail = s.trail[:len(s.trail)-1] {
		undone := s.trail[len(s.trail)-1]
		v := undone.variable
		v.history, v.allowed = v.history[:len(v.history)-1], v.all
		if len(v.history) > 0 {
			v.allowed = s.trail[v.history[len(v.history)-1]].allowed
		}
		if undone.cause == nil {
			v.decided = false
			s.schedule(v)
		}
	}
}

// An agenda is a heap of the variables that await a decision.
type agenda []*variable

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(a[i].rank, a[j].rank), cmp.Compare(a[i].serial, a[j].serial)) < 0
}
func (a *agenda) Push(v any) { *a = append(*a, v.(*variable)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
