package decode

import "github.com/midenpkg/midenpkg/wit/internal/model"

// sortInterfaces lists each interface in its package, after those that it uses.
// No one view can hold a cycle, but several together can.
func (a *assembler) sortInterfaces() {
	var packages []*model.Package
	packageUses := map[*model.Package][]*model.Package{}
	firstMention := map[*model.Package]place{}
	for _, m := range a.order {
		if _, seen := firstMention[m.Package]; !seen {
			firstMention[m.Package] = m.at
			packages = append(packages, m.Package)
			if m.Package != a.root {
				packageUses[a.root] = append(packageUses[a.root], m.Package)
			}
		}
		for _, used := range m.uses {
			if used.Package != m.Package {
				packageUses[m.Package] = append(packageUses[m.Package], used.Package)
			}
		}
	}
	if _, cyclic := dependenciesFirst(packages, func(p *model.Package) []*model.Package { return packageUses[p] }); cyclic != nil {
		panic(firstMention[cyclic].fault("the package %.80s depends on itself", cyclic.Name))
	}

	interfaces := make([]*model.Interface, len(a.order))
	for i, m := range a.order {
		interfaces[i] = m.Interface
	}
	sorted, cyclic := dependenciesFirst(interfaces, func(i *model.Interface) []*model.Interface { return a.interfaces[i].uses })
	if cyclic != nil {
		panic(a.interfaces[cyclic].at.fault("the interface %.80s depends on itself", cyclic.ID()))
	}
	for _, i := range sorted {
		i.Package.Interfaces = append(i.Package.Interfaces, i)
	}
}

// dependenciesFirst sorts nodes, and leaves an order alone that is right
// already. If there is a cycle, it returns a node on it instead.
func dependenciesFirst[T any](nodes []*T, dependencies func(*T) []*T) (sorted []*T, cyclic *T) {
	type frame struct {
		node    *T
		pending []*T
	}
	finished := map[*T]bool{} // false while a node is on the stack
	stack := []frame{{pending: nodes}}
	for {
		top := &stack[len(stack)-1]
		if len(top.pending) == 0 {
			if len(stack) == 1 {
				return sorted, nil
			}
			finished[top.node] = true
			sorted, stack = append(sorted, top.node), stack[:len(stack)-1]
			continue
		}
		next := top.pending[0]
		top.pending = top.pending[1:]
		if done, seen := finished[next]; !seen {
			finished[next] = false
			stack = append(stack, frame{next, dependencies(next)})
		} else if !done {
			return nil, next
		}
	}
}
