// Package registry publishes packages to, and fetches them from, a folder or an
// OCI registry. It also reads a folder that a static file host serves. Start with
// [OpenConfigured], or with [Open] for one registry and no config file.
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
	"slices"
	"strings"
	"time"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
)

var (
	// ErrNotFound says that the registry has no such package or version.
	ErrNotFound = errors.New("not found")

	// ErrOffline says that the answer lies on the network and [Options.Offline] is set.
	ErrOffline = errors.New("the network is needed, and offline mode is on")

	// ErrUnreachable says that a server could not be asked, or kept failing.
	ErrUnreachable = httpclient.ErrUnreachable
)

// DefaultTimeout is the [Options.Timeout] that zero stands for.
const DefaultTimeout = 30 * time.Second

// Options adjust how a registry is reached. The zero value suits most uses.
type Options struct {
	// Offline forbids requests. Folder registries and cached packages still work.
	Offline bool

	// PlainHTTP turns TLS off. Without it, only a loopback host may lack TLS.
	// It never applies to a registry that a project's config file names.
	PlainHTTP bool

	// Timeout is how long a connection may stay silent. It does not limit a
	// transfer that keeps moving.
	Timeout time.Duration

	// AllowMissing reads a folder that does not exist as an empty registry, as
	// suits a first publication. The default folder is always read so.
	AllowMissing bool

	// WriteToDefault has publishing and yanking use the default registry, even
	// for a namespace that a config file looks up in another.
	WriteToDefault bool
}

// A Registry is a place where packages are published. It is safe for concurrent
// use. It remembers the versions and metadata it has read, so one run sees one
// state; open it again to see what others have published since.
//
// One that [OpenConfigured] returns is the default registry, and passes the
// names of some namespaces on to others; see [Registry.For].
type Registry struct {
	store store

	routes         map[string]*Registry            // by namespace
	keys           map[string][]*signing.PublicKey // by namespace
	writeToDefault bool

	known *memory
}

// Open returns the registry at location: a folder, "oci://HOST[/PREFIX]",
// "https://HOST[/PATH]", or "" for the user's default folder. It reads no
// registry and no config file, and makes no request.
func Open(location string, options Options) (*Registry, error) {
	s, err := newStore(place{location: location, plainHTTP: options.PlainHTTP}, options)
	if err != nil {
		return nil, err
	}
	return newRegistry(s), nil
}

func newRegistry(s store) *Registry {
	return &Registry{store: s, known: newMemory()}
}

// String returns the registry's location, which holds no credential.
func (r *Registry) String() string { return r.store.String() }

// For returns the one registry in which name is looked up. The methods that take
// a name call it themselves.
func (r *Registry) For(name string) *Registry {
	if routed := r.routes[namespaceOf(name)]; routed != nil {
		return routed
	}
	return r
}

// destination returns the registry to which name is published.
func (r *Registry) destination(name string) *Registry {
	if r.writeToDefault {
		return r
	}
	return r.For(name)
}

// RequiredKeys returns the keys that config files give to the namespace of name.
// Each of them must have signed every package of that name.
func (r *Registry) RequiredKeys(name string) []*signing.PublicKey {
	return slices.Clone(r.keys[namespaceOf(name)])
}

func namespaceOf(name string) string {
	if namespace, _, has := strings.Cut(name, "/"); has {
		return namespace
	}
	return ""
}

// Versions returns the published versions of name, lowest first, yanked ones
// too. There is at least one, or the error matches [ErrNotFound].
//
// An OCI repository can hold something else under a tag that looks like a
// version. [Registry.Metadata] then answers [ErrNotFound] for it.
func (r *Registry) Versions(ctx context.Context, name string) ([]string, error) {
	return r.For(name).versions(ctx, name)
}

func (r *Registry) versions(ctx context.Context, name string) ([]string, error) {
	l, err := r.list(ctx, name)
	switch {
	case err != nil:
	case len(l.damage) > 0:
		err = l.damage[0]
	case len(l.versions) == 0:
		err = ErrNotFound
	default:
		return slices.Clone(l.versions), nil
	}
	return nil, r.withSubject(name, err)
}

