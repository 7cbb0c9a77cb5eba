// Package maspconv carries a package from the .masp format to a package folder's
// files, and from a .mpkg back. It touches no file system. Start with [Import]
// and [Export].
package maspconv

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// Imported is all of a package folder but the WIT.
type Imported struct {
	Manifest *manifest.Manifest
	Forest   *mast.Forest // canonical
	Meta     *maspmeta.File
	Extras   map[string][]byte // by path under etc/, without Meta's own file

	// Loads holds the releases that load what an export will give.
	Loads release.Set

	// DebugBytes is the size of the package's debug data, kept or not.
	DebugBytes int
	Warnings   []string
}

// Import takes p apart. With keepDebug, the files hold its debug data too.
func Import(p *masp.Package, keepDebug bool) (*Imported, error) {
	forest, err := mast.Merge(p.Forest())
	if err != nil {
		return nil, err
	}
	canonical := indexRoots(forest, nil)
	named := release.ReadingForest(uint8(forest.Version())).Last().Has(release.NamedTypes)
	im := &importer{p: p, form: release.ContainerOf(uint8(p.Format)), canonical: canonical, original: indexRoots(p.Forest(), canonical), Imported: Imported{
		Manifest: &manifest.Manifest{Name: ManifestName(p.Name), Version: cmp.Or(p.Version, dependency.NoVersion)},
		Forest:   forest,
		Meta: &maspmeta.File{
			Name: p.Name, Kind: &p.Kind, Description: p.Description, Digest: p.Digest(), DebugVersion: p.DebugVersion(), OmitWIT: true,
			Unversioned: p.Version == "", UnnamedTypes: p.UnnamedTypes && named,
		},
		Extras: map[string][]byte{},
	}}
	if p.Format != masp.FormatFor(forest.Version()) {
		im.Meta.Format = p.Format
	}
	if containerReaders(p.Format, forest.Version()).Last().Digest == release.DependencyDigest {
		im.Meta.Version = p.Version
	}
	stripped, err := im.keepOriginals(keepDebug)
	if err != nil {
		return nil, err
	}
	im.exports()
	im.dependencies()
	im.sections(stripped.Sections)
	if err := errors.Join(im.entry(), im.Manifest.Validate()); err != nil {
		return nil, err
	}
	return &im.Imported, nil
}

// keepOriginals stores the forms of the file that export cannot make from the
// canonical code, and sets the oldest VM that loads what it will write.
func (im *importer) keepOriginals(keepDebug bool) (stripped *masp.Package, err error) {
	stripped, err = im.strip()
	if err != nil {
		return nil, err
	}
	whole, wholeErr := im.p.Encode()
	lean, leanErr := stripped.Encode()
	if err := errors.Join(wholeErr, leanErr); err != nil {
		return nil, err
	}
	if im.form.Modules {
		im.Meta.Original, im.Extras[maspmeta.OriginalPath] = true, lean
	}
	exported := stripped
	im.DebugBytes = max(0, len(whole)-len(lean))
	if keepDebug && !bytes.Equal(whole, lean) {
		im.Manifest.Debug, im.Extras[maspmeta.DebugPath], exported = true, whole, im.p
	}
	im.Loads = Loading(exported)
	im.Manifest.MidenVersion = cmp.Or(im.Loads.First(), containerReaders(im.p.Format, im.Forest.Version()).First()).First
	return stripped, nil
}

// strip leaves a kernel as it is in the formats for which upstream has no strip of its own.
func (im *importer) strip() (*masp.Package, error) {
	if im.form.Modules {
		return im.p.Stripped()
	}
	stripped := *im.p
	stripped.Sections = slices.DeleteFunc(slices.Clone(im.p.Sections), im.p.IsDebug)
	return &stripped, stripped.SetForest(im.p.Forest().Encode())
}

type importer struct {
	Imported
	p                   *masp.Package
	form                *release.Container
	original, canonical *rootIndex
}

func (im *importer) warnf(format string, args ...any) {
	im.Warnings = append(im.Warnings, fmt.Sprintf(format, args...))
}

