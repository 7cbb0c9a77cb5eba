package compiled

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/builder/internal/witgen"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
)

// An Update is what must change in a folder that was imported before.
type Update struct {
	Write  map[string][]byte // by slash-separated path
	Remove []string
}

// A Folder is a package folder that import wrote, as its author has left it.
type Folder struct {
	Dir      string
	Manifest *manifest.Manifest
	Meta     *maspmeta.File
	text     []byte
}

// OpenFolder reads the manifest and etc/masp.toml of dir.
func OpenFolder(dir string) (f *Folder, err error) {
	f = &Folder{Dir: dir}
	metaPath := layout.ExtrasFolder + "/" + maspmeta.Path
	if f.text, err = f.read(manifest.FileName); err != nil {
		return nil, err
	}
	if f.Manifest, err = manifest.Parse(filepath.Join(dir, manifest.FileName), f.text); err != nil {
		return nil, err
	}
	data, err := f.read(metaPath)
	if err != nil {
		return nil, diag.WithHint(err, "only a folder that import wrote, or an unpacked copy of one, can be updated")
	}
	f.Meta, err = maspmeta.Parse(filepath.Join(dir, metaPath), data, maspmeta.Module(f.Manifest))
	return f, err
}

func (f *Folder) read(name string) ([]byte, error) {
	path := filepath.Join(f.Dir, filepath.FromSlash(name))
	data, err := regfile.Read(path, maspmeta.MaxFileBytes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, diag.Cause(err))
	}
	return data, nil
}

