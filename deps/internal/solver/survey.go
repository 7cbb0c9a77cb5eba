package solver

// survey guesses the graph, taking for each name the best version that the first
// edge to it admits, and puts the names in an order where each follows all
// that need it. A name decided sooner would have to be decided again, with
// everything after it, whenever a later one turned out to cap it.
func (s *search) survey() error {
	guess := map[*variable]int{s.root: 0}
	dependents := map[*variable]int{}
	for queue := []*variable{s.root}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		if err := s.lookInto(v, guess[v]); err != nil {
			return err
		}
		for _, n := range v.needs[guess[v]] {
			if n.firstMatch < 0 {
				continue
			}
			if dependents[n.target]++; dependents[n.target] == 1 {
				guess[n.target], queue = n.firstMatch, append(queue, n.target)
			}
		}
	}

	order := []*variable{s.root}
	for i := 0; i < len(order); i++ {
		for _, n := range order[i].needs[guess[order[i]]] {
			if n.firstMatch < 0 {
				continue
			}
			if dependents[n.target]--; dependents[n.target] == 0 {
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
