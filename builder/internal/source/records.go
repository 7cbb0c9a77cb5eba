package source

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// UseSibling meets a dependency on the exact version of a package that was built in the same run, and lies at
// path. That is "" where the packages depend on each other, which resolving then reports.
func (b *Build) UseSibling(sibling *manifest.Manifest, path string) error {
	for i, d := range b.manifest.Dependencies {
		if d == (manifest.Dependency{Name: sibling.Name, Requirement: dependency.Exactly(sibling.Version)}) && !dependency.IsProvided(d) && path != "" {
			absolute, err := filepath.Abs(path)
			b.manifest.Dependencies[i].Path = filepath.ToSlash(absolute)
			return err
		}
	}
	return nil
}

// checkRecords holds the dependencies that imported code was linked against to the packages that were
// found for them. A record is a pin, so a dependency on its exact version is stored as one.
func (b *Build) checkRecords(meta *maspmeta.File, forest *mast.Forest) error {
	if meta == nil || !meta.IsImported() {
		return nil
	}
	g := b.dependencies.graph
	find := func(d manifest.Dependency) (*codec.Package, error) { return g.Find(d), nil }
	for _, record := range meta.Dependencies {
		answers := func(n *deps.Node) bool { return maspconv.Answers(n.Package, record, meta, forest.Version(), find) }
		i := slices.IndexFunc(g.Root.Edges, func(e deps.Edge) bool { return maspconv.StandsFor(e.Name, record.Name) })
		switch {
		case i < 0 && !maspconv.NeedsNoPackage(meta, record) && !slices.ContainsFunc(g.Packages, answers):
			if err := b.unlistedRecord(record); err != nil {
				return err
			}
		case i < 0 || g.Root.Edges[i].To == nil: // provided, or reported as missing
		case !answers(g.Root.Edges[i].To):
			e := g.Root.Edges[i]
			fault := b.manifest.Errorf([]string{"dependencies", e.Name}, "the code was compiled against %s with Miden digest %s, and %s (%s) is another package",
				safetext.Line(record.Name), record.Digest, e.To.ID(), e.To.Digest)
			return diag.WithHint(fault, "depend on the package that has that Miden digest, or compile against this one and run `midenpkg import --update`")
		case !meta.Original && !needsPin(g, g.Root.Edges[i].To, forest):
			// The first release built such a folder and wrote no pin, so its bytes must stay.
		default:
			pin(g, &g.Root.Edges[i])
		}
	}
	return nil
}

// needsPin reports whether the code calls into a package that neither travels inside this one nor is pinned by another.
func needsPin(g *deps.Graph, n *deps.Node, forest *mast.Forest) bool {
	pinsIt := func(other *deps.Node) bool {
		return slices.ContainsFunc(other.Edges, func(e deps.Edge) bool { return e.To == n && e.Digest != nil })
	}
	if n.Embedded || n.Source == deps.FromNested || slices.ContainsFunc(g.Root.Edges, func(e deps.Edge) bool { return e.Digest != nil && e.To != nil && pinsIt(e.To) }) {
		return false
	}
	code, err := n.Package.Forest()
	return err == nil && len(sysroot.Unsupplied(forest, []*mast.Forest{code})) < len(forest.Externals())
}

func pin(g *deps.Graph, e *deps.Edge) {
	if e.Digest != nil || e.Requirement != dependency.Exactly(e.To.Version) {
		return
	}
	e.Digest = &e.To.Digest
	pinned := *g.Manifest
	pinned.Dependencies = slices.Clone(pinned.Dependencies)
	pinned.Dependencies[slices.IndexFunc(pinned.Dependencies, func(d manifest.Dependency) bool { return d.Name == e.Name })].Digest = e.Digest
	g.Manifest = &pinned
}

// unlistedRecord reports a record that the manifest lacks, as in a folder that the first release imported.
func (b *Build) unlistedRecord(record masp.Dependency) error {
	line := DependencyLine(manifest.Dependency{Name: maspconv.ManifestName(record.Name), Requirement: dependency.Exactly(cmp.Or(record.Version, dependency.NoVersion))})
	err := diag.WithHint(fmt.Errorf("the code of %s was compiled against %s with Miden digest %s, which no dependency meets", b.manifest.ID(), safetext.Line(record.Name), record.Digest),
		"add this line under [dependencies]: %s", line)
	if b.opts.Dependencies.Strict || b.opts.Dependencies.Locked {
		return err
	}
	b.warnf("%s", diag.Text(err))
	return nil
}

// checkToolchain holds what the package expects of its host against the installed toolchain.
func (b *Build) checkToolchain(meta *maspmeta.File, forest *mast.Forest) error {
	if b.opts.Sysroot == nil || forest.NumNodes() == 0 {
		return nil
	}
	var provided []masp.Dependency
	for _, d := range b.manifest.Dependencies {
		if !dependency.IsProvided(d) || d.Name == dependency.BaseWIT {
			continue
		}
		record := masp.Dependency{Name: d.Name}
		for i := 0; meta != nil && i < len(meta.Dependencies); i++ {
			if maspconv.StandsFor(d.Name, meta.Dependencies[i].Name) {
				record = meta.Dependencies[i]
			}
		}
		provided = append(provided, record)
	}
	var suppliers []*mast.Forest
	for _, n := range b.dependencies.graph.Packages {
		code, err := n.Package.Forest()
		if err != nil {
			return err
		}
		suppliers = append(suppliers, code)
	}
	for _, warning := range b.opts.Sysroot.Check(b.manifest.ID(), forest.Version(), provided, sysroot.Unsupplied(forest, suppliers)) {
		b.warnf("%s", warning)
	}
	return nil
}
