package compiled

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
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
