package compare

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/pkgfile/contract"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

func (c *comparison) exports() {
	name := func(e describe.Export) string { return e.Kind + " " + e.Path }
	show := func(e describe.Export) listEntry {
		return listEntry{name(e), strings.TrimSpace(e.Attributes + " " + e.Signature)}
	}
	older, newer := indexByName(c.old.Exports, name), indexByName(c.new.Exports, name)
	// An export is internal only if it is so on each side that has it.
	oldInternal, newInternal := map[string]describe.Export{}, map[string]describe.Export{}
	for key, e := range older {
		if other, both := newer[key]; e.Internal && (!both || other.Internal) {
			oldInternal[key] = e
			delete(older, key)
		}
	}
	for key, e := range newer {
		if _, wasPublic := older[key]; e.Internal && !wasPublic {
			newInternal[key] = e
			delete(newer, key)
		}
	}
	compareLists(c, older, newer, rule[describe.Export]{area: Interface, show: show, added: Addition, removed: Breaking, changed: exportImpact})
	compareLists(c, oldInternal, newInternal, rule[describe.Export]{
		area: Interface, show: show, added: Patch, removed: Patch,
		changed: func(a, b describe.Export) Impact { return min(exportImpact(a, b), Patch) },
	})
}

func exportImpact(older, newer describe.Export) Impact {
	signature := Breaking
	if older.Signature == "" {
		signature = Addition // it was only unknown
	}
	lostMarker := slices.ContainsFunc(older.Markers, func(role contract.Role) bool { return !slices.Contains(newer.Markers, role) })
	return max(
		when(lostMarker, Breaking),
		when(!compatibleText(older.Path, newer.Path), Breaking),
		when(!compatibleText(older.Signature, newer.Signature), signature),
		when(older.Attributes != newer.Attributes, Addition),
		when(older.Path != newer.Path || older.Signature != newer.Signature, Patch))
}
