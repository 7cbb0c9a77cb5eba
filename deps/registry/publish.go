package registry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// maxSignatures caps the signatures of one version, all of which a fetch downloads.
const maxSignatures = 32

// ErrConflict says that a version is taken by another package.
var ErrConflict = errors.New("the version is taken")

// PublishOptions adjust [Registry.Publish] and [Registry.Prepare].
type PublishOptions struct {
	// Signatures are stored with the package, beside any that it has there.
	Signatures []*signing.Signature

	// Keys must each have made one of Signatures, as must [Registry.RequiredKeys].
	Keys []*signing.PublicKey

	// CompareThrough, if set, is the cache with which [Registry.CheckRelease] is run.
	CompareThrough *vendorcache.Cache

	// AllowSecrets lets a package through that holds a private key, .git or .env.
	AllowSecrets bool

	// AllowUnmetPins lets a package through that pins what the registry lacks, as
	// suits filling a mirror in any order.
	AllowUnmetPins bool
}

// A Publication says what [Registry.Publish] changed.
type Publication struct {
	NewPackage    bool // false if these very bytes were already published
	NewSignatures int
}

// An Upload is a package that has passed the checks of publishing, and is not stored yet.
type Upload struct {
	Publication            // what Commit would change
	Registry     *Registry // where it goes
	ComparedWith string    // the previous version, if CheckRelease found one
	Warnings     []string  // what will trouble the package's users

	pkg      *codec.Package
	metadata *Metadata
	unstored []*signing.Signature
}

// Publish is [Registry.Prepare] followed by [Upload.Commit].
func (r *Registry) Publish(ctx context.Context, pkg *codec.Package, opts PublishOptions) (Publication, error) {
	upload, err := r.Prepare(ctx, pkg, opts)
	if err != nil {
		return Publication{}, err
	}
	return upload.Commit(ctx)
}

// Prepare verifies pkg and makes every check of publishing it, without changing
// the registry. The uploads that are to be committed earlier count as published.
//
// It refuses a package that vendors others, holds a secret or a file that some
// system cannot unpack, or pins what the registry lacks. It refuses a signature
// that names another digest, or that a known key did not make. If the version,
// or one that differs only in case or build metadata, holds other bytes, the
// error matches [ErrConflict].
func (r *Registry) Prepare(ctx context.Context, pkg *codec.Package, opts PublishOptions, earlier ...*Upload) (*Upload, error) {
	name := pkg.Manifest().Name
	u := &Upload{Registry: r.destination(name), pkg: pkg}
	err := u.check(ctx, opts, r.RequiredKeys(name))
	if err == nil && u.NewPackage {
		err = u.checkDependencies(ctx, r, earlier, opts.AllowUnmetPins)
	}
	if err != nil {
		return nil, u.Registry.withSubject(pkg.Manifest().ID(), err)
	}
	if u.NewPackage && opts.CompareThrough != nil {
		if err := u.compareWithPrevious(ctx, opts.CompareThrough); err != nil {
			return nil, err
		}
	}
	return u, nil
}

func (u *Upload) check(ctx context.Context, opts PublishOptions, namespaceKeys []*signing.PublicKey) (err error) {
	r := u.Registry
	if _, err := r.writable(); err != nil {
		return err
	}
	if err := checkPublishable(ctx, u.pkg); err != nil {
		return err
	}
	if u.metadata, err = metadataOf(u.pkg); err != nil {
		return err
	}
	if err := u.metadata.validate(); err != nil {
		return err
	}
	r.known.forget(u.metadata)
	u.NewPackage, err = r.isNew(ctx, u.metadata, r.lister(ctx, u.metadata.Name))
	if o, ok := r.store.(*oci); ok && errors.Is(err, httpclient.ErrDenied) && o.client.Ping(ctx) == nil {
		// The login is good, so the repository may not exist yet. Commit finds out before it sets a tag.
		u.NewPackage, err = true, nil
	}
	if err != nil {
		return err
	}
	if err := u.checkSignatures(ctx, opts, namespaceKeys); err != nil {
		return err
	}
	if !u.NewPackage { // what is public already is past the checks of content
		return nil
	}
	return checkContent(ctx, u.pkg, opts.AllowSecrets)
}

