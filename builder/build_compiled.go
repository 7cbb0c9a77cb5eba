package builder

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

func (all *batchBuild) buildCompiled(ctx context.Context, p *compiled.Package, index compiled.Index, built map[*compiled.Package]*Result) error {
	if err := all.meetRecords(ctx, p, index, built); err != nil {
		return err
	}
	result, _, err := all.out.add(all.opts.Output, p.Manifest, func(file codec.Output) (*codec.Package, error) {
		contents, err := p.Contents()
		if err != nil {
			return nil, err
		}
		return source.Encoder{AllowSecrets: all.opts.AllowSecrets, Warn: all.opts.Warn}.Encode(ctx, file, contents)
	})
	if err != nil {
		return fmt.Errorf("%s: %w", p.Input.File, err)
	}
	result.MidenDigest, built[p] = &p.Meta.Digest, result
	p.Extras = nil // they are written, and hold the whole file
	all.results = append(all.results, result)
	return nil
}

// meetRecords pins the package behind each record of p, which may be among those built.
func (all *batchBuild) meetRecords(ctx context.Context, p *compiled.Package, index compiled.Index, built map[*compiled.Package]*Result) error {
	var suppliers []*mast.Forest
	for _, record := range p.Needs {
		if other := index.Meeting(p, record); built[other] != nil {
			p.Meet(record, dependency.Pin(other.Manifest.Name, other.Manifest.Version, built[other].Digest))
			suppliers = append(suppliers, other.Forest)
			continue
		}
		pkg, err := all.find(ctx, p, record)
		if err != nil {
			return err
		} else if pkg == nil {
			return all.unmetRecord(p, record)
		}
		forest, err := pkg.Forest()
		if err != nil {
			return err
		}
		p.Meet(record, dependency.Pin(pkg.Manifest().Name, pkg.Manifest().Version, pkg.Digest()))
		suppliers = append(suppliers, forest)
	}
	warnAll(all.opts.Warn, slices.Concat(p.Warnings, all.checkExternals(p, suppliers)))
	return nil
}

// candidateNames lists the names under which a recorded package may be published.
func candidateNames(p *compiled.Package, record masp.Dependency) []string {
	return slices.Compact([]string{p.ManifestName(record.Name), maspconv.ManifestName(record.Name)})
}

// find returns the package that has a record's Miden digest and is not among the .masp inputs, or nil.
func (all *batchBuild) find(ctx context.Context, p *compiled.Package, record masp.Dependency) (pkg *codec.Package, err error) {
	answers := func(pkg *codec.Package) bool {
		return maspconv.Answers(pkg, record, p.Meta, p.Forest.Version(), func(d manifest.Dependency) (*codec.Package, error) {
			if i := slices.IndexFunc(all.fromFolders, func(pkg *codec.Package) bool { return dependency.MetBy(d, pkg) }); i >= 0 {
				return all.fromFolders[i], nil
			}
			return all.finder.Find(ctx, d)
		})
	}
	if known := all.found[record]; known != nil {
		return known, nil
	}
	if i := slices.IndexFunc(all.fromFolders, answers); i >= 0 {
		pkg = all.fromFolders[i]
	} else if pkg, err = all.finder.FindRecord(ctx, record, candidateNames(p, record), answers); err != nil {
		return nil, fmt.Errorf("%s needs %s: %w", p.Input.File, safetext.Line(record.Name), err)
	}
	if pkg != nil {
		warnAll(all.opts.Warn, all.finder.Warnings(pkg))
	}
	all.found[record] = pkg
	return pkg, nil
}

func (all *batchBuild) checkExternals(p *compiled.Package, suppliers []*mast.Forest) []string {
	const listed = 6
	provided := p.Provided
	if p.Kernel != nil {
		suppliers = append(suppliers, p.Kernel)
		provided = slices.DeleteFunc(slices.Clone(provided), func(record masp.Dependency) bool {
			return record.Kind == masp.Kernel && !dependency.IsStandard(record.Name)
		})
	}
	externals := sysroot.Unsupplied(p.Forest, suppliers)
	if len(provided) == 0 && len(externals) > 0 {
		return []string{fmt.Sprintf("%s calls code that none of the dependencies that it records supplies:\n    %s", p.Input.File, diag.Abridge(externals, listed, "\n    "))}
	}
	return all.toolchain.Check(p.Input.File, p.Forest.Version(), provided, externals)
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
		"add its .masp or its project to the command, or give its .mpkg with --with; if the VM's host supplies it, add %s",
		safetext.Command("--provided", record.Name))
}
