// Package source reads a package folder: its manifest, WIT, code, data, other
// files and dependencies. Start with [Open].
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
)

// Options are those of builder.Options that concern reading.
type Options struct {
	Dependencies deps.Options
	Sysroot      *sysroot.Sysroot
	AllowSecrets bool
	Label        string
	Warn         func(warning string)
	Progress     func(done, total int64)
}

// A Build is one folder on its way into a package: [Open] it, then Gather, Encode and Close.
type Build struct {
	opts         Options
	folder       *Folder
	manifest     *manifest.Manifest // as written
	dependencies *dependencies      // once gather has resolved them
}

// Open reads the manifest of the package folder dir.
func Open(dir string, opts Options) (*Build, error) {
	dir = cmp.Or(dir, ".")
	f, err := OpenFolder(dir, cmp.Or(opts.Label, dir))
	if err != nil {
		return nil, err
	}
	m, err := readManifest(f)
	if err != nil {
		f.Close()
		return nil, err
	}
	return &Build{opts: opts, folder: f, manifest: m}, nil
}

func readManifest(f *Folder) (*manifest.Manifest, error) {
	if !f.Has(manifest.FileName) {
		return nil, diag.WithHint(fmt.Errorf("there is no %s in %s", manifest.FileName, f.label),
			"%s", cmp.Or(filekind.NoManifestHint(f.dir), "name a Miden project, a .masp file or a package folder; `midenpkg init` starts a package folder"))
	}
	data, err := f.read(manifest.FileName, manifest.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return manifest.Parse(f.name(manifest.FileName), data)
}

// Manifest returns the manifest as it is written.
func (b *Build) Manifest() *manifest.Manifest { return b.manifest }

// Close releases the folder and the dependencies.
func (b *Build) Close() {
	if b.dependencies != nil {
		b.dependencies.close()
	}
	b.folder.Close()
}

func (b *Build) warnf(format string, args ...any) {
	if b.opts.Warn != nil {
		b.opts.Warn(fmt.Sprintf(format, args...))
	}
}

// Gather reads all but the bulk data, and reports the faults of every part in one run.
func (b *Build) Gather(ctx context.Context) (*codec.Contents, error) {
	segments, rodataErr := b.loadRodata()
	forest, codeErr := b.loadCode(ctx)
	extras, extrasErr := b.loadExtras(ctx)
	err := errors.Join(rodataErr, codeErr, extrasErr)
	if extrasErr != nil {
		return nil, err
	}

	resolved, resolveErr := b.resolveDependencies(ctx)
	if resolveErr != nil {
		return nil, errors.Join(err, resolveErr)
	}
	component, componentErr := b.loadComponent(resolved.supplyWIT)
	if err := errors.Join(err, componentErr); err != nil {
		return nil, err
	}
	meta := b.prepareNames(extras, forest)
	if err := b.checkRecords(meta, forest); err != nil {
		return nil, err
	}
	if err := resolved.checkLinks(ctx, forest); err != nil {
		return nil, err
	}
	if err := b.checkToolchain(meta, forest); err != nil {
		return nil, err
	}
	b.warnOfStrays(forest)

	stored := *b.manifest
	stored.About.Readme = extras.readme
	stored.Debug, stored.Dependencies = extras.debug, resolved.graph.Manifest.Dependencies
	files, err := supplement.Add(append(extras.files, resolved.vendored...), &stored)
	if err != nil {
		return nil, err
	}
	return &codec.Contents{Manifest: &stored, Segments: segments, Component: component, Forest: forest, Extras: files}, nil
}

// Encode writes the package to out, and then the lock file.
func (b *Build) Encode(ctx context.Context, out codec.Output, contents *codec.Contents) (*codec.Package, error) {
	pkg, err := b.EncodeOnly(ctx, out, contents)
	if err != nil {
		return nil, err
	}
	return pkg, b.WriteLock()
}

// EncodeOnly is Encode without the lock file.
func (b *Build) EncodeOnly(ctx context.Context, out codec.Output, contents *codec.Contents) (*codec.Package, error) {
	keys, err := b.vendoredKeys(ctx, contents.Extras)
	if err != nil {
		return nil, err
	}
	encoder := Encoder{AllowSecrets: b.opts.AllowSecrets, Warn: b.opts.Warn, Progress: b.opts.Progress, folder: b.folder, keys: keys}
	pkg, err := encoder.Encode(ctx, out, contents)
	if err != nil {
		return nil, b.locate(err)
	}
	return pkg, nil
}

// locate points a fault that shows only in encoding at the manifest line that caused it.
func (b *Build) locate(err error) error {
	if fault, ok := errors.AsType[*codec.StartError](err); ok {
		return b.startFault(fault)
	}
	return b.rodataFault(err)
}
