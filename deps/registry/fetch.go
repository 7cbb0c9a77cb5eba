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

	// Key, if set, must have signed the package, as must [Registry.RequiredKeys].
	// If one has not, the error matches that of [signing.PublicKey.Verify].
	Key *signing.PublicKey
}

// Fetch returns a package from cache, first downloading it and its signatures
// if need be. Given a digest that is cached, and a cached signature by each key
// that is required, it does not touch the registry. The caller closes the entry.
func (r *Registry) Fetch(ctx context.Context, cache *vendorcache.Cache, request Request) (*vendorcache.Entry, error) {
	keys := r.RequiredKeys(request.Name)
	if request.Key != nil {
		keys = append(keys, request.Key)
	}
	r = r.For(request.Name)
	entry, err := r.fetch(ctx, cache, request, keys)
	return entry, r.withSubject(request.Name+"@"+request.Version, err)
}

func (r *Registry) fetch(ctx context.Context, cache *vendorcache.Cache, request Request, keys []*signing.PublicKey) (*vendorcache.Entry, error) {
	if request.Digest == (manifest.Digest{}) {
		m, err := r.lookUp(ctx, request.Name, request.Version)
		if err != nil {
			return nil, err
		}
		request.Digest = m.Digest
	}
	downloaded := false
	entry, err := cache.Ensure(ctx, request.Digest, func(w io.Writer) error {
		downloaded = true
		m, err := r.lookUpRequested(ctx, request)
		if err != nil {
			return err
		}
		// Signatures go first, so that a kill leaves no package without them. They
		// serve a key that is required later, offline; one that is required now is
		// checked below, which reports any failure.
		if _, isOCI := r.store.(*oci); !isOCI || len(keys) > 0 || recall(r.known, r.known.listings, m.Name) != nil {
			found, _ := r.store.signatures(ctx, m, r.lister(ctx, m.Name))
			if err := cache.AddSignatures(m.Digest, found.sound...); err != nil {
				return err
			}
		}
		return r.store.download(ctx, m, w)
	})
	if err != nil {
		return nil, err
	}
	if err := r.checkEntry(ctx, cache, entry, request, keys); err != nil {
		_ = entry.Close()
		if downloaded { // or a later build that searches the cache could take what was refused
			_ = cache.Remove(request.Digest)
		}
		return nil, err
	}
	return entry, nil
}

// lookUpRequested describes the requested package, if it is the one published.
func (r *Registry) lookUpRequested(ctx context.Context, request Request) (*Metadata, error) {
	m, err := r.lookUp(ctx, request.Name, request.Version)
	if err == nil && m.Digest != request.Digest {
		return nil, diag.WithHint(fmt.Errorf("it has digest %s there, not the required %s", m.Digest, request.Digest),
			"a published version never changes: this is another registry than the digest came from, or it was tampered with")
	}
	return m, err
}

func (r *Registry) checkEntry(ctx context.Context, cache *vendorcache.Cache, entry *vendorcache.Entry, request Request, keys []*signing.PublicKey) error {
	if err := r.checkMetadata(entry, request); err != nil {
		return err
	}
	for _, key := range keys {
		if err := r.checkSigned(ctx, cache, entry, request, key); err != nil {
			return fmt.Errorf("a signature by key %s is required: %w", key.ID(), err)
		}
	}
	return nil
}

// checkSigned tries the cached signatures, and then any that were published since.
func (r *Registry) checkSigned(ctx context.Context, cache *vendorcache.Cache, entry *vendorcache.Entry, request Request, key *signing.PublicKey) error {
	cached := entry.SignedBy(key)
	if cached == nil {
		return nil
	}
	var found signatureSet
	m, err := r.lookUpRequested(ctx, request)
	if err == nil {
		found, err = r.store.signatures(ctx, m, r.lister(ctx, m.Name))
	}
	if err == nil {
		err = cache.AddSignatures(m.Digest, found.sound...)
	}
	switch {
	case errors.Is(err, ErrNotFound):
		return cached
	case err != nil:
		return fmt.Errorf("%w, as far as the cache knows, and asking the registry failed: %w", cached, err)
	}
	err = entry.SignedBy(key)
	_, isSite := r.store.(*site)
	switch {
	case err != nil && len(found.damaged) > 0:
		return diag.WithHint(fmt.Errorf("%w, and the signature in %s is damaged", err, found.damaged[0]), "its publisher can publish the signature again")
	case errors.Is(err, signing.ErrUnsigned) && isSite:
		return diag.WithHint(err, "if the registry's folder holds a signature, "+reindexAdvice)
	}
	return err
}

// checkMetadata holds the package to the request, and to any metadata that a
// resolver may have relied on, whether or not the package was already cached.
func (r *Registry) checkMetadata(entry *vendorcache.Entry, request Request) error {
	stated := entry.Package.Manifest()
	if stated.Name != request.Name || stated.Version != request.Version {
		return fmt.Errorf("the package with digest %s is %s", request.Digest, stated.ID())
	}
	claimed := recall(r.known, r.known.metadata, stated.ID())
	if claimed == nil || claimed.Digest != request.Digest {
		return nil
	}
	describe := statedMetadata
	if claimed.MidenDigest != nil {
		describe = metadataOf
	}
	actual, err := describe(entry.Package)
	if err != nil {
		return err
	}
	if field := claimed.difference(actual); field != "" {
		return fmt.Errorf("the registry's metadata and the package differ in their %s", field)
	}
	return nil
}
