package solver

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	// maxChainLines keeps an explanation on about one screen.
	maxChainLines = 40
	// maxListed is how many versions are named one by one.
	maxListed = 4
)

// A Conflict explains why there is no solution, by the facts that together rule one out.
type Conflict struct {
	Chain     []string              // who needs what, indented from the root down
	Cycles    []string              // such as "a@1.0.0 -> b@2.0.0 -> a@1.0.0"
	Contested []string              // names that are wanted in different versions
	Requested []*Package            // entries of Problem.Requested
	Refused   []*Package            // versions that Problem.Usable ruled out
	Single    []string              // names that Problem.OneVersion allows no second version of
	Unmatched []manifest.Dependency // dependencies that nothing on offer meets
	Through   []string              // the root's own dependencies among all these
}

func (c *Conflict) Error() string {
	headline := "the dependencies cannot all be met"
	if len(c.Cycles) > 0 && len(c.Contested)+len(c.Unmatched)+len(c.Requested) == 0 {
		headline = "the dependencies form a cycle"
	}
	lines := slices.Clone(c.Chain)
	for _, cycle := range c.Cycles {
		lines = append(lines, "cycle: "+cycle)
	}
	if len(lines) > maxChainLines {
		lines = append(lines[:maxChainLines], fmt.Sprintf("and %d more", len(lines)-maxChainLines))
	}
	return headline + ":\n  " + strings.Join(lines, "\n  ")
}

// explain gathers the given facts from which the empty rule was derived.
func (s *search) explain(final *rule) *Conflict {
	c := &Conflict{}
	needs := map[*variable][]*need{}
	seen := map[*rule]bool{nil: true}
	for stack := []*rule{final}; len(stack) > 0; {
		r := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen[r] {
			continue
		}
		seen[r], stack = true, append(stack, r.parents[:]...)
		switch {
		case r.need != nil:
			needs[r.need.from] = withNeed(needs[r.need.from], *r.need)
		case r.requested != nil:
			c.Requested = append(c.Requested, r.requested)
		case r.refused != nil:
			c.Refused = append(c.Refused, r.refused)
		case r.single != "":
			c.Single = append(c.Single, r.single)
		case r.cycle != nil:
			c.Cycles = append(c.Cycles, describeCycle(r.cycle))
			if first := r.cycle[0]; first.from == s.root {
				c.Through = append(c.Through, first.dependency.Name)
			}
		}
	}
	for _, n := range needs[s.root] {
		c.Through = append(c.Through, n.dependency.Name)
	}
	slices.Sort(c.Through)
	c.Contested = contested(needs)
	c.addChain(s.root, needs, 0)
	// Versions can be ruled out for the sake of packages that no chain passes through.
	for _, v := range slices.SortedFunc(maps.Keys(needs), func(a, b *variable) int { return a.serial - b.serial }) {
		c.addChain(v, needs, 0)
	}
	return c
}

// withNeed adds n, or its versions if the list has that dependency already.
func withNeed(needs []*need, n need) []*need {
	for _, known := range needs {
		if edgeOf(known.dependency) == edgeOf(n.dependency) {
			known.versions = known.versions.or(n.versions)
			return needs
		}
	}
	return append(needs, &n)
}

func contested(needs map[*variable][]*need) (names []string) {
	first := map[*variable]*need{}
	disputed := map[string]bool{}
	for _, list := range needs {
		for _, n := range list {
			if other := first[n.target]; other == nil {
				first[n.target] = n
			} else if other.from != n.from && !n.target.pinned {
				disputed[n.target.name] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(disputed))
}

// addChain writes what v needs, and below each line what that in turn needs.
func (c *Conflict) addChain(v *variable, needs map[*variable][]*need, depth int) {
	own := needs[v]
	delete(needs, v)
	slices.SortFunc(own, func(a, b *need) int {
		return cmp.Or(strings.Compare(a.dependency.Name, b.dependency.Name), a.versions.first()-b.versions.first())
	})
	for i, n := range own {
		c.Chain = append(c.Chain, strings.Repeat("  ", min(depth, maxChainLines))+n.describe())
		if n.firstMatch < 0 {
			c.Unmatched = append(c.Unmatched, n.dependency)
		}
		if i+1 == len(own) || own[i+1].target != n.target {
			c.addChain(n.target, needs, depth+1)
		}
	}
}

func (n *need) describe() string {
	text := fmt.Sprintf("%s needs %s", n.describeFrom(), Describe(n.dependency))
	if n.firstMatch < 0 {
		text += ", but " + DescribeOffers(n.dependency, n.target.offers)
	}
	return text
}

func (n *need) describeFrom() string {
	var versions []*Package
	for i, p := range n.from.offers {
		if n.versions.has(i) {
			versions = append(versions, p)
		}
	}
	if len(versions) == 1 {
		return versions[0].ID()
	}
	return fmt.Sprintf("%s (%s)", n.from.name, listVersions(versions))
}

func describeCycle(cycle []*need) string {
	var steps []string
	for _, n := range cycle {
		steps = append(steps, n.describeFrom())
	}
	return strings.Join(append(steps, cycle[0].from.name), " -> ")
}

// Describe writes a dependency for a message: its name, requirement and pin.
func Describe(d manifest.Dependency) string {
	text := fmt.Sprintf("%s %q", d.Name, d.Requirement)
	if d.Digest != nil {
		text += fmt.Sprintf(" pinned to %.14s...", d.Digest)
	}
	return text
}

// DescribeOffers says what there is instead of a dependency that nothing meets.
func DescribeOffers(d manifest.Dependency, offers []*Package) string {
	switch {
	case d.Digest != nil && len(offers) == 1 && offers[0].Digest == *d.Digest:
		return "that digest is " + offers[0].ID()
	case d.Digest != nil:
		return "no version that the requirement admits has that digest"
	case len(offers) == 0:
		return "no package of that name was found"
	}
	return "only " + listVersions(offers) + " could be found"
}

func listVersions(packages []*Package) string {
	var versions []string
	for _, p := range slices.SortedFunc(slices.Values(packages), func(a, b *Package) int { return semreq.Compare(a.Version, b.Version) }) {
		versions = append(versions, p.Version.Original())
	}
	if versions = slices.Compact(versions); len(versions) > maxListed {
		return fmt.Sprintf("%d versions from %s to %s", len(versions), versions[0], versions[len(versions)-1])
	}
	return strings.Join(versions, ", ")
}
