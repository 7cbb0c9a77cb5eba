package registry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
)

// maxSignatures caps the signatures of one version, all of which a fetch downloads.
const maxSignatures = 32

// ErrConflict says that a version is taken by another package.
var ErrConflict = errors.New("the version is taken")

// PublishOptions adjust [Registry.Publish].
type PublishOptions struct {
	// Signatures are stored with the package, beside any that it has there.
	Signatures []*signing.Signature
}

// A Publication says what [Registry.Publish] changed.
type Publication struct {
	NewPackage    bool // false if these very bytes were already published
	NewSignatures int
}

// Publish verifies pkg and stores it. Repeating it changes
// nothing, except to add signatures, or to finish what an interrupted call began.
//
// It refuses a package that vendors others, and a signature that names another
// digest; having no public key, it can check signatures no further. If the
// version, or one that differs only in case or build metadata, holds other
// bytes, the error matches [ErrConflict].
func (r *Registry) Publish(ctx context.Context, pkg *codec.Package, opts PublishOptions) (Publication, error) {
	done, err := r.publish(ctx, pkg, opts.Signatures)
	r.mu.Lock()
	delete(r.listings, pkg.Manifest().Name)
	r.mu.Unlock()
	return done, r.withSubject(pkg.Manifest().ID(), err)
}

func (r *Registry) publish(ctx context.Context, pkg *codec.Package, signatures []*signing.Signature) (done Publication, err error) {
	if err := checkPublishable(ctx, pkg, signatures); err != nil {
		return done, err
	}
	m, err := metadataOf(pkg)
	if err != nil {
		return done, err
	}
	if err := m.validate(); err != nil {
		return done, err
	}
	err = r.store.publish(ctx, m, pkg.Reader(codec.Span{Size: m.Size}), func(l *listing) (bool, error) {
		isNew, err := l.admits(ctx, m)
		done.NewPackage = isNew
		return isNew, err
	})
	if err != nil {
		return Publication{}, err
	}
	if done.NewSignatures, err = r.addSignatures(ctx, m, signatures); err != nil {
		return done, fmt.Errorf("the package is published, but adding its signature failed: %w", err)
	}
	return done, nil
}

func checkPublishable(ctx context.Context, pkg *codec.Package, signatures []*signing.Signature) error {
	if err := pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
		return err
	}
	vendored, err := pkg.Vendored()
	if err != nil {
		return err
	}
	if len(vendored) > 0 {
		return diag.WithHint(fmt.Errorf("it vendors %s, and a vendored package cannot be published", vendored[0].Manifest().ID()),
			"publish its dependencies, then build it without `vendored = true`")
	}
	for _, s := range signatures {
		if d, stated := s.Digest(); stated && d != pkg.Digest() {
			return diag.WithHint(fmt.Errorf("its signature was made for another build, with digest %s", d),
				"sign the package again, or delete its %s file", signing.Suffix)
		}
	}
	return nil
}

// admits returns true if m is new, false if it is there already, and an error if its place is taken.
func (l *listing) admits(ctx context.Context, m *Metadata) (bool, error) {
	if !slices.Contains(l.versions, m.Version) {
		if i := slices.IndexFunc(l.versions, func(v string) bool { return areTwins(v, m.Version) }); i >= 0 {
			return false, diag.WithHint(fmt.Errorf("%w by %s, which differs only in case or build metadata", ErrConflict, l.versions[i]),
				"raise the version")
		}
		return true, nil
	}
	published, err := l.describe(ctx, m.Name, m.Version)
	if err == nil && published.Digest != m.Digest {
		err = diag.WithHint(fmt.Errorf("%w by other bytes: the published digest is %s, and this package's is %s", ErrConflict, published.Digest, m.Digest),
			"a published version never changes; raise the version")
	}
	return false, err
}

func (r *Registry) addSignatures(ctx context.Context, m *Metadata, signatures []*signing.Signature) (added int, err error) {
	if len(signatures) == 0 {
		return 0, nil
	}
	present, err := r.store.signatures(ctx, m)
	if err != nil {
		return 0, err
	}
	for _, s := range signatures {
		if slices.ContainsFunc(present, func(p *signing.Signature) bool { return bytes.Equal(p.Bytes(), s.Bytes()) }) {
			continue
		}
		if len(present) >= maxSignatures {
			return added, fmt.Errorf("it has %d signatures, which is the limit", len(present))
		}
		if err := r.store.addSignature(ctx, m, s); err != nil {
			return added, err
		}
		present = append(present, s)
		added++
	}
	return added, nil
}
