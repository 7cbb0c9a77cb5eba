package compiled

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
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

// Update plans to give f the code of p. Afterwards p.Manifest is the folder's new one.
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
func (p *Package) updateManifest(f *Folder) (text []byte, err error) {
	was, now := f.Manifest, p.Manifest
	text = f.text
	change := func(edited []byte, editErr error) {
		if err == nil {
			text, err = edited, editErr
		}
	}
	if p.Input.Name != "" || p.Input.Namespace != "" {
		change(edit.SetText(text, "package", "name", now.Name))
	}
	if p.Input.Version != "" || isNewer(now.Version, was.Version) {
		change(edit.SetText(text, "package", "version", now.Version))
	}
	if isNewer(now.MidenVersion, was.MidenVersion) || len(p.Loads) > 0 && len(p.Loads.From(was.MidenVersion)) == 0 {
		change(edit.SetText(text, "package", "miden-version", now.MidenVersion))
	}
	if now.Kind == manifest.Program && now.Start != was.Start {
		change(edit.SetText(text, "bin", "entrypoint", now.Start.String()))
	}
	if now.Debug && !was.Debug {
		p.warnf("the debug data is packed only if %s says debug = true under [extras]", filepath.Join(f.Dir, manifest.FileName))
	}

	kept := map[string]bool{}
	for _, d := range now.Dependencies {
		old := standingFor(was.Dependencies, d.Name)
		switch {
		case old == nil:
			change(edit.Set(text, d))
			continue
		case old.Digest != nil && p.recordChanged(f, d.Name):
			p.warnf("the new code needs another build of %s than the manifest pins; remove its digest, and a build pins the right one", old.Name)
		case p.recordChanged(f, d.Name) && old.Requirement != "" && !dependency.Admits(old.Requirement, d.Requirement[1:]) && isNewer(d.Requirement[1:], strings.TrimLeft(old.Requirement, "=^~")):
			old.Requirement = d.Requirement
			change(edit.Set(text, *old))
		}
		kept[old.Name] = true
	}
	for _, record := range f.Meta.Dependencies {
		if old := standingFor(was.Dependencies, maspconv.ManifestName(record.Name)); old != nil && !kept[old.Name] && old.Key == "" && old.Digest == nil && !old.Vendored {
			change(edit.Remove(text, old.Name))
		}
	}
	if err == nil {
		p.Manifest, err = manifest.Parse(filepath.Join(f.Dir, manifest.FileName), text)
	}
	return text, err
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
	if err == nil && slices.ContainsFunc(before, func(text []byte) bool { return sameWIT(text, present) }) {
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
