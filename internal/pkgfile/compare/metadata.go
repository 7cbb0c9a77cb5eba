package compare

import (
	"slices"
	"strconv"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

func (c *comparison) metadata() {
	older, newer := c.old.Description, c.new.Description
	c.value(Metadata, "name", older.Name, newer.Name, Breaking)
	c.value(Metadata, "version", older.Version, newer.Version, None)
	c.value(Metadata, "kind", older.Kind, newer.Kind, Breaking)
	c.value(Metadata, "description", older.Summary, newer.Summary, Patch)
	c.value(Metadata, "license", older.License, newer.License, Patch)
	c.value(Metadata, "authors", strings.Join(older.Authors, ", "), strings.Join(newer.Authors, ", "), Patch)
	c.value(Metadata, "repository", older.Repository, newer.Repository, Patch)
	c.value(Metadata, "keywords", strings.Join(older.Keywords, ", "), strings.Join(newer.Keywords, ", "), Patch)
	c.value(Metadata, "miden-version", older.MidenVersion, newer.MidenVersion, minimumImpact(older.MidenVersion, newer.MidenVersion))
	c.value(Metadata, "docs", strconv.FormatBool(older.Docs), strconv.FormatBool(newer.Docs), Patch)
	c.value(Metadata, "debug", strconv.FormatBool(older.Debug), strconv.FormatBool(newer.Debug), Patch)
	// No VM release reads two versions of a container, or of MAST.
	c.value(Metadata, "format", formatOf(older), formatOf(newer), Breaking)
	if older.Code.Nodes > 0 && newer.Code.Nodes > 0 {
		c.value(Metadata, "MAST version", older.Code.Version, newer.Code.Version, Breaking)
	}
	// Releases that read one container can still refuse each other's debug data.
	if older.Format == describe.Masp && formatOf(older) == formatOf(newer) && older.Code.Version == newer.Code.Version {
		lostNetwork := slices.ContainsFunc(older.Loads.Networks, func(name string) bool { return !slices.Contains(newer.Loads.Networks, name) })
		c.value(Metadata, "VM releases", older.Loads.Releases, newer.Loads.Releases, max(Patch, when(lostNetwork, Breaking)))
	}
}

func formatOf(d *describe.Description) string {
	if d.Format == describe.Forest {
		return ".mast" // whose version is the MAST version
	}
	return "." + string(d.Format) + " " + d.FormatVersion
}

// minimumImpact treats a higher miden-version as Cargo does a higher rust-version.
func minimumImpact(older, newer string) Impact {
	after, err := semreq.ParseVersion(newer)
	if err != nil {
		return Patch
	}
	before, err := semreq.ParseVersion(older)
	return max(Patch, when(err != nil || before.LessThan(after), Addition))
}

func (c *comparison) dependencies() {
	show := func(dep describe.Dependency) listEntry {
		parts := []string{dep.Requirement}
		if dep.Digest != nil {
			parts = append(parts, dep.Digest.String())
		}
		if dep.Vendored {
			parts = append(parts, "vendored")
		}
		return listEntry{dep.Name, strings.TrimSpace(strings.Join(parts, " "))}
	}
	name := func(dep describe.Dependency) string { return dep.Name }
	compareLists(c, index(c.old.Dependencies, name), index(c.new.Dependencies, name), rule[describe.Dependency]{
		area: Dependencies, show: show, added: Patch, removed: Patch,
		changed: func(a, b describe.Dependency) Impact { return when(show(a) != show(b), Patch) },
	})
}
