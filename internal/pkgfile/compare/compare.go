// Package compare lists what differs between two packages, and judges whether
// the step in version is large enough for it. Start with [Files], or with
// [CheckRelease] for just the judgement. It touches no file system.
package compare

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
)

// An Impact says what a change does to the package's users. Each is graver than the last.
type Impact uint8

// The impacts.
const (
	None     Impact = iota // the version itself
	Patch                  // users need do nothing
	Addition               // new users may come to need it
	Root                   // breaks whoever calls the procedure by its digest
	Breaking
)

func (i Impact) String() string {
	return [...]string{"none", "patch", "addition", "root", "breaking"}[i]
}

// MarshalText writes the form of String.
func (i Impact) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// An Action says what became of a thing.
type Action string

// The actions.
const (
	Added   Action = "added"
	Removed Action = "removed"
	Changed Action = "changed"
)

// An Area is a part of a package.
type Area string

// The areas, in the order of a [Report].
const (
	Metadata     Area = "metadata"
	Interface    Area = "interface"
	Contract     Area = "contract"
	Procedures   Area = "procedures"
	Externals    Area = "externals"
	Segments     Area = "segments"
	Dependencies Area = "dependencies"
	Extras       Area = "extras"
	Sections     Area = "sections"
)

// A Change is one difference. Old and New show the thing, where its name is not all of it.
type Change struct {
	Area   Area   `json:"area"`
	Action Action `json:"action"`
	Name   string `json:"name"`
	Old    string `json:"old"`
	New    string `json:"new"`
	Impact Impact `json:"impact"`
}

// String names the change on one line that is safe to print.
func (c Change) String() string {
	return fmt.Sprintf("%s: %s %s", c.Area, c.Action, safetext.Line(c.Name))
}

// A Report is every difference between two files.
type Report struct {
	Old, New *describe.Description
	Changes  []Change // never nil
}

// Impact returns that of the gravest change.
func (r *Report) Impact() Impact {
	gravest := None
	for _, change := range r.Changes {
		gravest = max(gravest, change.Impact)
	}
	return gravest
}

// A side is one of the two files.
type side struct {
	describe.File
	*describe.Description
}

type comparison struct {
	ctx      context.Context
	old, new side
	changes  []Change
	err      error // the first failure to read
}

// Files compares two files, which the caller has verified. Of files in
// different formats it compares only metadata, exports, contracts, code and segments.
func Files(ctx context.Context, older, newer describe.File) (*Report, error) {
	c := comparison{ctx: ctx, old: side{older, older.Describe()}, new: side{newer, newer.Describe()}, changes: []Change{}}
	for _, s := range []side{c.old, c.new} {
		if len(s.Problems) > 0 {
			return nil, fmt.Errorf("%s: %s", safetext.Line(s.ID()), s.Problems[0])
		}
	}
	alike := c.old.Format == c.new.Format
	c.metadata()
	if alike {
		c.wit()
	}
	if alike || len(c.old.Exports) > 0 && len(c.new.Exports) > 0 {
		c.exports()
	}
	if c.old.Format != describe.Forest && c.new.Format != describe.Forest {
		c.contract()
	}
	c.code()
	c.segments()
	if alike {
		c.dependencies()
		c.extras()
		c.customSections()
		c.remainder()
	}
	if c.err != nil {
		return nil, c.err
	}
	return &Report{c.old.Description, c.new.Description, c.changes}, nil
}

// A listEntry is the name and the text that a report gives for an element of a list.
type listEntry struct{ name, shown string }

// A rule gives the impact of what can become of the elements of one list.
type rule[T any] struct {
	area           Area
	show           func(T) listEntry
	added, removed Impact                      // None if another list reports them
	changed        func(older, newer T) Impact // None if they are alike; nil if the name is all there is
}

// compareLists pairs elements by key, and records what differs in the order of the keys.
func compareLists[T any](c *comparison, older, newer map[string]T, r rule[T]) {
	keys := slices.AppendSeq(slices.Collect(maps.Keys(older)), maps.Keys(newer))
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		before, was := older[key]
		after, is := newer[key]
		switch {
		case !was && r.added == None, !is && r.removed == None:
		case !was:
			t := r.show(after)
			c.changes = append(c.changes, Change{r.area, Added, t.name, "", t.shown, r.added})
		case !is:
			t := r.show(before)
			c.changes = append(c.changes, Change{r.area, Removed, t.name, t.shown, "", r.removed})
		case r.changed != nil:
			if impact := r.changed(before, after); impact != None {
				t := r.show(after)
				c.changes = append(c.changes, Change{r.area, Changed, t.name, r.show(before).shown, t.shown, impact})
			}
		}
	}
}

// index keys items. Those that share a key are told apart by their order.
func index[T any](items []T, key func(T) string) map[string]T {
	byKey, seen := make(map[string]T, len(items)), make(map[string]int, len(items))
	for _, item := range items {
		k := key(item)
		byKey[fmt.Sprintf("%s\x00%d", k, seen[k])] = item
		seen[k]++
	}
	return byKey
}

// value records a single value, which is absent when empty, if it differs.
func (c *comparison) value(area Area, name, older, newer string, impact Impact) {
	action := Changed
	switch {
	case older == newer:
		return
	case older == "":
		action = Added
	case newer == "":
		action = Removed
	}
	c.changes = append(c.changes, Change{area, action, name, older, newer, impact})
}

func when(differs bool, impact Impact) Impact {
	if differs {
		return impact
	}
	return None
}
