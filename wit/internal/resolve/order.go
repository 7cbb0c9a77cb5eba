package resolve

import (
	"container/heap"
	"sort"

	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

// An edge says that a definition needs the one numbered to, which it calls name.
type edge struct {
	to   int
	name syntax.Name
}

// dependencyOrder sorts definitions so that each follows those it needs, always
// taking the earliest that is ready. If they form a circle it returns an edge of it.
func dependencyOrder(needs [][]edge) (order []int, circle *edge) {
	waiting := make([]int, len(needs))
	neededBy := make([][]int, len(needs))
	var ready earliestFirst
	for i, edges := range needs {
		for _, e := range edges {
			neededBy[e.to] = append(neededBy[e.to], i)
		}
		if waiting[i] = len(edges); waiting[i] == 0 {
			ready.Push(i) // ascending, so already a heap
		}
	}
	for ready.Len() > 0 {
		done := heap.Pop(&ready).(int)
		order = append(order, done)
		for _, i := range neededBy[done] {
			waiting[i]--
			if waiting[i] == 0 {
				heap.Push(&ready, i)
			}
		}
	}
	if len(order) == len(needs) {
		return order, nil
	}
	// Whatever still waits needs something that waits, so this walk comes round.
	at := 0
	for waiting[at] == 0 {
		at++
	}
	for seen := map[int]bool{}; !seen[at]; at = circle.to {
		seen[at] = true
		for _, e := range needs[at] {
			if waiting[e.to] > 0 {
				circle = &e
				break
			}
		}
	}
	return nil, circle
}

type earliestFirst struct{ sort.IntSlice }

func (h *earliestFirst) Push(x any) { h.IntSlice = append(h.IntSlice, x.(int)) }

func (h *earliestFirst) Pop() any {
	last := h.IntSlice[h.Len()-1]
	h.IntSlice = h.IntSlice[:h.Len()-1]
	return last
}

// gettersFirst moves each setter that precedes its getter to just behind it.
// function returns the function that an item is, or nil.
func gettersFirst[T any](items []T, function func(T) *model.Function) []T {
	getters := map[string]bool{} // whether each has been placed
	for _, item := range items {
		if f := function(item); f != nil && f.Accessor == model.Getter {
			getters[f.Name] = false
		}
	}
	earlySetters := map[string]T{}
	ordered := make([]T, 0, len(items))
	for _, item := range items {
		f := function(item)
		if f != nil && f.Accessor == model.Setter {
			placed, exists := getters[f.GetterName()]
			if !exists {
				panic(f.Pos.Errorf("the setter %q has no getter", f.ItemName()).WithHint("add %s: get() -> …;", f.ItemName()))
			}
			if !placed {
				earlySetters[f.GetterName()] = item
				continue
			}
		}
		ordered = append(ordered, item)
		if f != nil && f.Accessor == model.Getter {
			getters[f.Name] = true
			if setter, ok := earlySetters[f.Name]; ok {
				ordered = append(ordered, setter)
			}
		}
	}
	return ordered
}
