// Package registry publishes packages to, and fetches them from, a folder or an
// OCI registry. Start with [Open].
//
// To resolve, call [Registry.Versions] and [Registry.Metadata], which download
// no package; then [Registry.Fetch] the chosen ones. Only [ErrNotFound] means
// that the registry answered and lacks something. Every other error means that
// the answer is unknown. Errors name the package and hold no credential.
package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

var (
	// ErrNotFound says that the registry has no such package or version.
	ErrNotFound = errors.New("not found")

	// ErrOffline says that the answer lies on the network and [Options.Offline] is set.
	ErrOffline = errors.New("the network is needed, and offline mode is on")
)

// DefaultTimeout is the [Options.Timeout] that zero stands for.
const DefaultTimeout = 30 * time.Second

// Options adjust how a registry is reached. The zero value suits most uses.
type Options struct {
	// Offline forbids requests. Folder registries and cached packages still work.
	Offline bool

	// PlainHTTP turns TLS off. Without it, only a loopback host may lack TLS.
	PlainHTTP bool

	// Timeout is how long a connection may stay silent. It does not limit a
	// transfer that keeps moving.
	Timeout time.Duration

	// AllowMissing reads a folder that does not exist as an empty registry, as
	// suits a first publication. The default folder is always read so.
	AllowMissing bool
}

// A Registry is a place where packages are published. It is safe for concurrent
// use. It remembers the versions and metadata it has read, so one run sees one
// state; open it again to see what others have published since.
type Registry struct {
	store store

	mu       sync.Mutex
	listings map[string]*listing
	metadata map[string]*Metadata // by ID
}

// A store is one way of keeping a registry. Names and versions reach it checked.
type store interface {
	fmt.Stringer
	// list returns an empty listing for an unknown name.
	list(ctx context.Context, name string) (*listing, error)
	download(ctx context.Context, m *Metadata, w io.Writer) error
	signatures(ctx context.Context, m *Metadata) ([]*signing.Signature, error)
	// publish calls admit with the current listing, and stores the package if it returns true.
	publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, admit func(*listing) (bool, error)) error
	addSignature(ctx context.Context, m *Metadata, s *signing.Signature) error
}

// A listing is what a store has under one name.
type listing struct {
	versions []string
	// blob returns the encoded metadata of one of versions.
	blob func(ctx context.Context, version string) ([]byte, error)
}

// Open returns the registry at location: a folder, "oci://HOST[/PREFIX]", or ""
// for the user's default folder. It reads no registry and makes no request.
func Open(location string, options Options) (*Registry, error) {
	s, err := newStore(location, options)
	if err != nil {
		return nil, err
	}
	return &Registry{store: s, listings: map[string]*listing{}, metadata: map[string]*Metadata{}}, nil
}

// String returns the registry's location, which holds no credential.
func (r *Registry) String() string { return r.store.String() }

// Versions returns the published versions of name, lowest first. There is at
// least one, or the error matches [ErrNotFound].
func (r *Registry) Versions(ctx context.Context, name string) ([]string, error) {
	l, err := r.list(ctx, name)
	if err == nil && len(l.versions) == 0 {
		err = ErrNotFound
	}
	if err != nil {
		return nil, r.withSubject(name, err)
	}
	return slices.Clone(l.versions), nil
}

// Metadata describes one version, spelt exactly as published. The result is
// shared: do not change it.
func (r *Registry) Metadata(ctx context.Context, name, version string) (*Metadata, error) {
	m, err := r.lookUp(ctx, name, version)
	return m, r.withSubject(name+"@"+version, err)
}

// Previous describes the highest published version of name below version, which
// need not be published itself. Pre-releases count only below a pre-release,
// since a release answers to the last release. With none, the error matches [ErrNotFound].
func (r *Registry) Previous(ctx context.Context, name, version string) (*Metadata, error) {
	limit, err := semreq.ParseVersion(version)
	if err != nil {
		return nil, err
	}
	versions, err := r.Versions(ctx, name)
	if err != nil {
		return nil, err
	}
	for _, text := range slices.Backward(versions) {
		v, _ := semreq.ParseVersion(text)
		if v.Compare(limit) < 0 && (v.Prerelease() == "" || limit.Prerelease() != "") {
			return r.Metadata(ctx, name, text)
		}
	}
	return nil, r.withSubject(name+" below "+version, ErrNotFound)
}

func (r *Registry) list(ctx context.Context, name string) (*listing, error) {
	return remember(r, r.listings, name, func() (*listing, error) {
		if err := manifest.CheckName(name); err != nil {
			return nil, err
		}
		l, err := r.store.list(ctx, name)
		if err != nil {
			return nil, err
		}
		l.versions = sortVersions(l.versions)
		return l, nil
	})
}

func (r *Registry) lookUp(ctx context.Context, name, version string) (*Metadata, error) {
	return remember(r, r.metadata, name+"@"+version, func() (*Metadata, error) {
		l, err := r.list(ctx, name)
		if err != nil {
			return nil, err
		}
		return l.describe(ctx, name, version)
	})
}

func (l *listing) describe(ctx context.Context, name, version string) (*Metadata, error) {
	if !slices.Contains(l.versions, version) {
		return nil, ErrNotFound
	}
	blob, err := l.blob(ctx, version)
	if err != nil {
		return nil, err
	}
	m, err := decodeMetadata(blob)
	if err == nil && (m.Name != name || m.Version != version) {
		return nil, fmt.Errorf("the metadata stored there describes %s", m.ID())
	}
	return m, err
}

// remember returns known[key], loading it on a miss. Failures are not kept.
func remember[T any](r *Registry, known map[string]*T, key string, load func() (*T, error)) (*T, error) {
	r.mu.Lock()
	value := known[key]
	r.mu.Unlock()
	if value != nil {
		return value, nil
	}
	value, err := load()
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	known[key] = value
	return value, nil
}

// withSubject names the package and the registry in err. It passes nil through.
func (r *Registry) withSubject(subject string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in registry %s: %w", subject, r, err)
}