func (im *importer) exports() {
	p := im.p
	if p.Library == nil {
		im.Meta.Exports = im.detach(p.Exports)
	} else {
		im.Meta.Exports = im.detach(p.Library)
		same := func(a, b masp.Export) bool {
			a.Node = nil
			return reflect.DeepEqual(a, b)
		}
		if !slices.EqualFunc(p.Library, p.Exports, same) {
			im.Meta.Listed = im.detach(p.Exports)
		}
	}
	if im.form.Modules && !slices.EqualFunc(p.Modules, impliedModules(p.Exports), sameModule) {
		im.Meta.Modules = append([]masp.Module{}, p.Modules...)
	}
}

// detach replaces the node numbers of exports by variants.
func (im *importer) detach(exports []masp.Export) []maspmeta.Export {
	detached := make([]maspmeta.Export, len(exports))
	for i, e := range exports {
		if e.Kind == masp.ProcedureExport {
			detached[i].Variant = im.variant(e.Digest, e.Node)
		}
		e.Node, e.SourceNode = nil, nil
		detached[i].Export = e
	}
	return detached
}

// variant is "" where the digest says all. Without a node, the VM takes the first root.
func (im *importer) variant(digest mast.Digest, node *uint32) string {
	if !im.canonical.isAmbiguous(digest) {
		return ""
	}
	return im.original.variant(*cmp.Or(node, &im.original.byDigest[digest][0].Node))
}

func (im *importer) entry() error {
	p, meta := im.p, im.Meta
	if !masmpath.IsMain(p.Entrypoint) {
		meta.Program.Path = p.Entrypoint
	}
	entry, ok := p.Entry()
	switch {
	case !ok && p.Kind == masp.Executable && im.form.Modules:
		return errors.New("it says that it is an executable, and exports no entry")
	case !ok || im.form.Artifact && p.Program == nil:
		return nil
	case im.canonical.byDigest[entry][0].External || entry.IsZero():
		if p.Program != nil {
			return fmt.Errorf("the program starts at %s, whose code is in another package; a .mpkg program must hold its own entry", entry)
		}
		im.warnf("the code of the entry, %s, is in another package, so the manifest says [lib]; export makes it an executable again", entry)
		return nil
	}
	im.Manifest.Kind, im.Manifest.Start = manifest.Program, entry
	if p.Program != nil {
		meta.Program.Variant, meta.Program.Kernel = im.variant(entry, &p.Program.Entry), p.Program.Kernel
		return nil
	}
	// The manifest names the root, and one place is enough.
	i := meta.Entry()
	if e := meta.Exports[i]; e.Path == masmpath.Main && e.Signature == nil && len(e.Attributes) == 0 {
		meta.Program.Variant = e.Variant
		meta.Exports = slices.Delete(meta.Exports, i, i+1)
	}
	return nil
}

func (im *importer) dependencies() {
	known := map[string]bool{}
	for _, d := range im.p.Dependencies {
		if known[d.Name] {
			im.warnf("a second record of the dependency %q, with digest %s, is left out", d.Name, d.Digest)
			continue
		}
		known[d.Name] = true
		im.Meta.Dependencies = append(im.Meta.Dependencies, d)
	}
}

func (im *importer) sections(sections []masp.Section) {
	for i, s := range sections {
		extension := cmp.Or(map[string]string{maspmeta.KernelSection: ".masp", maspmeta.WITSection: ".wit"}[s.ID], ".bin")
		path := maspmeta.SectionFolder + strings.ToLower(s.ID) + extension
		if _, taken := im.Extras[path]; taken || !masmpath.IsPlain(strings.ReplaceAll(s.ID, "-", "_")) || pathrule.Check(path) != nil {
			path = fmt.Sprintf("%ssection.%d%s", maspmeta.SectionFolder, i, extension) // no plain ID has a dot
		}
		im.Extras[path] = bytes.Clone(s.Data) // or it would keep the whole file in memory
		im.Meta.Sections = append(im.Meta.Sections, maspmeta.Section{ID: s.ID, Path: path})
	}
}
