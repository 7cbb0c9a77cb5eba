package deps

import (
	"errors"
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
)

// maxListed is how many of a kind one message names.
const maxListed = 5

// listSome joins the first few items, and counts the rest.
func listSome(items []string, separator string) string {
	if more := len(items) - maxListed; more > 0 {
		return strings.Join(items[:maxListed], separator) + fmt.Sprintf("%sand %d more", separator, more)
	}
	return strings.Join(items, separator)
}

// reportMissing warns of each dependency that was found nowhere, or fails if it may not be missing.
func (g *Graph) reportMissing(sh *shelf) error {
	var faults []string
	for _, n := range g.nodes() {
		for _, e := range n.Edges {
			mustEmbed := n.Embedded || n == g.Root && e.Vendored
			// What a path dependency lacks is reported once, by the outermost folder.
			if e.To != nil || !mustEmbed && g.folder.outer != nil {
				continue
			}
			subject := "dependency " + solver.Describe(e.Dependency)
			if n != g.Root {
				subject += " of " + n.ID()
			}
			switch text := subject + " was found nowhere"; {
			case n.Source == FromNested:
				g.Warnings = append(g.Warnings, subject+" is not vendored beside it")
			case mustEmbed:
				faults = append(faults, text+", so it cannot be vendored: "+sh.describeOffers(e.Dependency))
			case g.session.Strict || g.session.Locked:
				faults = append(faults, text+": "+sh.describeOffers(e.Dependency))
			default:
				g.Warnings = append(g.Warnings, text+": "+sh.describeOffers(e.Dependency))
			}
		}
	}
	if len(faults) == 0 {
		return nil
	}
	return notFound(listSome(faults, "\n"))
}

func notFound(text string) error {
	return diag.WithHint(marked{errors.New(text), ErrNotFound},
		"publish it, name its registry with --registry, give it a `path`, or put its .mpkg file in etc/vendor")
}

// describeOffers says what there is instead of d, once the registry has been asked.
func (sh *shelf) describeOffers(d manifest.Dependency) string {
	offers, _ := sh.Versions(d.Name)
	r, _ := sh.session.registry()
	if len(offers) == 0 {
		return fmt.Sprintf("registry %s has no package of that name", r)
	}
	for _, p := range offers {
		if d.Digest == nil || p.Pending || !admits(d.Requirement, p.Version) {
			continue
		}
		if h := sh.held[p.Digest]; h != nil {
			return fmt.Sprintf("%s has the digest %s", h.location, p.Digest)
		} else if spells(d.Requirement, p) {
			return fmt.Sprintf("%s in registry %s has the digest %s", p.ID(), r, p.Digest)
		}
	}
	return fmt.Sprintf("%s (registry %s)", solver.DescribeOffers(d, offers), r)
}
