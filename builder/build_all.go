package builder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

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

// BuildAll packs several inputs, and returns their results with each after those that
// it depends on. With more than one, Output is a folder. After an error no package has changed.
//
// A .masp gives the package that [Import] and [Build] would. Each dependency that it
// records becomes a pin of the package with that Miden digest: another input, one of
// With, or one in the registry or the cache. A folder's dependency on the exact
// version of another input is met by that input.
func BuildAll(ctx context.Context, inputs []Input, opts Options) ([]*Result, error) {
	all := newBatchBuild(opts)
	defer all.close()
	if err := all.open(ctx, inputs); err != nil {
		return nil, err
	}
	if err := all.build(ctx); err != nil {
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
		if filekind.Masp.Matches(in.Path) {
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

// A job is one input: a folder, or else a compiled package.
type job struct {
	folder   *source.Build
	compiled *compiled.Package
}

func (j job) manifest() *manifest.Manifest {
	if j.folder != nil {
		return j.folder.Manifest()
	}
	return j.compiled.Manifest
}

// build packs the inputs in order of dependency. Otherwise the folders go first,
// since their Miden digests are not known until they are built.
func (all *batchBuild) build(ctx context.Context) error {
	var jobs []job
	for _, b := range all.folders {
		jobs = append(jobs, job{folder: b})
	}
	for _, p := range all.compiled {
		jobs = append(jobs, job{compiled: p})
	}
	byName := map[string]job{}
	for _, j := range jobs {
		byName[j.manifest().Name] = j
	}
	index, built := compiled.NewIndex(all.compiled), map[*compiled.Package]*Result{}
	needs := func(j job) (needed []job) {
		var names []string
		if j.folder != nil {
			for _, d := range j.manifest().Dependencies {
				names = append(names, d.Name)
			}
		} else {
			for _, record := range j.compiled.Needs {
				if other := index.Meeting(j.compiled, record); other != nil {
					needed = append(needed, job{compiled: other})
				} else {
					names = append(names, candidateNames(j.compiled, record)...)
				}
			}
		}
		for _, name := range names {
			if other, isInput := byName[name]; isInput {
				needed = append(needed, other)
			}
		}
		return needed
	}
	for _, j := range compiled.Order(jobs, needs) {
		var err error
		if j.folder != nil {
			err = all.buildFolder(ctx, j.folder, needs(j))
		} else {
			err = all.buildCompiled(ctx, j.compiled, index, built)
		}
		if err != nil {
			return err
		}
	}
	return compiled.CheckTogether(all.members) // now with the releases that load the folders
}

func (all *batchBuild) buildFolder(ctx context.Context, b *source.Build, siblings []job) error {
	for _, other := range siblings {
		if err := b.UseSibling(other.manifest(), all.out.staged[other.manifest().Name]); err != nil {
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
		all.members[slices.Index(all.folders, b)].Loads = id.Loads
	}
	return nil
}
