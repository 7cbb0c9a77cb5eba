package builder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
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
	all := &batchBuild{opts: opts, toolchain: sysroot.New(opts.Sysroot)}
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
	opts      Options
	toolchain *sysroot.Sysroot
	finder    *recordFinder

	folders  []*source.Build
	compiled []*compiled.Package
	members  []compiled.Member

	out     outputs
	results []*Result
}

func (all *batchBuild) close() {
	all.out.discard()
	for _, b := range all.folders {
		b.Close()
	}
	if all.finder != nil {
		all.finder.close()
	}
}

// open reads the manifests and the .masp files, and makes the checks that need no build.
func (all *batchBuild) open(ctx context.Context, inputs []Input) (err error) {
	if output := all.opts.Output; len(inputs) > 1 && output != "" {
		if info, err := os.Stat(output); err == nil && !info.IsDir() || err != nil && filepath.Ext(output) == ".mpkg" {
			return diag.WithHint(fmt.Errorf("%s is one file, and there are %d packages", output, len(inputs)), "name a folder, as in -o dist/")
		}
		all.opts.Output += string(filepath.Separator)
	}
	all.finder = newRecordFinder(ctx, all.opts.Dependencies, all.opts.With)
	all.opts.Dependencies.OpenRegistry, all.opts.Label = all.finder.registry, ""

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
		all.finder.offer(pkg)
		// A package whose masp.toml is faulty has been warned of, and still builds.
		if id, err := maspconv.Identify(pkg); err == nil {
			all.members[place[result.Name]].Loads = id.Loads
		}
	}
	return nil
}

func (all *batchBuild) buildCompiled(ctx context.Context) error {
	index := compiled.NewIndex(all.compiled)
	built := map[*compiled.Package]*Result{}
	for _, p := range index.Ordered(all.compiled) {
		var suppliers []*mast.Forest
		for _, record := range p.Needs {
			if other := index.Meeting(p, record); built[other] != nil {
				p.Meet(record, pinOf(other.Manifest, built[other].Digest))
				suppliers = append(suppliers, other.Forest)
				continue
			}
			pkg, err := all.finder.find(p, record)
			if err != nil {
				return err
			} else if pkg == nil {
				return all.unmetRecord(p, record)
			}
			forest, err := pkg.Forest()
			if err != nil {
				return err
			}
			p.Meet(record, pinOf(pkg.Manifest(), pkg.Digest()))
			suppliers = append(suppliers, forest)
		}
		tell(all.opts.Warn, slices.Concat(p.Warnings, all.checkExternals(p, suppliers)))
		result, _, err := all.out.add(outputPath(all.opts.Output, p.Manifest), func(file codec.Output) (*codec.Package, error) {
			contents, err := p.Contents()
			if err != nil {
				return nil, err
			}
			return codec.Encode(ctx, file, contents, codec.EncodeOptions{})
		})
		if err != nil {
			return fmt.Errorf("%s: %w", p.Input.File, err)
		}
		result.MidenDigest, built[p], p.Extras = &p.Meta.Digest, result, nil
		all.results = append(all.results, result)
	}
	return nil
}

func pinOf(m *manifest.Manifest, digest manifest.Digest) manifest.Dependency {
	return manifest.Dependency{Name: m.Name, Requirement: compiled.Exactly(m.Version), Digest: &digest}
}

func (all *batchBuild) checkExternals(p *compiled.Package, suppliers []*mast.Forest) []string {
	const listed = 6
	externals := sysroot.Unsupplied(p.Forest, suppliers)
	if len(p.Provided) == 0 && len(externals) > 0 {
		return []string{fmt.Sprintf("%s calls code that none of the dependencies that it records supplies:\n    %s", p.Input.File, diag.Abridge(externals, listed, "\n    "))}
	}
	return all.toolchain.Check(p.Input.File, p.Forest.Version(), p.Provided, externals)
}

func (all *batchBuild) unmetRecord(p *compiled.Package, record masp.Dependency) error {
	name := safetext.Line(record.Name)
	problem := fmt.Sprintf("%s was compiled against %s with Miden digest %s", p.Input.File, strings.TrimSpace(name+" "+record.Version), record.Digest)
	for _, other := range all.compiled {
		if other != p && other.Meta.Name == record.Name {
			return diag.WithHint(fmt.Errorf("%s, but %s has %s", problem, other.Input.File, other.Meta.Digest), "compile both again, from the same sources")
		}
	}
	return diag.WithHint(fmt.Errorf("%s, which is not among the inputs, and not in the registry or the cache as %s", problem, strings.Join(candidateNames(p, record), " or ")),
		"add its .masp or its project to the command, or give its .mpkg with --with; if the VM's host supplies it, add --provided %s", name)
}
