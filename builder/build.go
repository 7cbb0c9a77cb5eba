// Package builder turns a package folder into a .mpkg file, and back. Start
// with [Build] and [Unpack].
//
// A folder holds manifest.toml and the WIT, and may hold code in lib/, data in
// rodata/ and other files in etc/. Only their content counts: times, modes,
// order and location do not reach the package. Unpacking a package that Build
// wrote, and building the result, gives the same bytes.
package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/manifest"
)

// Options adjust [Build]. The zero value suits most uses.
type Options struct {
	// Output is the file to write, or a folder in which to write it under
	// [FileName]. A path that ends in a separator is a folder. The default is
	// the working folder.
	Output string

	// Dependencies says how they are resolved. Its BuildPath defaults to [BuildPath].
	Dependencies deps.Options

	// Label stands for the package folder in messages. The default is its path.
	Label string

	// Warn, if set, is told of what is doubtful but does not stop the build.
	Warn func(warning string)

	// Progress, if set, is told how far the work is. Calls do not overlap.
	Progress func(done, total int64)
}

// A Result describes a package that was written.
type Result struct {
	Path    string          `json:"path"`
	Name    string          `json:"name"`
	Version string          `json:"version"`
	Digest  manifest.Digest `json:"digest"`
	Size    int64           `json:"size"`
}

// FileName is the usual name of the package that m describes, such as demo-wallet@1.0.0.mpkg.
func FileName(m *manifest.Manifest) string { return strings.ReplaceAll(m.ID(), "/", "-") + ".mpkg" }

// Build packs the folder dir. It replaces only an earlier package, never a file of another kind.
// After an error or a kill, a file that was at the output's path is as it was.
func Build(ctx context.Context, dir string, opts Options) (*Result, error) {
	b, err := openBuild(dir, opts)
	if err != nil {
		return nil, err
	}
	defer b.close()
	path := outputPath(opts.Output, b.manifest)
	if err := b.folder.protectFrom(path); err != nil {
		return nil, err
	}
	contents, err := b.gather(ctx)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(filekind.Mpkg.CheckOutput(path), b.checkOutsideExtras(path)); err != nil {
		return nil, err
	}

	prune, err := atomicfs.MakeFolder(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	defer prune()
	out, err := atomicfs.Create(path, 0o666)
	if err != nil {
		return nil, err
	}
	defer out.Discard()
	pkg, err := b.encode(ctx, out, contents)
	if err != nil {
		return nil, err
	}
	if err := out.Commit(); err != nil {
		return nil, err
	}
	return &Result{Path: path, Name: b.manifest.Name, Version: b.manifest.Version, Digest: pkg.Digest(), Size: pkg.Size()}, nil
}

func outputPath(output string, m *manifest.Manifest) string {
	if output == "" || os.IsPathSeparator(output[len(output)-1]) {
		return filepath.Join(output, FileName(m))
	}
	if info, err := os.Stat(output); err == nil && info.IsDir() {
		return filepath.Join(output, FileName(m))
	}
	return output
}

// A build is one folder on its way into a package: open it, gather, encode and close.
type build struct {
	opts         Options
	folder       *folder
	manifest     *manifest.Manifest // as written
	dependencies *dependencies      // once gather has resolved them
}

func openBuild(dir string, opts Options) (*build, error) {
	dir = cmp.Or(dir, ".")
	f, err := openFolder(dir, cmp.Or(opts.Label, dir))
	if err != nil {
		return nil, err
	}
	m, err := readManifest(f)
	if err != nil {
		f.close()
		return nil, err
	}
	return &build{opts: opts, folder: f, manifest: m}, nil
}

func readManifest(f *folder) (*manifest.Manifest, error) {
	if !f.has(manifest.FileName) {
		return nil, diag.WithHint(fmt.Errorf("there is no %s in %s", manifest.FileName, f.label),
			"name the package's folder, or start one with `midenpkg init`")
	}
	data, err := f.read(manifest.FileName, manifest.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return manifest.Parse(f.name(manifest.FileName), data)
}

func (b *build) close() {
	if b.dependencies != nil {
		b.dependencies.close()
	}
	b.folder.close()
}

func (b *build) warnf(format string, args ...any) {
	if b.opts.Warn != nil {
		b.opts.Warn(fmt.Sprintf(format, args...))
	}
}

// gather reads all but the bulk data, and reports the faults of every part in one run.
func (b *build) gather(ctx context.Context) (*codec.Contents, error) {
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
	if err := resolved.checkLinks(ctx, forest); err != nil {
		return nil, err
	}
	b.prepareNames(extras, forest)
	b.warnOfStrays(forest)

	stored := *b.manifest
	stored.Debug, stored.Dependencies = extras.debug, resolved.graph.Manifest.Dependencies
	return &codec.Contents{
		Manifest: &stored, Segments: segments, Component: component, Forest: forest,
		Extras: append(extras.files, resolved.vendored...),
	}, nil
}

func (b *build) encode(ctx context.Context, out codec.Output, contents *codec.Contents) (*codec.Package, error) {
	pkg, err := codec.Encode(ctx, out, contents, codec.EncodeOptions{Progress: b.opts.Progress})
	if err != nil {
		return nil, b.locate(err)
	}
	return pkg, b.dependencies.commit()
}

// locate points a fault that shows only in encoding at the manifest line that caused it.
func (b *build) locate(err error) error {
	if fault, ok := errors.AsType[*codec.StartError](err); ok {
		return b.startFault(fault)
	}
	return b.rodataFault(err)
}
