package resolve

import (
	"slices"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// A completion lists, for one world, the interfaces that its items use.
type completion struct {
	*resolver
	world            *model.World
	imports, exports *itemList
	exported         map[*model.Interface]bool // listed as exports, by their path
	neededByExports  map[*model.Interface]bool // imported on behalf of an export
}

// complete imports every interface that the world's items use and that it does
// not export, and puts the items in an order in which they can be encoded.
func (r *resolver) complete(world *model.World) {
	c := completion{resolver: r, world: world, exported: map[*model.Interface]bool{}, neededByExports: map[*model.Interface]bool{}}
	c.imports, c.exports = newItemLists()
	sortImports(world.Imports)
	for _, item := range world.Imports {
		if item.Type != nil && item.Type.UsedFrom() != nil {
			c.addImport(c.implied(item.Type.UsedFrom(), model.Notes{Stability: item.Type.Stability}))
		}
		c.addImport(item)
	}
	for _, item := range world.Exports {
		if item.Function != nil {
			c.exports.add(item)
		} else if item.Name == "" {
			c.exported[item.Interface] = true
		}
	}
	for _, item := range world.Exports {
		if item.Interface != nil && !c.addForExport(item, true) {
			panic(item.Pos.Errorf("the export %q needs an interface both as an import and as an export", item.Key()).
				WithHint("it uses an imported interface that uses an exported one; export the one in between too"))
		}
	}
	sortImports(c.imports.items)
	world.Imports, world.Exports = c.imports.items, c.exports.items
}

func sortImports(items []*model.WorldItem) {
	rank := func(item *model.WorldItem) int {
		switch {
		case item.Interface != nil:
			return 0
		case item.Type != nil && item.Type.UsedFrom() != nil:
			return 1
		case item.Type != nil:
			return 2
		case item.Function.Resource == nil:
			return 3
		}
		return 4
	}
	slices.SortStableFunc(items, func(a, b *model.WorldItem) int { return rank(a) - rank(b) })
}

func (c *completion) implied(iface *model.Interface, notes model.Notes) *model.WorldItem {
	return &model.WorldItem{Interface: iface, Notes: notes, Pos: c.world.Pos}
}

func (c *completion) addImport(item *model.WorldItem) {
	if c.imports.byKey[keyOf(item)] != nil {
		return
	}
	if item.Interface != nil {
		c.spend(1+len(item.Interface.Types), c.world.Pos)
		for used := range item.Interface.Uses {
			c.addImport(c.implied(used, model.Notes{Stability: item.Stability}))
		}
	}
	c.imports.add(item)
}

// addForExport adds an export, or an import that an export needs, after what it
// uses. It reports false if one interface would have to be both.
func (c *completion) addForExport(item *model.WorldItem, export bool) bool {
	iface := item.Interface
	if c.exports.byKey[keyOf(item)] != nil {
		return export
	}
	if !export && c.neededByExports[iface] {
		return true
	}
	c.spend(1+len(iface.Types), c.world.Pos)
	for used := range iface.Uses {
		notes := model.Notes{Stability: item.Stability, ExternalID: item.ExternalID}
		if !c.addForExport(c.implied(used, notes), export && c.exported[used]) {
			return false
		}
	}
	if export {
		c.exports.add(item)
		return !c.neededByExports[iface]
	}
	c.neededByExports[iface] = true
	if c.imports.byKey[keyOf(item)] == nil {
		c.imports.add(item)
	}
	return true
}