// isNew returns true if m is new, false if it is there already, and an error if its place is taken.
func (r *Registry) isNew(ctx context.Context, m *Metadata, list lister) (bool, error) {
	published, err := readMetadata(ctx, r.store, m.Name, m.Version, list)
	switch {
	case errors.Is(err, errForeign):
		return false, diag.WithHint(fmt.Errorf("%w by something that is not a midenpkg package", ErrConflict), "raise the version, or publish under another prefix")
	case err == nil && published.Digest != m.Digest:
		return false, diag.WithHint(fmt.Errorf("%w by other bytes: the published digest is %s, and this package's is %s", ErrConflict, published.Digest, m.Digest),
			"a published version never changes; raise the version")
	case !errors.Is(err, ErrNotFound):
		return false, err
	}
	l, err := list()
	if errors.Is(err, httpclient.ErrDenied) { // the version itself is known to be free
		return true, nil
	}
	if err != nil {
		return false, err
	}
	if i := slices.IndexFunc(l.versions, func(v string) bool { return v != m.Version && areTwins(v, m.Version) }); i >= 0 {
		return false, diag.WithHint(fmt.Errorf("%w by %s, which differs only in case or build metadata", ErrConflict, l.versions[i]), "raise the version")
	}
	return true, nil
}

// checkSignatures also finds those that the registry lacks.
func (u *Upload) checkSignatures(ctx context.Context, opts PublishOptions, namespaceKeys []*signing.PublicKey) error {
	if err := checkSignedBy(u.pkg, opts.Signatures, opts.Keys, true); err != nil {
		return err
	}
	if err := checkSignedBy(u.pkg, opts.Signatures, namespaceKeys, u.NewPackage); err != nil {
		return err
	}
	var stored signatureSet
	if !u.NewPackage && len(opts.Signatures) > 0 {
		var err error
		if stored, err = u.Registry.store.signatures(ctx, u.metadata, u.Registry.lister(ctx, u.metadata.Name)); err != nil {
			return err
		}
	}
	for _, s := range opts.Signatures {
		if d, stated := s.Digest(); stated && d != u.pkg.Digest() {
			return diag.WithHint(fmt.Errorf("its signature was made for another build, with digest %s; this package's is %s", d, u.pkg.Digest()), signAgain)
		}
		isSame := func(other *signing.Signature) bool { return bytes.Equal(other.Bytes(), s.Bytes()) }
		if !slices.ContainsFunc(stored.sound, isSame) && !slices.ContainsFunc(u.unstored, isSame) {
			u.unstored = append(u.unstored, s)
		}
	}
	u.NewSignatures = len(u.unstored)
	if total := len(stored.sound) + len(u.unstored); u.NewSignatures > 0 && total > maxSignatures {
		return fmt.Errorf("it would have %d signatures, and the limit is %d", total, maxSignatures)
	}
	return nil
}

// checkSignatureCount lets racing signers pass the limit by a few, and refuses a flood.
func checkSignatureCount(n int) error {
	if n > 2*maxSignatures {
		return fmt.Errorf("it has %d signatures, and the limit is %d", n, maxSignatures)
	}
	return nil
}

func (u *Upload) compareWithPrevious(ctx context.Context, cache *vendorcache.Cache) (err error) {
	if _, err := u.Registry.list(ctx, u.metadata.Name); errors.Is(err, httpclient.ErrDenied) {
		if _, err := u.Registry.lookUp(ctx, u.metadata.Name, u.metadata.Version); errors.Is(err, ErrNotFound) {
			u.warnf("registry %s refuses to list the versions of %s, so it is not compared with the previous one", u.Registry, u.metadata.Name)
		}
		return nil
	}
	u.ComparedWith, err = u.Registry.compareWithPrevious(ctx, cache, u.pkg)
	return err
}

func (u *Upload) warnf(format string, args ...any) {
	u.Warnings = append(u.Warnings, fmt.Sprintf(format, args...))
}

// Commit stores the package and then its signatures. Publishing again changes
// nothing, except to add signatures, or to finish what an interrupted call began.
func (u *Upload) Commit(ctx context.Context) (done Publication, err error) {
	r, m := u.Registry, u.metadata
	defer r.known.forget(m)
	s, _ := r.writable()
	err = s.publish(ctx, m, u.pkg.Reader(codec.Span{Size: m.Size}), func(ctx context.Context, list lister) (bool, error) {
		isNew, err := r.isNew(ctx, m, list)
		done.NewPackage = isNew
		return isNew, err
	})
	if err != nil {
		return Publication{}, r.withSubject(m.ID(), err)
	}
	for _, signature := range u.unstored {
		if err := s.addSignature(ctx, m, signature); err != nil {
			return done, r.withSubject(m.ID(), fmt.Errorf("the package is published, but adding its signature failed: %w", err))
		}
		done.NewSignatures++
	}
	return done, nil
}
