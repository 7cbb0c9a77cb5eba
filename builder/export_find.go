package builder

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// A packageFinder finds the packages behind a built package's dependencies. There
// is no lock to go by, so one that is not pinned is the newest that it admits.
type packageFinder struct {
	ctx     context.Context
	offered []*codec.Package
	opts    deps.Options

	registry *registry.Registry
	used     []*codec.Package // of those offered
	opened   []*vendorcache.Entry
}

func (f *packageFinder) close() {
	for _, entry := range f.opened {
		_ = entry.Close()
	}
}

// find returns nil for a dependency that is nowhere.
func (f *packageFinder) find(dep manifest.Dependency) (*codec.Package, error) {
	for _, pkg := range f.offered {
		if maspconv.Meets(pkg, dep) {
			f.used = append(f.used, pkg)
			if err := pkg.Verify(f.ctx, codec.VerifyOptions{}); err != nil {
				// Not wrapped, or the fault would seem to lie in the package being exported.
				return nil, fmt.Errorf("the dependency %s: %s", pkg.Manifest().ID(), diag.Text(err))
			}
			return pkg, nil
		}
	}
	entry, err := f.fetch(dep)
	if errors.Is(err, registry.ErrNotFound) || errors.Is(err, registry.ErrOffline) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	f.opened = append(f.opened, entry)
	return entry.Package, nil
}

func (f *packageFinder) fetch(dep manifest.Dependency) (_ *vendorcache.Entry, err error) {
	if f.opts.Cache == nil {
		if f.opts.Cache, err = vendorcache.Default(); err != nil {
			return nil, err
		}
	}
	if dep.Digest != nil {
		if entry, err := f.opts.Cache.Open(f.ctx, *dep.Digest); !errors.Is(err, vendorcache.ErrNotCached) {
			return entry, err
		}
	}
	if err := f.openRegistry(); err != nil {
		return nil, err
	}
	versions, err := f.registry.Versions(f.ctx, dep.Name)
	if err != nil {
		return nil, err
	}
	for _, version := range slices.Backward(versions) {
		if !maspconv.Admits(dep.Requirement, version) {
			continue
		}
		found, err := f.registry.Metadata(f.ctx, dep.Name, version)
		if err != nil {
			return nil, err
		}
		if dep.Digest == nil || *dep.Digest == found.Digest {
			return f.registry.Fetch(f.ctx, f.opts.Cache, registry.Request{Name: dep.Name, Version: version, Digest: found.Digest})
		}
	}
	return nil, registry.ErrNotFound
}

func (f *packageFinder) openRegistry() (err error) {
	switch {
	case f.registry != nil:
	case f.opts.OpenRegistry != nil:
		f.registry, err = f.opts.OpenRegistry()
	default:
		f.registry, err = registry.OpenConfigured(".", "", registry.Options{})
	}
	return err
}

func (f *packageFinder) unusedWarnings() (warnings []string) {
	for _, pkg := range f.offered {
		if !slices.Contains(f.used, pkg) {
			warnings = append(warnings, fmt.Sprintf("%s was offered, and meets no dependency that needed it", pkg.Manifest().ID()))
		}
	}
	return warnings
}
