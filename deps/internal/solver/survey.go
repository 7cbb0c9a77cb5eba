package solver

import "github.com/midenpkg/midenpkg/manifest"

// survey guesses the graph, taking for each name the best version that the first
// edge to it admits, and puts the names in an order where each follows all
// that need it. A name decided sooner would have to be decided again, with
// everything after it, whenever a later one turned out to cap it.
func (s *search) survey() error {
	guess := map[*variable]int{s.root: 0}
	dependents := map[*variable]int{}
	for level := []*variable{s.root}; len(level) > 0; {
		needs, err := s.lookIntoLevel(level, guess)
		if err != nil {
			return err
		}
		level = nil
		for _, n := range needs {
			if n.firstMatch < 0 {
				continue
			}
			dependents[n.target]++
			if dependents[n.target] == 1 {
				guess[n.target], level = n.firstMatch, append(level, n.target)
			}
		}
	}

	order := []*variable{s.root}
	for i := 0; i < len(order); i++ {
		for _, n := range order[i].needs[guess[order[i]]] {
			if n.firstMatch < 0 {
				continue
			}
			dependents[n.target]--
			if dependents[n.target] == 0 {
				order = append(order, n.target)
			}
		}
	}
	// Names on a cycle, and those found later, keep their place after all these.
	for i, v := range order {
		v.serial = i - len(order)
	}
	return nil
}

// lookIntoLevel lets the source ask about a whole level of the graph at once.
func (s *search) lookIntoLevel(level []*variable, guess map[*variable]int) (needs []*need, err error) {
	var packages []*Package
	for _, v := range level {
		packages = append(packages, v.offers[guess[v]])
	}
	if err := s.Source.Describe(packages); err != nil {
		return nil, err
	}
	var coming []manifest.Dependency
	for _, p := range packages {
		coming = append(coming, p.Dependencies...)
	}
	if err := s.Source.Expect(coming); err != nil {
		return nil, err
	}
	for _, v := range level {
		if err := s.lookInto(v, guess[v]); err != nil {
			return nil, err
		}
		needs = append(needs, v.needs[guess[v]]...)
	}
	return needs, nil
}
