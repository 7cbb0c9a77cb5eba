package builder

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
)

// ExportFolder builds the package folder dir and exports the result, without
// keeping the .mpkg. Each dependency is the one that the folder's lock and keys
// allow. Like [Build], it brings the lock up to date just before it writes its result.
func ExportFolder(ctx context.Context, dir string, opts ExportOptions) (*ExportResult, error) {
	b, err := source.Open(dir, sourceOptions(Options{Dependencies: opts.Dependencies, AllowSecrets: true, Warn: opts.Warn}, sysroot.New("")))
	if err != nil {
		return nil, err
	}
	defer b.Close()
	contents, err := b.Gather(ctx)
	if err != nil {
		return nil, err
	}
	file, err := atomicfs.CreateTemporary()
	if err != nil {
		return nil, err
	}
	defer file.Discard()
	pkg, err := b.EncodeOnly(ctx, file, contents)
	if err != nil {
		return nil, err
	}
	return export(ctx, pkg, b.Graph(), b.WriteLock, opts)
}

// A packageFinder finds the packages behind the dependencies of an export.
type packageFinder struct {
	graph   *deps.Graph // nil for a built package, which has no lock to go by
	others  *deps.Finder
	offered []*codec.Package
	used    []*codec.Package
}

// find returns nil for a dependency that is provided, or is nowhere.
func (f *packageFinder) find(ctx context.Context, dep manifest.Dependency) (*codec.Package, error) {
	if f.graph != nil {
		isOffered := slices.ContainsFunc(f.offered, func(pkg *codec.Package) bool { return dependency.MetBy(dep, pkg) })
		if pkg := f.graph.Find(dep); pkg != nil || !isOffered {
			return pkg, nil
		}
	}
	pkg, err := f.others.Find(ctx, dep)
	f.used = append(f.used, pkg)
	return pkg, err
}

func (f *packageFinder) unusedWarnings() (warnings []string) {
	for _, pkg := range f.offered {
		if !slices.Contains(f.used, pkg) {
			warnings = append(warnings, fmt.Sprintf("%s was offered, and meets no dependency that needed it", pkg.Manifest().ID()))
		}
	}
	return warnings
}
