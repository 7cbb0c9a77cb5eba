package deps

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// FindRecord returns the verified package behind a dependency record of a .masp, or nil.
// It tries the offered packages, and then those called one of names in the registry and in
// the cache. answers says whether a package has the record's Miden digest.
func (f *Finder) FindRecord(ctx context.Context, record masp.Dependency, names []string, answers func(*codec.Package) bool) (*codec.Package, error) {
	// The registry comes before the cache, which may hold another registry's package of that code.
	for _, list := range []func() ([]manifest.Dependency, error){
		func() ([]manifest.Dependency, error) { return f.offeredPins(record), nil },
		func() ([]manifest.Dependency, error) { return f.publishedPins(ctx, record, names) },
		func() ([]manifest.Dependency, error) { return f.cachedPins(names) },
	} {
		pins, err := list()
		if err != nil {
			return nil, err
		}
		for _, pin := range pins {
			if pkg, err := f.Find(ctx, pin); err != nil || pkg != nil && answers(pkg) {
				return pkg, err
			}
		}
	}
	return nil, nil
}

// offeredPins puts the packages of the record's name first. Any other may have been renamed.
func (f *Finder) offeredPins(record masp.Dependency) []manifest.Dependency {
	var likely, others []manifest.Dependency
	for _, pkg := range f.offered {
		if m := pkg.Manifest(); maspconv.StandsFor(m.Name, record.Name) {
			likely = append(likely, dependency.Pin(m.Name, m.Version, pkg.Digest()))
		} else {
			others = append(others, dependency.Pin(m.Name, m.Version, pkg.Digest()))
		}
	}
	return append(likely, others...)
}

func (f *Finder) publishedPins(ctx context.Context, record masp.Dependency, names []string) (pins []manifest.Dependency, err error) {
	published, err := f.session.registry()
	if err != nil {
		return nil, err
	}
	isAbsent := func(err error) bool {
		return errors.Is(err, registry.ErrNotFound) || errors.Is(err, registry.ErrOffline)
	}
	for _, name := range names {
		m, err := published.Metadata(ctx, name, cmp.Or(record.Version, dependency.NoVersion))
		if err == nil { // worth a look even if it states no Miden digest, or that of another container
			pins = append(pins, dependency.Pin(m.Name, m.Version, m.Digest))
			if m.MidenDigest != nil && *m.MidenDigest == record.Digest {
				break
			}
		} else if !isAbsent(err) {
			return nil, err
		}
		if m, err = published.FindMidenDigest(ctx, name, record.Digest); err == nil {
			return append(pins, dependency.Pin(m.Name, m.Version, m.Digest)), nil
		} else if !isAbsent(err) {
			return nil, err
		}
	}
	return pins, nil
}

func (f *Finder) cachedPins(names []string) (pins []manifest.Dependency, err error) {
	cache, err := f.session.cache()
	if err != nil {
		return nil, err
	}
	paths, _ := cache.Paths() // the cache is only a help, so what cannot be read is passed over
	for _, path := range paths {
		file, err := pkgopen.Package(path)
		if err != nil {
			continue
		}
		if m := file.Manifest(); slices.Contains(names, m.Name) {
			pins = append(pins, dependency.Pin(m.Name, m.Version, file.Digest()))
		}
		_ = file.Close()
	}
	return pins, nil
}
