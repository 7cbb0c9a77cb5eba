package compiled

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// A Member is one of several packages that are made at once.
type Member struct {
	Label string // its file or folder
	Name  string
	Loads release.Set
}

// Member describes p for [CheckTogether].
func (p *Package) Member() Member { return Member{p.Input.File, p.Manifest.Name, p.Loads} }

// CheckTogether refuses one name twice, and packages that no one release of the VM loads.
func CheckTogether(members []Member) error {
	byName := map[string]Member{}
	shared, narrowest := release.Set(release.Rows()), Member{}
	for _, m := range members {
		// Names that differ only in these ways would share a file.
		key := strings.ToLower(strings.ReplaceAll(m.Name, "/", "-"))
		if first, twice := byName[key]; twice {
			return diag.WithHint(fmt.Errorf("%s and %s are both called %s", first.Label, m.Label, m.Name), "leave one of them out")
		}
		byName[key] = m
		if len(m.Loads) == 0 { // no known release loads it, so nothing can be said
			continue
		}
		remaining := shared.Where(m.Loads.Has)
		if len(remaining) == 0 {
			return diag.WithHint(fmt.Errorf("%s is for Miden VM %s, and %s is for %s", m.Label, m.Loads, narrowest.Label, narrowest.Loads),
				"compile them with one toolchain, or give them to separate commands")
		}
		if len(remaining) < len(shared) {
			shared, narrowest = remaining, m
		}
	}
	return nil
}

// An Index finds packages by the records that name them.
type Index map[mast.Digest][]*Package

// NewIndex lists packages by their Miden digests.
func NewIndex(packages []*Package) Index {
	index := Index{}
	for _, p := range packages {
		for _, digest := range p.Digests {
			index[digest] = append(index[digest], p)
		}
	}
	return index
}

// Meeting returns the package that a record of user names, or nil. The older
// formulas leave the name out, so that several can share a digest.
func (index Index) Meeting(user *Package, record masp.Dependency) (found *Package) {
	for _, p := range index[record.Digest] {
		if p != user && (found == nil || p.Meta.Name == record.Name) {
			found = p
		}
	}
	return found
}

// Order returns items with each after those that it needs, and otherwise as given.
// A cycle is cut where it closes.
func Order[T comparable](items []T, needs func(T) []T) (ordered []T) {
	seen := map[T]bool{}
	var visit func(T)
	visit = func(item T) {
		if seen[item] {
			return
		}
		seen[item] = true
		for _, needed := range needs(item) {
			visit(needed)
		}
		ordered = append(ordered, item)
	}
	for _, item := range items {
		visit(item)
	}
	return ordered
}

// Ordered returns packages with each after those among them that it needs.
func (index Index) Ordered(packages []*Package) []*Package {
	return Order(packages, func(p *Package) (needed []*Package) {
		for _, record := range p.Needs {
			if other := index.Meeting(p, record); other != nil {
				needed = append(needed, other)
			}
		}
		return needed
	})
}
