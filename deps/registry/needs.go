package registry

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

// Unmet returns the dependencies of m that no version published here meets, as
// may be right for what the VM's host provides. It is an error if a pin's own
// version is published with other bytes, since the pin can then never be met.
func (r *Registry) Unmet(ctx context.Context, m *manifest.Manifest) (unmet []manifest.Dependency, err error) {
	for _, d := range m.Dependencies {
		met, err := r.meets(ctx, d)
		if err != nil {
			return nil, err
		}
		if !met {
			unmet = append(unmet, d)
		}
	}
	return unmet, nil
}

func (r *Registry) meets(ctx context.Context, d manifest.Dependency) (bool, error) {
	requirement, err := semreq.Parse(d.Requirement)
	if err != nil {
		return false, err
	}
	versions, err := r.Versions(ctx, d.Name)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return false, err
	}
	var taken error
	for _, text := range slices.Backward(versions) {
		if version, _ := semreq.ParseVersion(text); !requirement.Admits(version) {
			continue
		}
		if d.Digest == nil {
			return true, nil
		}
		published, err := r.Metadata(ctx, d.Name, text)
		if err != nil || published.Digest == *d.Digest {
			return err == nil, err
		}
		if text == d.Requirement {
			taken = diag.WithHint(fmt.Errorf("the package pins %s to %s, and registry %s holds it as %s", published.ID(), d.Digest, r, published.Digest),
				"publish the changed dependency under a new version, and build against that")
		}
	}
	return false, taken
}
