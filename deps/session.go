package deps

import (
	"context"
	"errors"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// parallelRequests hides a server's latency without tripping its rate limit.
const parallelRequests = 8

// A session is what a folder shares with its path dependencies, so that nothing is built or fetched twice.
type session struct {
	Options
	lockName string // for messages
	dir      string // from which config files are looked for
	registry func() (*registry.Registry, error)
	cache    func() (*vendorcache.Cache, error)

	published map[string][]*solver.Package // the registry's versions of a name, newest first
	built     map[string]*builtPath        // by real path
	fromPath  map[manifest.Digest]bool
	ownPins   map[manifest.Digest]bool // those written in the manifests of folders
	signed    map[signedPackage]*signing.Signature
	warnings  []string // of path builds

	mu        sync.Mutex
	fetched   map[manifest.Digest]*codec.Package
	described map[*solver.Package]*registry.Metadata // nil for a listed version that is no package
	closers   []func() error
}

func newSession(dir string, opts Options) *session {
	s := &session{
		Options:   opts,
		dir:       dir,
		published: map[string][]*solver.Package{},
		built:     map[string]*builtPath{},
		fromPath:  map[manifest.Digest]bool{},
		ownPins:   map[manifest.Digest]bool{},
		signed:    map[signedPackage]*signing.Signature{},
		described: map[*solver.Package]*registry.Metadata{},
		fetched:   map[manifest.Digest]*codec.Package{},
	}
	s.registry = sync.OnceValues(func() (*registry.Registry, error) {
		if opts.OpenRegistry != nil {
			return opts.OpenRegistry()
		}
		return registry.OpenConfigured(dir, "", registry.Options{})
	})
	s.cache = sync.OnceValues(func() (*vendorcache.Cache, error) {
		if opts.Cache != nil {
			return opts.Cache, nil
		}
		return vendorcache.Default()
	})
	return s
}

// registryName returns the location of the one registry in which name is looked up.
func (s *session) registryName(name string) string {
	r, err := s.registry()
	if err != nil {
		return "(none)"
	}
	return r.For(name).String()
}

func (s *session) metadata(ctx context.Context, name, version string) (*registry.Metadata, error) {
	r, err := s.registry()
	if err != nil {
		return nil, err
	}
	return r.Metadata(ctx, name, version)
}

// listed returns the versions of name that the registry was found to have, newest first.
func (s *session) listed(name string) []*solver.Package {
	return slices.DeleteFunc(slices.Clone(s.published[name]), s.isAbsent)
}

func (s *session) onClose(release func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.closers = append(s.closers, release)
}

func (s *session) close() (err error) {
	for _, release := range s.closers {
		err = errors.Join(err, release())
	}
	s.closers = nil
	return err
}

// inParallel calls work for each item, and stops at the first failure.
func inParallel[T any](ctx context.Context, items []T, work func(ctx context.Context, i int, item T) error) error {
	if len(items) == 1 {
		return work(ctx, 0, items[0])
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelRequests)
	for i, item := range items {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return work(ctx, i, item)
		})
	}
	return group.Wait()
}
