package compare

import (
	"strings"

	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

func (c *comparison) exports() {
	name := func(e describe.Export) string { return e.Kind + " " + e.Path }
	compareLists(c, indexByName(c.old.Exports, name), indexByName(c.new.Exports, name), rule[describe.Export]{
		area: Interface, added: Addition, removed: Breaking, changed: exportImpact,
		show: func(e describe.Export) thing {
			return thing{name(e), strings.TrimSpace(e.Attributes + " " + e.Signature)}
		},
	})
}

func exportImpact(older, newer describe.Export) Impact {
	signature := Breaking
	if older.Signature == "" {
		signature = Addition // it was only unknown
	}
	return max(
		when(!compatibleText(older.Path, newer.Path), Breaking),
		when(!compatibleText(older.Signature, newer.Signature), signature),
		when(older.Attributes != newer.Attributes, Addition),
		when(older.Path != newer.Path || older.Signature != newer.Signature, Patch))
}
