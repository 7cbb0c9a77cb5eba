package compare

import (
	"slices"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/wit"
)

// An item is a WIT item, and whether it is only what the package needs from another.
type item struct {
	describe.Item
	needed bool
}

func (s side) items() []item {
	foreign := map[string]bool{}
	for _, it := range s.WIT.Items {
		foreign[it.Path] = it.Foreign
	}
	items := make([]item, len(s.WIT.Items))
	for i, it := range s.WIT.Items {
		items[i] = item{it, !it.Exported && (it.Foreign || foreign[it.Interface])}
	}
	return items
}

func (c *comparison) wit() {
	before := len(c.changes)
	older, newer := c.old.WIT.Package, c.new.WIT.Package
	impact := max(Patch, when(!compatibleText(older, newer), Breaking))
	if older == "" {
		impact = Addition
	}
	c.value(Interface, "package", older, newer, impact)

	path := func(it item) string { return it.Path }
	newItems := c.new.items()
	oldItems := withoutInternalItems(c.old.items(), newItems, c.old.Exports)
	typesChanged := anyTypeChanged(indexByName(oldItems, path), indexByName(newItems, path))
	pick := func(items []item, needed bool) map[string]item {
		// Of another package's interfaces, the import itself says enough.
		return indexByName(slices.DeleteFunc(slices.Clone(items), func(it item) bool { return it.needed != needed || it.needed && it.Foreign }), path)
	}
	show := func(it item) listEntry { return listEntry{it.Path, describe.Definition(it.Item)} }
	compareLists(c, pick(oldItems, false), pick(newItems, false), rule[item]{
		area: Interface, show: show, added: Addition, removed: Breaking,
		changed: func(a, b item) Impact {
			// A digest also changes with the version of a package that the item uses.
			return max(when(!compatibleItem(a, b) || typesChanged && a.Digest != b.Digest, Breaking), when(show(a) != show(b), Patch))
		},
	})
	compareLists(c, pick(oldItems, true), pick(newItems, true), rule[item]{
		area: Interface, show: show, added: Patch, removed: Patch,
		changed: func(a, b item) Impact { return when(show(a) != show(b), Patch) },
	})
	if len(c.changes) == before && c.old.Format == describe.Mpkg && c.differ(c.old.section("wit"), c.new.section("wit")) {
		c.changes = append(c.changes, Change{Area: Interface, Action: Changed, Name: "docs, gates, order or imported items", Impact: Patch})
	}
}

func compatibleItem(older, newer item) bool {
	return compatibleText(older.Path, newer.Path) && compatibleText(older.Signature, newer.Signature)
}

func anyTypeChanged(older, newer map[string]item) bool {
	for key, before := range older {
		if after, ok := newer[key]; ok && before.Kind == wit.KindType && !compatibleItem(before, after) {
			return true
		}
	}
	return false
}
