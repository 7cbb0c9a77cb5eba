package deps

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// This file holds what a lock promises beyond the choice of versions: a locked
// version never takes other bytes, and a locked name never moves to another source.
// A registry is known by its content and not by its address. It is a package's
// source if it has the locked bytes, so a mirror serves and an impostor does not.

func (cs *candidateSource) isLocked(p *solver.Package) bool {
	return slices.ContainsFunc(cs.locked[p.Name], func(e lockfile.Entry) bool { return e.Digest == p.Digest })
}

// isAskedFor reports whether the user named this very package, by its version in
// an update or by its digest in a manifest.
func (cs *candidateSource) isAskedFor(p *solver.Package) bool {
	return cs.update.covers(p.Name) && cs.update.versions[p.Name] == p.Version.Original() || cs.session.ownPins[p.Digest]
}

// checkLockedBytes fails if p is a locked version with another digest.
func (cs *candidateSource) checkLockedBytes(p *solver.Package) error {
	if cs.isLocked(p) || cs.isAskedFor(p) {
		return nil
	}
	for _, e := range cs.locked[p.Name] {
		if e.Version == p.Version.Original() {
			return cs.otherBytesError(e, p)
		}
	}
	return nil
}

func (cs *candidateSource) otherBytesError(e lockfile.Entry, found *solver.Package) error {
	err := sentinelError{fmt.Errorf("%s is locked to the digest %s, but %s has it as %s", e.ID(), e.Digest, cs.describePlace(found), found.Digest), ErrLockBroken}
	if cs.local[found.Digest] != nil {
		return diag.WithHint(err, "restore that file, or delete it and run `midenpkg vendor`")
	}
	return diag.WithHint(err, "a published version never changes, so this is another registry or it was tampered with; %s", nameTheRegistry(e))
}

func nameTheRegistry(e lockfile.Entry) string {
	if e.IsFromServer() {
		return "run the command again with --registry " + e.Source
	}
	return "name the registry that the lock was made from with --registry"
}

// describePlace names the file or the registry that offers p.
func (cs *candidateSource) describePlace(p *solver.Package) string {
	if local := cs.local[p.Digest]; local != nil {
		return safetext.Line(local.location)
	}
	return "registry " + cs.session.registryName(p.Name)
}

// judgeSource refuses a new version that is not from where the folder has that name from.
func (cs *candidateSource) judgeSource(p *solver.Package) (*refusal, error) {
	if cs.isAskedFor(p) || cs.folder.outermost().added[p.Name].Requirement != "" {
		return nil, nil
	}
	if cs.local[p.Digest] != nil {
		return cs.judgeVendorFile(p)
	}
	earlier := cs.locked[p.Name]
	if len(earlier) == 0 && cs.update.covers(p.Name) {
		for _, file := range cs.preferred[p.Name] {
			if !cs.isPath(file) {
				earlier = append(earlier, lockfile.Entry{Name: file.Name, Version: file.Version.Original(), Digest: file.Digest})
			}
		}
	}
	var refused *refusal
	for _, e := range earlier {
		published, err := cs.published(e.Name, e.Version)
		if err != nil {
			return nil, err
		}
		isMirror := published != nil && published.Digest == e.Digest
		fromVendor := e.Source == lockfile.SourceVendor || e.Source == "" && !isMirror && cs.local[e.Digest] != nil
		switch {
		case isMirror && (!fromVendor || cs.update.names(p.Name)):
			return nil, nil
		case isMirror:
			refused = otherSource(p, "%s came from etc/vendor; registry %s has the same package, and `midenpkg update %s` follows it there", e.ID(), cs.session.registryName(p.Name), p.Name)
		case fromVendor:
			refused = otherSource(p, "%s came from etc/vendor, and the package of that name in registry %s may be someone else's", e.ID(), cs.session.registryName(p.Name))
		case published != nil:
			return nil, cs.otherBytesError(e, published)
		default:
			refused = otherSource(p, "registry %s does not have the locked %s, so it is not where that came from", cs.session.registryName(p.Name), e.ID())
			refused.err = diag.WithHint(refused.err, "%s", nameTheRegistry(e))
		}
	}
	return refused, nil
}

// judgeVendorFile lets a file replace a package from a registry only if the registry has it too.
func (cs *candidateSource) judgeVendorFile(p *solver.Package) (*refusal, error) {
	locked := cs.locked[p.Name]
	if len(locked) == 0 || slices.ContainsFunc(locked, func(e lockfile.Entry) bool { return !e.IsFromRegistry() }) {
		return nil, nil
	}
	published, err := cs.published(p.Name, p.Version.Original())
	if err != nil || published != nil && published.Digest == p.Digest {
		cs.alsoPublished[p.Digest] = true
		return nil, err
	}
	return otherSource(p, "%s came from a registry, and registry %s does not have the package in %s", locked[0].ID(), cs.session.registryName(p.Name), cs.describePlace(p)), nil
}

func otherSource(p *solver.Package, format string, args ...any) *refusal {
	reason := fmt.Sprintf(format, args...)
	return &refusal{reason: reason, err: sentinelError{fmt.Errorf("%s is not taken: %s", p.ID(), reason), ErrLockBroken}}
}

// published returns what the registry has under a name and version, or nil.
func (cs *candidateSource) published(name, version string) (*solver.Package, error) {
	m, err := cs.session.metadata(cs.ctx, name, version)
	if errors.Is(err, registry.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &solver.Package{Name: name, Version: parseVersion(version), Digest: m.Digest}, nil
}

// checkStillLocked fails if a dependency that was found nowhere would take its entry out of the lock.
func (g *Graph) checkStillLocked(cs *candidateSource, e Edge, problem string) error {
	for _, entry := range cs.locked[e.Name] {
		if !slices.ContainsFunc(g.Packages, func(n *Node) bool { return n.Name == entry.Name && (n.Digest == entry.Digest || n.shared) }) {
			err := sentinelError{fmt.Errorf("%s\n  %s stays locked", problem, entry.ID()), ErrNotFound}
			if entry.Source == lockfile.SourceVendor {
				return diag.WithHint(err, "restore its file in etc/vendor, or correct the requirement")
			}
			return diag.WithHint(err, "correct the requirement, or %s", nameTheRegistry(entry))
		}
	}
	return nil
}

// recordSources gives each package the source that the lock is to hold. One that
// is locked already keeps its own, so that using a mirror changes no lock.
func (g *Graph) recordSources(cs *candidateSource) {
	for _, n := range g.Packages {
		if n.Source != FromRegistry && n.Source != FromVendor {
			continue
		}
		locked := cs.locked[n.Name]
		if i := slices.IndexFunc(locked, func(e lockfile.Entry) bool { return e.Digest == n.Digest }); i >= 0 {
			n.lockSource = locked[i].Source
			continue
		}
		n.lockSource = lockfile.SourceVendor
		if n.Source == FromRegistry || cs.alsoPublished[n.Digest] {
			n.lockSource = lockfile.SourceRegistry
			// A folder's path means nothing on another machine.
			if location := g.session.registryName(n.Name); strings.Contains(location, "://") && lockfile.IsSource(location) {
				n.lockSource = location
			}
		}
		if len(locked) > 0 && locked[0].Source != "" && locked[0].Source != n.lockSource && g.folder.outer == nil {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s has the source %q, and %s had %q", n.ID(), n.lockSource, locked[0].ID(), locked[0].Source))
		}
	}
}
