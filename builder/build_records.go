package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// A recordFinder finds the .mpkg behind a dependency record of a .masp, by its Miden digest.
type recordFinder struct {
	ctx      context.Context
	offered  []*codec.Package
	registry func() (*registry.Registry, error)
	cache    func() (*vendorcache.Cache, error)

	found  map[masp.Dependency]*codec.Package
	opened []*vendorcache.Entry
}

func newRecordFinder(ctx context.Context, opts deps.Options, offered []*codec.Package) *recordFinder {
	return &recordFinder{
		ctx: ctx, offered: slices.Clone(offered), found: map[masp.Dependency]*codec.Package{},
		registry: sync.OnceValues(func() (*registry.Registry, error) {
			if opts.OpenRegistry != nil {
				return opts.OpenRegistry()
			}
			return registry.OpenConfigured(".", "", registry.Options{})
		}),
		cache: sync.OnceValues(func() (*vendorcache.Cache, error) {
			if opts.Cache != nil {
				return opts.Cache, nil
			}
			return vendorcache.Default()
		}),
	}
}

func (f *recordFinder) offer(pkg *codec.Package) { f.offered = append(f.offered, pkg) }

func (f *recordFinder) close() {
	for _, entry := range f.opened {
		_ = entry.Close()
	}
}

// candidateNames lists the names under which a recorded package may be published.
func candidateNames(p *compiled.Package, record masp.Dependency) []string {
	return slices.Compact([]string{p.ManifestName(record.Name), maspconv.ManifestName(record.Name)})
}

// find returns nil if no package has the record's digest.
func (f *recordFinder) find(p *compiled.Package, record masp.Dependency) (*codec.Package, error) {
	if pkg := f.found[record]; pkg != nil {
		return pkg, nil
	}
	// The registry comes before the cache, which may hold another registry's package of that code.
	for _, place := range []func([]string, masp.Dependency) iter.Seq2[*codec.Package, error]{f.amongOffered, f.inRegistry, f.inCache} {
		for pkg, err := range place(candidateNames(p, record), record) {
			if err != nil {
				return nil, fmt.Errorf("%s needs %s: %w", p.Input.File, safetext.Line(record.Name), err)
			}
			// One that cannot be exported for this release is not the one that was linked.
			if digests, _ := maspconv.DigestsFor(pkg, p.Meta, p.Forest.Version(), f.amongKnown); slices.Contains(digests, record.Digest) {
				f.found[record] = pkg
				return pkg, pkg.Verify(f.ctx, codec.VerifyOptions{})
			}
		}
	}
	return nil, nil
}

// amongKnown meets the dependencies of a hand-written package, which its Miden digest covers.
func (f *recordFinder) amongKnown(d manifest.Dependency) (*codec.Package, error) {
	for _, pkg := range slices.AppendSeq(slices.Clone(f.offered), maps.Values(f.found)) {
		if dependency.MetBy(d, pkg) {
			return pkg, nil
		}
	}
	if d.Digest == nil {
		return nil, nil
	}
	return f.fetch(d.Name, strings.TrimPrefix(d.Requirement, "="), *d.Digest)
}

func (f *recordFinder) amongOffered(_ []string, record masp.Dependency) iter.Seq2[*codec.Package, error] {
	return func(yield func(*codec.Package, error) bool) {
		for _, likely := range []bool{true, false} {
			for _, pkg := range f.offered {
				if maspconv.StandsFor(pkg.Manifest().Name, record.Name) == likely && !yield(pkg, nil) {
					return
				}
			}
		}
	}
}

func (f *recordFinder) inRegistry(names []string, record masp.Dependency) iter.Seq2[*codec.Package, error] {
	return func(yield func(*codec.Package, error) bool) {
		published, err := f.registry()
		if err != nil {
			yield(nil, err)
			return
		}
		for _, name := range names {
			// An entry that the first release wrote states no Miden digest, so the version comes first.
			for _, look := range []func() (*registry.Metadata, error){
				func() (*registry.Metadata, error) {
					return published.Metadata(f.ctx, name, cmp.Or(record.Version, "0.0.0"))
				},
				func() (*registry.Metadata, error) { return published.FindMidenDigest(f.ctx, name, record.Digest) },
			} {
				var pkg *codec.Package
				m, err := look()
				if err == nil {
					pkg, err = f.fetch(m.Name, m.Version, m.Digest)
				}
				if (pkg != nil || err != nil && !isAbsent(err)) && !yield(pkg, err) {
					return
				}
			}
		}
	}
}

func (f *recordFinder) inCache(names []string, _ masp.Dependency) iter.Seq2[*codec.Package, error] {
	return func(yield func(*codec.Package, error) bool) {
		cache, err := f.cache()
		if err != nil {
			yield(nil, err)
			return
		}
		paths, _ := cache.Paths() // the cache is only a help, so what cannot be read is passed over
		for _, path := range paths {
			file, err := pkgopen.Package(path)
			if err != nil {
				continue
			}
			m, digest := file.Manifest(), file.Digest()
			_ = file.Close()
			if !slices.Contains(names, m.Name) {
				continue
			}
			if pkg, err := f.fetch(m.Name, m.Version, digest); (pkg != nil || err != nil) && !yield(pkg, err) {
				return
			}
		}
	}
}

// fetch goes through the registry even for a cached package, so that the keys of its name are checked.
func (f *recordFinder) fetch(name, version string, digest manifest.Digest) (*codec.Package, error) {
	published, err := f.registry()
	if err != nil {
		return nil, err
	}
	cache, err := f.cache()
	if err != nil {
		return nil, err
	}
	entry, err := published.Fetch(f.ctx, cache, registry.Request{Name: name, Version: version, Digest: digest})
	if isAbsent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, entry)
	return entry.Package, nil
}

func isAbsent(err error) bool {
	return errors.Is(err, registry.ErrNotFound) || errors.Is(err, registry.ErrOffline)
}