// ForFolder returns p as it is to go into f: with the name, debug data and WIT packages that the folder's
// author chose, and with the folder's version unless that of p is higher. What the input asks for wins.
func (p *Package) ForFolder(ctx context.Context, f *Folder) (*Package, error) {
	input, was := p.Input, f.Manifest
	input.Debug = input.Debug || was.Debug
	if input.Name == "" && input.Namespace == "" && was.Name != p.Manifest.Name {
		input.Name = was.Name
		if namespace, _, _ := strings.Cut(was.Name, "/"); was.Name == maspconv.InNamespace(namespace, p.Meta.Name) {
			input.Namespace = namespace
		}
	}
	if input.Version == "" && was.Version != p.Manifest.Version && !isNewer(p.Manifest.Version, was.Version) {
		input.Version = was.Version
	}
	hasWIT := slices.ContainsFunc(p.Meta.Sections, func(s maspmeta.Section) bool { return s.ID == maspmeta.WITSection })
	if copied := filepath.Join(f.Dir, witDepsFolder); input.WITDeps == "" && hasWIT && !p.OwnWIT && len(f.Meta.WITOnly) > 0 {
		if _, err := os.Stat(copied); err == nil {
			input.WITDeps = copied
		}
	}
	if reflect.DeepEqual(input, p.Input) {
		return p, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return read(input) // the generated WIT and the names of the dependencies follow from these
}

// Update plans to give f the code of p, which is from [Package.ForFolder]. Afterwards p.Manifest is the folder's new one.
func (p *Package) Update(f *Folder) (*Update, error) {
	if was := cmp.Or(f.Meta.Name, f.Manifest.Name); was != p.Meta.Name {
		return nil, diag.WithHint(fmt.Errorf("%s holds the package %.80q, and %s is %.80q", f.Dir, was, p.Input.File, p.Meta.Name), "name another folder with -o")
	}
	if f.Manifest.Kind != p.Manifest.Kind {
		return nil, diag.WithHint(fmt.Errorf("%s holds a %s, and %s is a %s", f.Dir, f.Manifest.Kind, p.Input.File, p.Manifest.Kind), "import it into a new folder")
	}
	p.Meta.WITOnly = slices.Compact(slices.Sorted(slices.Values(slices.Concat(p.Meta.WITOnly, f.Meta.WITOnly))))
	p.keepAuthorsSections(f)
	files, err := p.Files()
	if err != nil {
		return nil, err
	}
	if files[manifest.FileName], err = p.updateManifest(f); err != nil {
		return nil, err
	}
	p.keepAuthorsWIT(f, files)
	return &Update{Write: files, Remove: f.outdated(files)}, nil
}

// keepAuthorsSections keeps the sections whose files lie outside the folder that import fills.
func (p *Package) keepAuthorsSections(f *Folder) {
	for _, s := range f.Meta.Sections {
		if !strings.HasPrefix(s.Path, maspmeta.SectionFolder) {
			p.Meta.Sections = append(slices.DeleteFunc(p.Meta.Sections, func(other maspmeta.Section) bool {
				return other.ID == s.ID && strings.HasPrefix(other.Path, maspmeta.SectionFolder)
			}), s)
		}
	}
}

// outdated lists the files that an earlier import or unpack wrote for the old code.
func (f *Folder) outdated(renewed map[string][]byte) (names []string) {
	names = []string{maspmeta.OriginalPath, maspmeta.ForestPath, maspmeta.DebugPath}
	for _, s := range f.Meta.Sections {
		if strings.HasPrefix(s.Path, maspmeta.SectionFolder) {
			names = append(names, s.Path)
		}
	}
	for i := range names {
		names[i] = layout.ExtrasFolder + "/" + names[i]
	}
	unpacked, _ := fs.Glob(os.DirFS(f.Dir), layout.CodeFolder+"/0x*"+layout.CodeExtension) // fails only for a bad pattern
	return slices.DeleteFunc(append(names, unpacked...), func(name string) bool {
		_, err := os.Lstat(filepath.Join(f.Dir, filepath.FromSlash(name)))
		return renewed[name] != nil || err != nil
	})
}

// updateManifest changes only what the new code contradicts.
func (p *Package) updateManifest(f *Folder) ([]byte, error) {
	was, now, text := f.Manifest, p.Manifest, f.text
	path := filepath.Join(f.Dir, manifest.FileName)
	minimumFits := len(p.Loads) == 0 || len(p.Loads.From(was.MidenVersion)) > 0
	describedByImport := f.Meta.Description != nil && was.About.Description == *f.Meta.Description
	var err error
	for _, field := range []struct {
		outdated          bool
		table, key, value string
	}{
		{now.Name != was.Name, "package", "name", now.Name},
		{now.Version != was.Version, "package", "version", now.Version},
		{isNewer(now.MidenVersion, was.MidenVersion) || !minimumFits, "package", "miden-version", now.MidenVersion},
		{describedByImport && now.About.Description != "" && now.About.Description != was.About.Description, "package", "description", now.About.Description},
		{now.Kind == manifest.Program && now.Start != was.Start, "bin", "entrypoint", now.Start.String()},
	} {
		if !field.outdated {
			continue
		}
		if text, err = edit.SetText(text, field.table, field.key, field.value); err != nil {
			return nil, err
		}
	}
	set, remove := p.dependencyChanges(f)
	for _, d := range set {
		if text, err = edit.Set(text, d); err != nil {
			return nil, err
		}
	}
	for _, name := range remove {
		if text, err = edit.Remove(text, name); err != nil {
			return nil, err
		}
	}
	if now.Debug && !was.Debug {
		p.warnf("the debug data is packed only if %s says debug = true under [extras]", path)
	}
	if now.Version == was.Version && p.Meta.Digest != f.Meta.Digest {
		p.warnf("%s has another Miden digest and is still version %s; if that version is published, give it a new one with --version", now.Name, now.Version)
	}
	p.Manifest, err = manifest.Parse(path, text)
	return text, err
}

// dependencyChanges returns the entries of the folder's manifest to write, and the names of those to remove.
func (p *Package) dependencyChanges(f *Folder) (set []manifest.Dependency, remove []string) {
	kept := map[string]bool{}
	for _, d := range p.Manifest.Dependencies {
		old := standingFor(f.Manifest.Dependencies, d.Name)
		if old == nil {
			set = append(set, d)
			continue
		}
		kept[old.Name] = true
		if now := p.updatedDependency(f, *old, d); now != *old {
			set = append(set, now)
			if now.Name != old.Name {
				remove = append(remove, old.Name)
			}
		}
	}
	for _, record := range f.Meta.Dependencies {
		old := standingFor(f.Manifest.Dependencies, maspconv.ManifestName(record.Name))
		if old != nil && !kept[old.Name] && old.Key == "" && old.Digest == nil && !old.Vendored {
			remove = append(remove, old.Name)
		}
	}
	return set, remove
}

// updatedDependency returns what becomes of an entry, where a new import would write fresh.
func (p *Package) updatedDependency(f *Folder, old, fresh manifest.Dependency) manifest.Dependency {
	isSibling := fresh.Path != "" && fresh.Path == old.Path // that folder is updated too
	if !isSibling && !p.recordChanged(f, fresh.Name) {
		return old
	}
	if old.Digest != nil {
		if p.recordChanged(f, fresh.Name) {
			p.warnf("the new code needs another build of %s than the manifest pins; remove its digest, and a build pins the right one", old.Name)
		}
		return old
	}
	asImported := slices.ContainsFunc(f.Meta.Dependencies, func(record masp.Dependency) bool {
		return maspconv.StandsFor(old.Name, record.Name) && old.Requirement == dependency.Exactly(cmp.Or(record.Version, dependency.NoVersion))
	})
	version := strings.TrimPrefix(fresh.Requirement, "=")
	if old.Requirement != "" && !dependency.Admits(old.Requirement, version) &&
		(isSibling || asImported || isNewer(version, strings.TrimLeft(old.Requirement, "=^~"))) {
		old.Requirement = fresh.Requirement
	}
	if isSibling {
		old.Name = fresh.Name
	}
	return old
}

// standingFor returns a copy of the entry for a name, which its author may have put in a namespace.
func standingFor(dependencies []manifest.Dependency, name string) *manifest.Dependency {
	for _, d := range dependencies {
		if d.Name == name || maspconv.StandsFor(d.Name, name) || maspconv.StandsFor(name, d.Name) {
			return &d
		}
	}
	return nil
}

// recordChanged reports whether the new code records another build of a dependency than the old.
func (p *Package) recordChanged(f *Folder, name string) bool {
	return slices.ContainsFunc(p.Meta.Dependencies, func(record masp.Dependency) bool {
		return maspconv.StandsFor(name, record.Name) && !slices.Contains(f.Meta.Dependencies, record)
	})
}

func isNewer(a, b string) bool {
	newer, errA := semreq.ParseVersion(a)
	older, errB := semreq.ParseVersion(b)
	return errA == nil && errB == nil && newer.GreaterThan(older)
}

// keepAuthorsWIT takes component.wit out of files unless the folder's is as import wrote it.
func (p *Package) keepAuthorsWIT(f *Folder, files map[string][]byte) {
	present, err := f.read(source.WITFile)
	before := f.importedWIT()
	// An update that was killed may have written the new text already.
	if err == nil && (sameWIT(p.WIT, present) || slices.ContainsFunc(before, func(text []byte) bool { return sameWIT(text, present) })) {
		return
	}
	delete(files, source.WITFile)
	if !slices.ContainsFunc(before, func(text []byte) bool { return sameWIT(text, p.WIT) }) {
		const beside = source.WITFile + ".new"
		files[beside] = p.WIT
		p.warnf("the exports have changed, and the WIT in %s is kept because it is not as import wrote it; %s describes the new code", f.Dir, beside)
	}
}

// importedWIT returns the texts that import may have written for the old code.
func (f *Folder) importedWIT() (texts [][]byte) {
	for _, s := range f.Meta.Sections {
		if text, err := f.read(layout.ExtrasFolder + "/" + s.Path); s.ID == maspmeta.WITSection && err == nil {
			texts = append(texts, text)
		}
	}
	exports := make([]masp.Export, len(f.Meta.Exports))
	for i, e := range f.Meta.Exports {
		exports[i] = e.Export
	}
	text, _ := witgen.Generate(f.Manifest, exports, witgen.Signatures)
	return append(texts, []byte(text))
}

// ownNames matches what generated WIT takes from the manifest, which the author may have renamed.
var ownNames = regexp.MustCompile(`(?m)^(package|world) \S+`)

func sameWIT(a, b []byte) bool {
	plain := func(data []byte) string {
		text, _ := textfile.Decode(source.WITFile, data) // what does not decode is unlike any WIT
		return strings.TrimSpace(ownNames.ReplaceAllString(text, "$1"))
	}
	return plain(a) == plain(b)
}
