package deps

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A refusal is why a version that a requirement admits is passed over.
type refusal struct {
	reason string // for the warning, where another version is taken; "" for none
	err    error  // for where no other version will do; nil if this one is then taken after all
}

// usable is asked about every package before the solver may choose it, so each
// rule on what may enter a graph is applied here. An error ends the resolution.
func (cs *candidateSource) usable(p *solver.Package, pinned bool) (bool, error) {
	if cs.tolerated[p] {
		return true, nil
	}
	refused, err := cs.judge(p, pinned)
	if refused != nil {
		cs.refused[p] = refused
	}
	return refused == nil, err
}

func (cs *candidateSource) judge(p *solver.Package, pinned bool) (*refusal, error) {
	if cs.session.isAbsent(p) {
		return &refusal{}, nil
	}
	if local := cs.local[p.Digest]; local != nil && local.described.ID() != p.ID() {
		return nil, sharedDigestError(p.ID(), p.Digest, local.described)
	}
	// Where an update names a version, the solver rules out the others itself.
	if cs.isPath(p) || !pinned && cs.update.covers(p.Name) && cs.update.versions[p.Name] != "" && !cs.isAskedFor(p) {
		return nil, nil
	}
	if err := cs.checkLockedBytes(p); err != nil {
		return nil, err
	}
	// A locked package stays until the user moves it. If it lacks a signature,
	// that is an error later, since a registry could otherwise force a downgrade.
	_, added := cs.folder.outermost().added[p.Name]
	if cs.isLocked(p) && !cs.update.covers(p.Name) && !added {
		return nil, nil
	}
	if !pinned && !cs.isLocked(p) {
		if refused, err := cs.judgeSource(p); refused != nil || err != nil {
			return refused, err
		}
	}
	unsuited, err := cs.judgeRelease(p, pinned)
	if err != nil || unsuited != nil && unsuited.err != nil {
		return unsuited, err
	}
	if refused, err := cs.judgeSignatures(p); refused != nil || err != nil {
		return refused, err
	}
	return unsuited, nil
}

func (cs *candidateSource) judgeSignatures(p *solver.Package) (*refusal, error) {
	keys, err := cs.session.requiredKeys(cs.folder, p.Name)
	if err != nil || len(keys) == 0 {
		return nil, err
	}
	n := newNode(p, FromRegistry)
	if local := cs.local[p.Digest]; local != nil {
		n.Package, n.Source, n.Location = local.pkg, local.source, local.location
	}
	_, unsigned := cs.session.requiredSignatures(cs.ctx, cs.folder, n)
	if !lacksSignature(unsigned) {
		return nil, unsigned
	}
	// A registry that does not answer is no reason to take an older version.
	r, err := cs.session.registry()
	if err == nil {
		_, err = r.Signatures(cs.ctx, n.Name, n.Version)
	}
	if err != nil && !errors.Is(err, registry.ErrNotFound) {
		return nil, unsigned
	}
	if n.Source == FromRegistry {
		unsigned = diag.WithHint(unsigned, "`midenpkg info %s` shows who signed each version; its publisher can sign this one and publish it again", p.Name)
	}
	return &refusal{reason: "it lacks the required signature", err: unsigned}, nil
}

// judgeRelease goes by what the registry says of a published version: its yank, and the VM that it needs.
func (cs *candidateSource) judgeRelease(p *solver.Package, pinned bool) (*refusal, error) {
	m := cs.session.metadataOf(p)
	if m == nil {
		return nil, nil
	}
	if refused := cs.judgeRequiredVM(m); refused != nil {
		return refused, nil
	}
	if pinned || cs.isAskedFor(p) {
		return nil, nil
	}
	if refused, err := cs.judgeYank(p); refused != nil || err != nil {
		return refused, err
	}
	return cs.judgeOwnCode(m), nil
}

// tolerate gives up the refusals behind a conflict that are only preferences, and reports whether there were any.
func (cs *candidateSource) tolerate(conflict *solver.Conflict) (found bool) {
	for _, p := range conflict.Refused {
		// An absent version is no longer on offer once it is known to be so.
		if cs.refused[p].err == nil && !cs.session.isAbsent(p) {
			cs.tolerated[p] = true
		}
		found = found || cs.refused[p].err == nil
	}
	return found
}

// explainRefusals reports the newest refused version behind a conflict, and names the others.
func (cs *candidateSource) explainRefusals(refused []*solver.Package) error {
	refused = slices.SortedStableFunc(slices.Values(refused), newestFirst)
	err := cs.refused[refused[0]].err
	var others []string
	for _, p := range refused[1:] {
		others = append(others, fmt.Sprintf("%s is passed over too: %s", p.ID(), cs.refused[p].reason))
	}
	if len(others) == 0 {
		return err
	}
	return fmt.Errorf("%w\n  %s", err, diag.Abridge(others, maxListed, "\n  "))
}

// passedOver returns, by name, the newest refused version that is above the one in the graph.
func (g *Graph) passedOver(cs *candidateSource) map[string]*solver.Package {
	newest := map[string]*solver.Package{}
	for p, refused := range cs.refused {
		n := g.sharedNode(p.Name)
		if n == nil || refused.reason == "" || cs.tolerated[p] || newestFirst(p, n.described) >= 0 {
			continue
		}
		if other := newest[p.Name]; other == nil || newestFirst(p, other) < 0 {
			newest[p.Name] = p
		}
	}
	return newest
}

func (g *Graph) warnOfPassedOver(cs *candidateSource) {
	passed := g.passedOver(cs)
	for _, name := range slices.Sorted(maps.Keys(passed)) {
		g.Warnings = append(g.Warnings, cs.describePassedOver(passed[name], g.sharedNode(name).described))
	}
}

func (cs *candidateSource) describePassedOver(p, chosen *solver.Package) string {
	return fmt.Sprintf("%s is passed over for %s: %s", p.ID(), chosen.Version.Original(), cs.refused[p].reason)
}

// metadataOf returns what the registry said of p, or nil if p is not from its listing.
func (s *session) metadataOf(p *solver.Package) *registry.Metadata {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.described[p]
}

// isAbsent reports whether p is listed but is no package, as a container image under a version's tag is.
func (s *session) isAbsent(p *solver.Package) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	m, asked := s.described[p]
	return asked && m == nil
}
