package deps

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/manifest"
)

// A Request is the input of [Plan].
type Request struct {
	Dir      string // the folder that holds the lock
	LockName string // "" for [LockName]
	Manifest *manifest.Manifest

	// Also lists further dependencies that share the lock, such as those of a
	// workspace's other members. A name may come more than once.
	Also []manifest.Dependency

	// OneVersion keeps a pin from coexisting with another version of its name.
	OneVersion bool

	// Add is applied to Manifest first, as [Add] would apply it.
	Add []Addition

	// Update, unless nil, is what [Update] takes: names, or an empty list for all.
	Update []string
}

// Plan resolves as [Resolve], [Add] and [Update] do, for a caller that keeps its
// requirements somewhere other than manifest.toml. It writes nothing. Close the graph when done.
func Plan(ctx context.Context, request Request, opts Options) (*Graph, *Edit, error) {
	s := newSession(request.Dir, opts)
	g, edit, err := s.plan(ctx, request)
	if err != nil {
		_ = s.close()
	}
	return g, edit, err
}

func (s *session) plan(ctx context.Context, request Request) (_ *Graph, _ *Edit, err error) {
	f, edit := newFolder(request), &Edit{}
	s.lockName = request.LockName
	if s.VM != "" {
		vm, err := toolchain.Resolve(s.VM)
		if err != nil {
			return nil, nil, err
		}
		s.VM = vm.VM.String()
	}
	if request.Update != nil {
		if f.update, err = parseUpdate(request.Update); err != nil {
			return nil, nil, err
		}
	}
	for _, addition := range request.Add {
		d, err := s.complete(ctx, f, addition)
		if err != nil {
			return nil, nil, err
		}
		f.manifest, edit.Dependencies = withDependency(f.manifest, d), append(edit.Dependencies, d)
	}
	request.Manifest, request.Add = f.manifest, nil
	g, err := s.resolve(ctx, f)
	if err != nil {
		return nil, nil, err
	}
	g.request = request
	if f.update != nil {
		if err := g.checkUpdated(f.update); err != nil {
			return nil, nil, err
		}
		if edit.HeldBack, err = g.heldBack(); err != nil {
			return nil, nil, err
		}
	}
	edit.Changes, edit.Warnings = g.Changes, g.Warnings
	return g, edit, nil
}

// withDependency returns a copy of m in which d is the entry for its name.
func withDependency(m *manifest.Manifest, d manifest.Dependency) *manifest.Manifest {
	changed := *m
	changed.Dependencies = slices.Clone(m.Dependencies)
	if i, found := findDependency(m.Dependencies, d.Name); found {
		changed.Dependencies[i] = d
	} else {
		changed.Dependencies = slices.Insert(changed.Dependencies, i, d)
	}
	return &changed
}

// withAlso returns m with one entry for each name that asks for all that m and also do.
// Keys are left to the key ring, which has room for several.
func withAlso(m *manifest.Manifest, also []manifest.Dependency) (*manifest.Manifest, error) {
	for _, d := range also {
		if i, found := findDependency(m.Dependencies, d.Name); found {
			other := m.Dependencies[i]
			switch {
			case d.Provided != other.Provided:
				return nil, sentinelError{fmt.Errorf("%s is provided in one place and not in another", d.Name), ErrConflict}
			case d.Digest != nil && other.Digest != nil && *d.Digest != *other.Digest:
				return nil, sentinelError{fmt.Errorf("%s is pinned to both %s and %s", d.Name, other.Digest, d.Digest), ErrConflict}
			}
			d.Requirement = intersect(other.Requirement, d.Requirement)
			d.Digest, d.Key = cmp.Or(other.Digest, d.Digest), cmp.Or(other.Key, d.Key)
		}
		m = withDependency(m, d)
	}
	return m, nil
}

// intersect returns the requirement that admits what both a and b do.
func intersect(a, b string) string {
	switch {
	case b == "*" || slices.Contains(strings.Split(a, ", "), b):
		return a
	case a == "*":
		return b
	}
	return a + ", " + b
}
