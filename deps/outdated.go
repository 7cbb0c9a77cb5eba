package deps

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
)

// An Outdated is a package of which a newer version is published.
type Outdated struct {
	Name    string `json:"name"`
	Locked  string `json:"locked"`  // the version that a build uses
	Allowed string `json:"allowed"` // the one that [Update] would take; "" if it would drop the package
	Newest  string `json:"newest"`  // the highest published that is not yanked
	Reason  string `json:"reason"`  // why Newest is not taken; "" if it is
}

// Outdated asks the registry about every package of the graph, except those from paths or inside others.
// It adds a warning to the graph for each that turns out to be yanked.
func (g *Graph) Outdated(ctx context.Context) ([]Outdated, error) {
	request, opts := g.request, g.session.Options
	request.Update, opts.Locked, opts.OpenRegistry = []string{}, false, g.session.registry
	updated, _, err := Plan(ctx, request, opts)
	if err != nil {
		return nil, err
	}
	defer updated.Close()
	current := slices.DeleteFunc(slices.Clone(g.Packages), func(n *Node) bool { return !n.mayBePublished() })
	var names []string
	for _, n := range current {
		names = append(names, n.Name)
	}
	if err := updated.candidates.list(slices.Compact(names)); err != nil {
		return nil, err
	}
	g.warnOfYanks() // the registry has been asked now
	g.Warnings = withoutRepeats(g.Warnings)
	var list []Outdated
	for _, n := range current {
		entry, err := updated.compareWithNewest(n, updated.successor(n))
		if err != nil {
			return nil, err
		}
		if entry != nil {
			list = append(list, *entry)
		}
	}
	return list, nil
}

func (n *Node) mayBePublished() bool { return n.Source == FromRegistry || n.Source == FromVendor }

// successor returns the package of g that takes the place of old, which is of another graph, or nil.
func (g *Graph) successor(old *Node) *Node {
	if n := g.sharedNode(old.Name); n != nil && old.shared {
		return n
	}
	var last *Node
	for _, n := range g.Packages {
		if n.Digest == old.Digest {
			return n
		} else if n.Name == old.Name {
			last = n
		}
	}
	return last
}

// heldBack lists the newer versions that an update left because of a requirement.
// The graph's warnings already name those that were refused.
func (g *Graph) heldBack() (list []Outdated, _ error) {
	passed := g.passedOver(g.candidates)
	for _, n := range g.Packages {
		if !n.shared || !n.mayBePublished() || !g.folder.update.covers(n.Name) || g.folder.update.versions[n.Name] != "" {
			continue
		}
		entry, err := g.compareWithNewest(n, n)
		if err != nil {
			return nil, err
		}
		if entry != nil && (passed[n.Name] == nil || passed[n.Name].Version.Original() != entry.Newest) {
			list = append(list, *entry)
		}
	}
	return list, nil
}

// compareWithNewest returns nil if locked is as new as can be. g is an updated graph, and allowed is of it.
func (g *Graph) compareWithNewest(locked, allowed *Node) (*Outdated, error) {
	newest, err := g.candidates.newestAbove(locked.described)
	if err != nil {
		return nil, err
	}
	if newest == nil && (allowed == nil || allowed.Version == locked.Version) {
		return nil, nil
	}
	entry := &Outdated{Name: locked.Name, Locked: locked.Version}
	if allowed == nil {
		entry.Newest, entry.Reason = newest.Version.Original(), "nothing needs it after an update"
		return entry, nil
	}
	entry.Allowed, entry.Newest = allowed.Version, allowed.Version
	if newest != nil && newestFirst(newest, allowed.described) < 0 {
		entry.Newest = newest.Version.Original()
		entry.Reason, err = g.whyNot(newest, allowed)
	}
	return entry, err
}

// newestAbove returns the highest version above p that is published and not
// yanked, or nil. A pre-release counts only above a pre-release.
func (cs *candidateSource) newestAbove(p *solver.Package) (*solver.Package, error) {
	for _, newer := range cs.session.listed(p.Name) {
		if newestFirst(newer, p) >= 0 {
			break
		}
		if newer.Version.Prerelease() != "" && p.Version.Prerelease() == "" {
			continue
		}
		if err := cs.Describe([]*solver.Package{newer}); err != nil {
			return nil, err
		}
		if cs.session.isAbsent(newer) {
			continue
		}
		if yanked, err := cs.judgeYank(newer); err != nil || yanked == nil {
			return newer, err
		}
	}
	return nil, nil
}

// whyNot says why the graph has chosen rather than newest.
func (g *Graph) whyNot(newest *solver.Package, chosen *Node) (string, error) {
	cs := g.candidates
	if refused := cs.refused[newest]; refused != nil {
		return refused.reason, nil
	}
	if refused, err := cs.judgeSource(newest); err != nil {
		return "", err
	} else if refused != nil {
		return refused.reason, nil
	}
	for _, n := range g.nodes() {
		for _, e := range n.Edges {
			switch {
			case e.To != chosen:
			case e.Digest != nil && (!chosen.shared || g.folder.oneVersion):
				return n.ID() + " pins it", nil
			case e.Digest == nil && !dependency.Admits(e.Requirement, newest.Version.Original()):
				return fmt.Sprintf("%s requires %q", n.ID(), e.Requirement), nil
			}
		}
	}
	return "what it needs cannot be met beside the other packages", nil
}
