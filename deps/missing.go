package deps

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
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
			if e.To != nil || e.Provided || !mustEmbed && g.folder.outer != nil {
				continue
			}
			subject := "dependency " + solver.Describe(e.Dependency)
			if n != g.Root {
				subject += " of " + n.ID()
			}
			if n.Source == FromNested {
				g.Warnings = append(g.Warnings, subject+" is not vendored beside it")
				continue
			}
			if err := cs.checkPin(n.ID(), e.Dependency, n == g.Root); err != nil {
				return err
			}
			keys, err := g.session.requiredKeys(g.folder, e.Name)
			if err != nil {
				return err
			}
			text, offers := subject+" was found nowhere", cs.describeOffers(e.Dependency)
			if err := g.checkStillLocked(cs, e, text+": "+offers); err != nil {
				return err
			}
			switch {
			case mustEmbed:
				faults = append(faults, text+", so it cannot be vendored: "+offers)
			case len(keys) > 0:
				faults = append(faults, fmt.Sprintf("%s, so it has no signature by key %s: %s", text, keys[0].ID(), offers))
			case g.session.Strict || g.session.Locked:
				faults = append(faults, text+": "+offers)
			default:
				g.Warnings = append(g.Warnings, text+": "+offers)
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
		"publish it, name its registry with --registry, or put its .mpkg file in etc/vendor; a manifest.toml can also give it a `path`")
}

// checkPin fails if a pin that nothing meets is wrong rather than merely absent:
// it holds a Miden digest, or the version that it names is at hand with another digest.
func (cs *candidateSource) checkPin(from string, d manifest.Dependency, own bool) error {
	if d.Digest == nil {
		return nil
	}
	candidates := slices.Concat(cs.knownByName[d.Name], cs.session.listed(d.Name))
	for _, p := range candidates {
		if !cs.hasMidenDigest(p, *d.Digest) {
			continue
		}
		err := sentinelError{fmt.Errorf("%s pins %s to %s, which is the Miden digest of %s; a pin holds the digest of the .mpkg file, which is %s",
			from, d.Name, d.Digest, p.ID(), p.Digest), ErrConflict}
		if own {
			return diag.WithHint(err, "run `midenpkg add %s --pin`", p.ID())
		}
		return err
	}
	for _, p := range candidates {
		if !p.Pending && namesVersion(d.Requirement, p) {
			err := sentinelError{fmt.Errorf("%s pins %s to the digest %s, but %s has it as %s", from, p.ID(), d.Digest, cs.describeHolder(p), p.Digest), ErrConflict}
			return diag.WithHint(err, "get the pinned package: name its registry with --registry, or put its .mpkg file in etc/vendor")
		}
	}
	return nil
}

// hasMidenDigest reports whether the Miden tools know p by that digest.
func (cs *candidateSource) hasMidenDigest(p *solver.Package, digest manifest.Digest) bool {
	if local := cs.local[p.Digest]; local != nil {
		identity, err := maspconv.Identify(local.pkg)
		return err == nil && identity.Digest != nil && manifest.Digest(*identity.Digest) == digest
	}
	m := cs.session.metadataOf(p)
	return m != nil && m.MidenDigest != nil && manifest.Digest(*m.MidenDigest) == digest
}

func (cs *candidateSource) describeHolder(p *solver.Package) string {
	if cs.known[p.Digest] == p && cs.local[p.Digest] == nil {
		return "the lock"
	}
	return cs.describePlace(p)
}

// describeOffers says what there is instead of d, once the registry has been asked.
func (cs *candidateSource) describeOffers(d manifest.Dependency) string {
	offers, _ := cs.Versions(d.Name)
	location := cs.session.registryName(d.Name)
	if len(offers) == 0 {
		text := fmt.Sprintf("registry %s has no package of that name", location)
		if near := cs.nearName(d.Name); near != "" {
			text += fmt.Sprintf("; did you mean %s?", near)
		}
		return text
	}
	for _, p := range offers {
		if d.Digest != nil && cs.local[p.Digest] != nil && dependency.Admits(d.Requirement, p.Version.Original()) {
			return fmt.Sprintf("%s has the digest %s", cs.describePlace(p), p.Digest)
		}
	}
	return fmt.Sprintf("%s (registry %s)", solver.DescribeOffers(d, offers), location)
}

// nearName returns the name that was probably meant, or "".
func (cs *candidateSource) nearName(name string) string {
	if r, err := cs.session.registry(); err == nil {
		if near := r.Suggest(cs.ctx, name); near != "" {
			return near
		}
	}
	names := slices.Collect(maps.Keys(cs.knownByName))
	slices.Sort(names)
	return diag.Suggest(name, slices.DeleteFunc(names, func(other string) bool { return other == name }))
}
