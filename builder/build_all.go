package builder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// An Input is a package folder or a .masp file. The fields after Path apply only
// to a .masp, which has no manifest to hold them.
type Input struct {
	Path string

	Name      string         // the default is the file's own, within Namespace
	Namespace string         // also that in which its dependencies are looked up first
	Version   string         // the default is the file's own
	About     manifest.About // its Readme is a path from the working folder
	Provided  []string       // recorded dependencies that the VM's host supplies, beside the standard ones
	Debug     bool           // keep the debug data
}

// IsMASP reports whether path is a .masp file, by its content or its name.
func IsMASP(path string) bool {
	return filekind.Of(path) == filekind.Masp || strings.EqualFold(filepath.Ext(path), ".masp")
}

// BuildAll packs several inputs, and returns their results with each after those that
// it depends on. With more than one, Output is a folder. After an error no package has changed.
//
// A .masp gives the package that [Import] and [Build] would. Each dependency that it
// records becomes a pin of the package with that Miden digest: another input, one of
// With, or one in the registry or the cache. A folder's dependency on the exact
// version of another folder among the inputs is met by that folder.
func BuildAll(ctx context.Context, inputs []Input, opts Options) ([]*Result, error) {
	all := newBatchBuild(opts)
	defer all.close()
	if err := all.open(ctx, inputs); err != nil {
		return nil, err
	}
	if err := all.buildFolders(ctx); err != nil {
		return nil, err
	}
	if err := compiled.CheckTogether(all.members); err != nil {
		return nil, err
	}
	if err := all.buildCompiled(ctx); err != nil {
		return nil, err
	}
	if err := all.out.batch.Commit(); err != nil {
		return nil, err
	}
	return all.results, nil
}

type batchBuild struct {
	opts        Options
	toolchain   *sysroot.Sysroot
	finder      *deps.Finder
	found       map[masp.Dependency]*codec.Package
	fromFolders []*codec.Package

	folders  []*source.Build
	compiled []*compiled.Package
	members  []compiled.Member

	out     outputs
	results []*Result
}

func newBatchBuild(opts Options) *batchBuild {
	return &batchBuild{opts: opts, toolchain: sysroot.New(opts.Sysroot), finder: deps.NewFinder(opts.With, opts.Dependencies), found: map[masp.Dependency]*codec.Package{}}
}

func (all *batchBuild) close() {
	all.out.discard()
	for _, b := range all.folders {
		b.Close()
	}
	_ = all.finder.Close()
}

// open reads the manifests and the .masp files, and makes the checks that need no build.
func (all *batchBuild) open(ctx context.Context, inputs []Input) (err error) {
	if output := all.opts.Output; len(inputs) > 1 && output != "" {
		if info, err := os.Stat(output); err == nil && !info.IsDir() || err != nil && filepath.Ext(output) == ".mpkg" {
			return diag.WithHint(fmt.Errorf("%s is one file, and there are %d packages", output, len(inputs)), "name a folder, as in -o dist/")
		}
		all.opts.Output += string(filepath.Separator)
	}
	all.opts.Label = ""

	var files []compiled.Input
	for _, in := range inputs {
		if IsMASP(in.Path) {
			files = append(files, compiled.Input{
				File: in.Path, Name: in.Name, Namespace: in.Namespace, Version: in.Version, About: in.About, Provided: in.Provided, Debug: in.Debug,
			})
			continue
		}
		b, err := source.Open(in.Path, sourceOptions(all.opts, all.toolchain))
		if err != nil {
			return err
		}
		all.folders = append(all.folders, b)
		all.members = append(all.members, compiled.Member{Label: in.Path, Name: b.Manifest().Name})
	}
	if all.compiled, err = compiled.ReadAll(ctx, files); err != nil {
		return err
	}
	for _, p := range all.compiled {
		all.members = append(all.members, p.Member())
	}
	return compiled.CheckTogether(all.members)
}

func (all *batchBuild) buildFolders(ctx context.Context) error {
	place := map[string]int{}
	for i, b := range all.folders {
		place[b.Manifest().Name] = i
	}
	needs := func(b *source.Build) (needed []*source.Build) {
		for _, d := range b.Manifest().Dependencies {
			if i, isInput := place[d.Name]; isInput {
				needed = append(needed, all.folders[i])
			}
		}
		return needed
	}
	for _, b := range compiled.Order(all.folders, needs) {
		for _, other := range needs(b) {
			if err := b.UseSibling(other.Manifest(), all.out.staged[other.Manifest().Name]); err != nil {
				return err
			}
		}
		result, pkg, err := all.out.addFolder(ctx, b, all.opts.Output)
		if err != nil {
			return err
		}
		all.results = append(all.results, result)
		all.fromFolders = append(all.fromFolders, pkg)
		// A package whose masp.toml is faulty has been warned of, and still builds.
		if id, err := maspconv.Identify(pkg); err == nil {
			all.members[place[result.Name]].Loads = id.Loads
		}
	}
	return nil
}
