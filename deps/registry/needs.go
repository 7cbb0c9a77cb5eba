package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
)

// Unmet returns the dependencies of m that are not provided and that no published
// version meets. It is an error if a pin's own version is published with other
// bytes, since the pin can then never be met.
func (r *Registry) Unmet(ctx context.Context, m *manifest.Manifest) (unmet []manifest.Dependency, err error) {
	for _, d := range m.Dependencies {
		if dependency.IsProvided(d) {
			continue
		}
		found, err := r.For(d.Name).meet(ctx, d)
		if err != nil {
			return nil, err
		}
		if found.by == nil && found.other != nil && found.other.Version == d.Requirement {
			return nil, r.For(d.Name).unmetPin(d, found.other)
		}
		if found.by == nil {
			unmet = append(unmet, d)
		}
	}
	return unmet, nil
}

// A meeting is what a registry has for a dependency.
type meeting struct {
	by    *Metadata // meets it
	other *Metadata // meets its requirement, but is yanked or is not what it pins
}

func (r *Registry) meet(ctx context.Context, d manifest.Dependency) (found meeting, err error) {
	if d.Digest != nil { // a pin usually names its version, and the list of tags may be stale
		m, err := r.lookUp(ctx, d.Name, d.Requirement)
		if err == nil && m.Digest == *d.Digest {
			return meeting{by: m}, nil
		}
		found.other = m
	}
	found.by, err = r.newest(ctx, d.Name, func(version string) bool { return dependency.Admits(d.Requirement, version) }, func(m *Metadata) (bool, error) {
		if found.other == nil {
			found.other = m
		}
		if d.Digest != nil {
			return m.Digest == *d.Digest, nil
		}
		yank, err := r.yankOf(ctx, m)
		return yank == nil, err
	})
	return found, err
}

func (r *Registry) unmetPin(d manifest.Dependency, other *Metadata) error {
	if other != nil {
		return diag.WithHint(fmt.Errorf("the package pins %s to %s, and registry %s holds %s as %s", d.Name, d.Digest, r, other.ID(), other.Digest),
			"publish the changed dependency under a new version, and build against that")
	}
	return diag.WithHint(fmt.Errorf("the package pins %s %q to %s, which registry %s does not have", d.Name, d.Requirement, d.Digest, r),
		"publish that first, or in the same command; if the VM's host supplies it, mark it `provided = true`")
}

// checkDependencies refuses a pin that the package's users could not meet, and warns of any other such dependency.
func (u *Upload) checkDependencies(ctx context.Context, all *Registry, earlier []*Upload, allowUnmetPins bool) error {
	if records, err := maspconv.UnmetRecords(u.pkg); err != nil {
		return err
	} else if len(records) > 0 && !allowUnmetPins {
		return diag.WithHint(fmt.Errorf("its code was compiled against %.80q with Miden digest %s, which it does not pin, so its users would not get that package", records[0].Name, records[0].Digest),
			"give both .masp files to `midenpkg build`; in a folder, run `midenpkg add NAME@VERSION --pin` for that package, or mark it `provided = true`")
	}
	for _, d := range u.metadata.Dependencies {
		if dependency.IsProvided(d) || slices.ContainsFunc(earlier, func(e *Upload) bool { return dependency.MetBy(d, e.pkg) }) {
			continue
		}
		r := all.For(d.Name)
		if namespaceOf(d.Name) == namespaceOf(u.metadata.Name) {
			r = u.Registry
		}
		found, err := r.meet(ctx, d)
		if err != nil && !errors.Is(err, httpclient.ErrDenied) { // some registries deny what they do not have
			return err
		}
		switch {
		case found.by != nil:
		case d.Digest != nil && !allowUnmetPins:
			return errors.Join(r.unmetPin(d, found.other), err)
		default:
			u.warnf("registry %s has nothing that meets the dependency %s %q; publish that too, or mark it `provided = true` if the VM's host supplies it", r, d.Name, d.Requirement)
		}
	}
	return nil
}
