package builder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// ExportOptions adjust [Export].
type ExportOptions struct {
	// Output is the file to write, or a folder in which to write NAME.masp. A path
	// that ends in a separator is a folder. The default is the working folder.
	Output string

	// Force replaces a .masp file at Output. Without it the error matches fs.ErrExist.
	Force bool

	// Drop lists what may be left out. Any other loss is a [*LossError].
	Drop []LossKind

	// VM is the Miden VM that is to load the result: a release such as "0.35", a
	// network such as "mainnet", or a toolchain such as "toolchain-0.17". Without
	// it the release follows from what was imported, then from miden-version.
	VM string

	// AllowChangedOps exports for VM even if an operation in the code means something else there.
	AllowChangedOps bool

	// Hashless leaves out the node digests that a reader can compute.
	Hashless bool

	// LoadRodata puts a loader for the memory segments in front of a program's entry.
	LoadRodata bool

	// Link merges the code of vendored packages into the result.
	Link bool

	// With offers packages for the dependencies that are not vendored, ahead of
	// the cache and the registry.
	With []*codec.Package

	// WithMASP are packages of the Miden tools that the result records as
	// dependencies. A program embeds the kernel among them.
	WithMASP []*masp.Package

	// Dependencies gives the cache and the registry. For [Export], its Strict refuses
	// a dependency that is not pinned, vendored, provided or among With.
	Dependencies deps.Options

	// Warn, if set, is told of what is left out or doubtful.
	Warn func(warning string)
}

// An ExportResult describes a .masp file that was written.
type ExportResult struct {
	Path       string      `json:"path"`
	Name       string      `json:"name"` // as the Miden tools know it
	Version    string      `json:"version"`
	Kind       string      `json:"kind"`
	MASPDigest mast.Digest `json:"masp_digest"`
	Format     string      `json:"masp_version"` // such as "4.0.0"
	VMReleases string      `json:"vm_releases"`  // the Miden VM releases that load it, in words
	Size       int64       `json:"size"`
	Dropped    []Loss      `json:"dropped"`

	MidenDigest mast.Digest  `json:"miden_digest"` // MASPDigest, under the name that the other results use
	ProgramHash *mast.Digest `json:"program_hash"` // nil for a library
	Networks    []string     `json:"networks"`     // the public networks that load it, by the built-in table

	// VM is the release that ExportOptions.VM stands for, and who says so if that is a name.
	VM string `json:"vm"`

	// Guessed is set if the code fits several containers and nothing said which one is wanted.
	Guessed bool `json:"container_guessed"`
}

// Export verifies pkg and writes it as a .masp file, in the container that
// the chosen release reads. After an error nothing has changed.
func Export(ctx context.Context, pkg *codec.Package, opts ExportOptions) (*ExportResult, error) {
	return export(ctx, pkg, nil, func() error { return nil }, opts)
}

func export(ctx context.Context, pkg *codec.Package, graph *deps.Graph, writeLock func() error, opts ExportOptions) (*ExportResult, error) {
	target := outputPath(opts.Output, pkg.Manifest())
	if target != opts.Output { // a folder was named
		target = filepath.Join(filepath.Dir(target), strings.ReplaceAll(pkg.Manifest().Name, "/", "-")+".masp")
	}
	if err := checkExportTarget(target, opts.Force); err != nil {
		return nil, err
	}
	conversion := maspconv.Options{
		AllowChangedOps: opts.AllowChangedOps, Link: opts.Link, Hashless: opts.Hashless, LoadRodata: opts.LoadRodata, Upstream: opts.WithMASP,
	}
	var vmText string
	if opts.VM != "" {
		vm, err := toolchain.Resolve(opts.VM)
		if err != nil {
			return nil, err
		}
		conversion.VM, vmText = &vm.VM, vm.String()
	}
	if err := pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
		return nil, err
	}
	finder := &packageFinder{graph: graph, others: deps.NewFinder(opts.With, opts.Dependencies), offered: opts.With}
	defer finder.others.Close()
	conversion.Find = func(dep manifest.Dependency) (*codec.Package, error) { return finder.find(ctx, dep) }
	exported, err := maspconv.Export(pkg, conversion)
	if err != nil {
		return nil, err
	}
	dropped, err := acceptLosses(exported.Losses, opts.Drop, pkg.Manifest().Kind)
	if err != nil {
		return nil, err
	}
	p := exported.Package
	data, err := exported.Encode()
	if err != nil {
		return nil, err
	}
	// The lock goes first, since a second run refuses a target that exists, and would never get to it.
	if err := writeLock(); err != nil {
		return nil, err
	}
	if err := writeExport(ctx, target, data, opts.Force); err != nil {
		return nil, err
	}
	for _, loss := range dropped {
		exported.Warnings = append(exported.Warnings, "left out "+loss.What)
	}
	warnAll(opts.Warn, append(exported.Warnings, finder.unusedWarnings()...))
	loading := maspconv.Loading(p)
	result := &ExportResult{
		Path: target, Name: p.Name, Version: p.Version, Kind: p.Kind.String(), MASPDigest: exported.Digest, MidenDigest: exported.Digest,
		Format: p.Format.String(), VMReleases: loading.String(), Networks: loading.Networks(), Size: int64(len(data)), Dropped: dropped,
		VM: vmText, Guessed: exported.ChosenBy == maspconv.ByDefault,
	}
	if entry, ok := p.Entry(); ok {
		result.ProgramHash = &entry
	}
	return result, nil
}

func checkExportTarget(target string, force bool) error {
	atomicfs.Sweep(filepath.Dir(target))
	_, err := os.Lstat(target)
	switch {
	case err != nil:
		return nil //nolint:nilerr // it is absent, or writing will say what is wrong
	case filekind.Masp.CheckReplace(target) != nil:
		return diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "it is not a .masp package, so name another file")
	case !force:
		return exportExistsError(target)
	}
	return nil
}

func exportExistsError(target string) error {
	return diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "--force replaces it")
}

func writeExport(ctx context.Context, target string, data []byte, force bool) error {
	prune, err := atomicfs.MakeFolder(filepath.Dir(target))
	if err != nil {
		return err
	}
	defer prune()
	out, err := atomicfs.Create(target, 0o666)
	if err != nil {
		return err
	}
	defer out.Discard()
	if _, err := out.Write(data); err != nil || ctx.Err() != nil {
		return errors.Join(err, ctx.Err())
	}
	if force {
		return out.Commit()
	}
	if err = out.CommitNew(); errors.Is(err, fs.ErrExist) {
		return exportExistsError(target)
	}
	return err
}
