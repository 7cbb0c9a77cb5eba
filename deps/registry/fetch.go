package registry

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// A Request says which package to fetch.
type Request struct {
	Name    string
	Version string

	// Digest, from a lock file, a pin or [Metadata], is what the package must
	// have. Zero takes the registry's word, which costs a look-up.
	Digest manifest.Digest

	// Key, if set, must have signed the package. If it has not, the error
	// matches that of [signing.PublicKey.Verify].
	Key *signing.PublicKey
}

// Fetch returns a package from cache, first downloading it and its signatures
// if need be. Given a digest that is cached, and a cached signature by the key
// if one is required, it does not touch the registry. The caller closes the entry.
func (r *Registry) Fetch(ctx context.Context, cache *vendorcache.Cache, request Request) (*vendorcache.Entry, error) {
	entry, err := r.fetch(ctx, cache, request)
	return entry, r.withSubject(request.Name+"@"+request.Version, err)
}

func (r *Registry) fetch(ctx context.Context, cache *vendorcache.Cache, request Request) (*vendorcache.Entry, error) {
	if request.Digest == (manifest.Digest{}) {
		m, err := r.lookUp(ctx, request.Name, request.Version)
		if err != nil {
			return nil, err
		}
		request.Digest = m.Digest
	}
	entry, err := cache.Ensure(ctx, request.Digest, func(w io.Writer) error {
		// Signatures go first, so that a kill leaves no package without them.
		m, err := r.fetchSignatures(ctx, cache, request)
		if err != nil {
			return err
		}
		return r.store.download(ctx, m, w)
	})
	if err != nil {
		return nil, err
	}
	err = r.checkMetadata(entry, request)
	if err == nil && request.Key != nil {
		err = entry.SignedBy(request.Key)
		if err != nil {
			err = r.checkLaterSignatures(ctx, cache, entry, request, err)
		}
		if err != nil {
			err = fmt.Errorf("a signature by key %s is required: %w", request.Key.ID(), err)
		}
	}
	if err != nil {
		_ = entry.Close()
		return nil, err
	}
	return entry, nil
}

// fetchSignatures caches the signatures of the requested package, if it is the one published.
func (r *Registry) fetchSignatures(ctx context.Context, cache *vendorcache.Cache, request Request) (*Metadata, error) {
	m, err := r.lookUp(ctx, request.Name, request.Version)
	if err != nil {
		return nil, err
	}
	if m.Digest != request.Digest {
		return nil, diag.WithHint(fmt.Errorf("it has digest %s there, not the required %s", m.Digest, request.Digest),
			"a published version never changes: this is another registry than the digest came from, or it was tampered with")
	}
	signatures, err := r.store.signatures(ctx, m)
	if err != nil {
		return nil, err
	}
	return m, cache.AddSignatures(m.Digest, signatures...)
}

// checkLaterSignatures looks for a signature published after the package was cached.
func (r *Registry) checkLaterSignatures(ctx context.Context, cache *vendorcache.Cache, entry *vendorcache.Entry, request Request, cached error) error {
	_, err := r.fetchSignatures(ctx, cache, request)
	switch {
	case errors.Is(err, ErrNotFound):
		return cached
	case err != nil:
		return fmt.Errorf("%w, as far as the cache knows, and asking the registry failed: %w", cached, err)
	}
	return entry.SignedBy(request.Key)
}

// checkMetadata holds the package to the request, and to any metadata that a
// resolver may have relied on, whether or not the package was already cached.
func (r *Registry) checkMetadata(entry *vendorcache.Entry, request Request) error {
	actual, err := metadataOf(entry.Package)
	if err != nil {
		return err
	}
	if actual.Name != request.Name || actual.Version != request.Version {
		return fmt.Errorf("the package with digest %s is %s", request.Digest, actual.ID())
	}
	r.mu.Lock()
	claimed := r.metadata[actual.ID()]
	r.mu.Unlock()
	if claimed != nil && claimed.Digest == actual.Digest {
		if field := claimed.difference(actual); field != "" {
			return fmt.Errorf("the registry's metadata and the package differ in their %s", field)
		}
	}
	return nil
}
