package deps

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// maxListed is how many of a kind one message names.
const maxListed = 5

// reportMissing warns of each dependency that was found nowhere, or fails if it may not be missing.
func (g *Graph) reportMissing(cs *candidateSource) error {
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
				faults = append(faults, text+", so it cannot be vendored: "+cs.describeOffers(e.Dependency))
			case g.session.Strict || g.session.Locked:
				faults = append(faults, text+": "+cs.describeOffers(e.Dependency))
			default:
				g.Warnings = append(g.Warnings, text+": "+cs.describeOffers(e.Dependency))
			}
		}
	}
	if len(faults) == 0 {
		return nil
	}
	return notFound(diag.Abridge(faults, maxListed, "\n"))
}

func notFound(text string) error {
	return diag.WithHint(sentinelError{errors.New(text), ErrNotFound},
		"publish it, name its registry with --registry, give it a `path`, or put its .mpkg file in etc/vendor")
}

// describeOffers says what there is instead of d, once the registry has been asked.
func (cs *candidateSource) describeOffers(d manifest.Dependency) string {
	offers, _ := cs.Versions(d.Name)
	r, _ := cs.session.registry()
	if len(offers) == 0 {
		return fmt.Sprintf("registry %s has no package of that name", r)
	}
	for _, p := range offers {
		if d.Digest == nil || p.Pending || !dependency.Admits(d.Requirement, p.Version.Original()) {
			continue
		}
		if local := cs.local[p.Digest]; local != nil {
			return fmt.Sprintf("%s has the digest %s", local.location, p.Digest)
		} else if namesVersion(d.Requirement, p) {
			return fmt.Sprintf("%s in registry %s has the digest %s", p.ID(), r, p.Digest)
		}
	}
	return fmt.Sprintf("%s (registry %s)", solver.DescribeOffers(d, offers), r)
}