// Metadata describes one version, spelt exactly as published. The result is
// shared: do not change it.
func (r *Registry) Metadata(ctx context.Context, name, version string) (*Metadata, error) {
	r = r.For(name)
	m, err := r.lookUp(ctx, name, version)
	return m, r.withSubject(name+"@"+version, err)
}

// Previous describes the highest published version of name below version, which
// need not be published itself. Yanked versions do not count, and pre-releases
// count only below a pre-release, since a release answers to the last release.
// With none, the error matches [ErrNotFound].
func (r *Registry) Previous(ctx context.Context, name, version string) (*Metadata, error) {
	return r.For(name).previous(ctx, name, version)
}

func (r *Registry) previous(ctx context.Context, name, version string) (*Metadata, error) {
	limit, err := semreq.ParseVersion(version)
	if err != nil {
		return nil, err
	}
	isBefore := func(text string) bool {
		v, _ := semreq.ParseVersion(text)
		return v.Compare(limit) < 0 && (v.Prerelease() == "" || limit.Prerelease() != "")
	}
	m, err := r.newest(ctx, name, isBefore, func(m *Metadata) (bool, error) {
		yank, err := r.yankOf(ctx, m)
		return yank == nil, err
	})
	if m == nil && err == nil {
		err = r.withSubject(name+" below "+version, ErrNotFound)
	}
	return m, err
}

// FindMidenDigest describes the highest version of name whose metadata states
// the Miden digest d. With none, the error matches [ErrNotFound].
func (r *Registry) FindMidenDigest(ctx context.Context, name string, d mast.Digest) (*Metadata, error) {
	r = r.For(name)
	m, err := r.newest(ctx, name, func(string) bool { return true }, func(m *Metadata) (bool, error) {
		return m.MidenDigest != nil && *m.MidenDigest == d, nil
	})
	if m == nil && err == nil {
		err = r.withSubject(fmt.Sprintf("%s with Miden digest %s", name, d), ErrNotFound)
	}
	return m, err
}

// newest returns the highest version of name that passes both tests, or nil. The first spares reading metadata.
func (r *Registry) newest(ctx context.Context, name string, admits func(version string) bool, suits func(*Metadata) (bool, error)) (*Metadata, error) {
	versions, err := r.versions(ctx, name)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	for _, version := range slices.Backward(versions) {
		if !admits(version) {
			continue
		}
		m, err := r.lookUp(ctx, name, version)
		if errors.Is(err, ErrNotFound) {
			continue
		}
		suitable := false
		if err == nil {
			suitable, err = suits(m)
		}
		if err != nil {
			return nil, r.withSubject(name+"@"+version, err)
		}
		if suitable {
			return m, nil
		}
	}
	return nil, nil
}

// Signatures returns the signatures that are stored with a version, less damaged
// ones. It downloads no package, so none is verified.
func (r *Registry) Signatures(ctx context.Context, name, version string) ([]*signing.Signature, error) {
	r = r.For(name)
	m, err := r.lookUp(ctx, name, version)
	if err != nil {
		return nil, r.withSubject(name+"@"+version, err)
	}
	found, err := r.store.signatures(ctx, m, r.lister(ctx, name))
	return found.sound, r.withSubject(m.ID(), err)
}

func (r *Registry) list(ctx context.Context, name string) (*listing, error) {
	return remember(r.known, r.known.listings, name, func() (*listing, error) {
		if err := manifest.CheckName(name); err != nil {
			return nil, err
		}
		return r.store.list(ctx, name)
	})
}

func (r *Registry) lister(ctx context.Context, name string) lister {
	return func() (*listing, error) { return r.list(ctx, name) }
}

func (r *Registry) lookUp(ctx context.Context, name, version string) (*Metadata, error) {
	return remember(r.known, r.known.metadata, name+"@"+version, func() (*Metadata, error) {
		if err := manifest.CheckName(name); err != nil {
			return nil, err
		}
		if manifest.CheckVersion(version) != nil {
			return nil, ErrNotFound
		}
		return readMetadata(ctx, r.store, name, version, r.lister(ctx, name))
	})
}

// withSubject names the package and the registry in err. It passes nil through.
func (r *Registry) withSubject(subject string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s in registry %s: %w", subject, r, err)
}
