package maspconv

import (
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/masp"
)

// impliedModules returns the least list of modules that the assembler links
// against: each that exports something, named by its parent if that is listed too.
func impliedModules(exports []masp.Export) []masp.Module {
	submodules := map[string][]string{}
	for _, e := range exports {
		if path := masmpath.Parent(e.Path); path != "" && path != masmpath.Join(masmpath.ExecModule) {
			submodules[path] = nil
		}
	}
	paths := slices.Sorted(maps.Keys(submodules))
	for _, path := range paths {
		parent := masmpath.Parent(path)
		if names, listed := submodules[parent]; listed {
			submodules[parent] = append(names, masmpath.Last(path))
		}
	}
	modules := make([]masp.Module, len(paths))
	for i, path := range paths {
		modules[i] = masp.Module{Path: path, Submodules: submodules[path]}
	}
	return modules
}

func sameModule(a, b masp.Module) bool {
	return a.Path == b.Path && slices.Equal(a.Submodules, b.Submodules)
}
