package compare

import (
	"bytes"
	"errors"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
)

func (c *comparison) code() {
	before := len(c.changes)
	c.start()
	switch {
	case c.old.hasNames() && c.new.hasNames():
		c.namedProcedures()
		c.namelessRoots(Patch, Patch, func(root describe.Root) bool { return len(root.Names) == 0 })
	case c.old.isProgram() && c.new.isProgram():
		c.namelessRoots(Patch, Patch, nil)
	default: // any root may be what users call
		c.namelessRoots(Addition, Root, nil)
	}
	compareLists(c, index(c.old.Externals, mast.Digest.String), index(c.new.Externals, mast.Digest.String), rule[mast.Digest]{
		area: Externals, added: Patch, removed: Patch,
		show: func(digest mast.Digest) listEntry { return listEntry{name: digest.String()} },
	})
	if len(c.changes) == before && c.sameRoots() && c.old.Code.Nodes+c.new.Code.Nodes > 0 {
		c.unhashedCode()
	}
}

func (c *comparison) sameRoots() bool {
	return slices.EqualFunc(c.old.Roots, c.new.Roots, func(a, b describe.Root) bool { return a.Digest == b.Digest })
}

func (s side) hasNames() bool {
	return slices.ContainsFunc(s.Roots, func(root describe.Root) bool { return len(root.Names) > 0 })
}

func (s side) isProgram() bool {
	return s.Start != nil && describe.StartRole(s.Description) == describe.Entrypoint
}

// start is breaking if it comes or goes, since users must then start the package another way.
func (c *comparison) start() {
	text := func(s side) string {
		if s.Start == nil {
			return ""
		}
		return s.Start.String()
	}
	role := describe.StartRole(c.new.Description)
	if c.new.Start == nil {
		role = describe.StartRole(c.old.Description)
	}
	c.value(Procedures, role, text(c.old), text(c.new), max(Root, when(c.old.Start == nil || c.new.Start == nil, Breaking)))
}

type procedure struct {
	name   string
	digest mast.Digest
}

func (c *comparison) namedProcedures() {
	list := func(s side) map[string]procedure {
		var procedures []procedure
		for _, root := range s.Roots {
			for _, name := range root.Names {
				if !masmpath.IsMain(name) { // reported as the entrypoint
					procedures = append(procedures, procedure{name, root.Digest})
				}
			}
		}
		return indexByName(procedures, func(p procedure) string { return p.name })
	}
	internal := c.old.internalPaths()
	compareLists(c, list(c.old), list(c.new), rule[procedure]{
		area: Procedures, // those that come or go are among the exports
		show: func(p procedure) listEntry { return listEntry{p.name, p.digest.String()} },
		changed: func(a, b procedure) Impact {
			return when(a.digest != b.digest, max(Patch, when(!internal[a.name], Root)))
		},
	})
}

// namelessRoots reports the roots that only one side has, but for the start. keep, if set, picks among them.
func (c *comparison) namelessRoots(added, removed Impact, keep func(describe.Root) bool) {
	only := func(s, other side) map[string]describe.Root {
		skip := map[mast.Digest]bool{}
		for _, root := range other.Roots {
			skip[root.Digest] = true
		}
		if s.Start != nil {
			skip[*s.Start] = true
		}
		roots := slices.DeleteFunc(slices.Clone(s.Roots), func(root describe.Root) bool { return skip[root.Digest] || keep != nil && !keep(root) })
		return index(roots, func(root describe.Root) string { return root.Digest.String() })
	}
	compareLists(c, only(c.old, c.new), only(c.new, c.old), rule[describe.Root]{
		area: Procedures, added: added, removed: removed,
		show: func(root describe.Root) listEntry { return listEntry{name: root.Digest.String()} },
	})
}

// unhashedCode finds what differs in forests whose digests are all the same.
func (c *comparison) unhashedCode() {
	if !c.differ(c.old.section("mast"), c.new.section("mast")) || c.old.Code.Version != c.new.Code.Version {
		return
	}
	older, errOld := c.old.canonicalCode()
	newer, errNew := c.new.canonicalCode()
	c.err = errors.Join(c.err, errOld, errNew)
	if !bytes.Equal(older, newer) {
		c.changes = append(c.changes, Change{Area: Procedures, Action: Changed, Name: "advice data or error codes", Impact: Patch})
	}
}

func (s side) canonicalCode() ([]byte, error) {
	forest, err := s.Forest()
	if err == nil {
		forest, err = mast.Merge(forest)
	}
	if err != nil {
		return nil, err
	}
	return forest.Encode(), nil
}
