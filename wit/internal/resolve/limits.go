package resolve

import (
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

const (
	// MaxPackages caps the packages that take part, and so the recursion over them.
	MaxPackages = 4096
	// MaxUseChain caps a chain of interfaces that each use the next. A component
	// can hold no more instances, so a longer one could not be encoded.
	MaxUseChain = wire.MaxInstances
	// MaxExpansion caps the items, members and uses visited in expanding worlds,
	// which can grow with the square of the text.
	MaxExpansion = 2_000_000
)

// spend counts work against MaxExpansion.
func (r *resolver) spend(amount int, pos model.Pos) {
	if r.spent += amount; r.spent > MaxExpansion {
		panic(pos.Errorf("the worlds expand to more than %d parts", MaxExpansion))
	}
}

// measureChain returns the length of the longest chain of uses from i.
func (r *resolver) measureChain(i *model.Interface, depth int, pos model.Pos) int {
	length := r.chains[i]
	if length == 0 && depth < MaxUseChain {
		for used := range i.Uses {
			length = max(length, r.measureChain(used, depth+1, pos))
		}
		length++
		r.chains[i] = length
	}
	if length == 0 || length > MaxUseChain {
		panic(pos.Errorf("interfaces use each other in a circle, or in a chain of more than %d", MaxUseChain))
	}
	return length
}
