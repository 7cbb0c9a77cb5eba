package builder

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/builder/internal/output"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// A folderImport is one package on its way into a folder.
type folderImport struct {
	*compiled.Package
	target  string
	replace bool             // there is a folder at target
	old     *compiled.Folder // if set, that folder is updated and not replaced
	update  *compiled.Update
}

// planImports makes every check, and returns the imports in order of dependency.
func planImports(ctx context.Context, inputs []compiled.Input, opts ImportOptions) (ordered []*folderImport, err error) {
	packages, err := compiled.ReadAll(ctx, inputs)
	if err != nil {
		return nil, err
	}
	imports, err := chooseFolders(packages, opts.Dir)
	if err != nil {
		return nil, err
	}
	byPackage := map[*compiled.Package]*folderImport{}
	for i, im := range imports {
		if err := im.checkTarget(ctx, opts); err != nil {
			return nil, err
		}
		packages[i], byPackage[im.Package] = im.Package, im
	}
	index := compiled.NewIndex(packages)
	for _, p := range index.Ordered(packages) {
		for _, record := range p.Needs {
			if other := byPackage[index.Meeting(p, record)]; other != nil {
				m := other.Manifest
				p.Meet(record, manifest.Dependency{Name: m.Name, Requirement: dependency.Exactly(m.Version), Path: "../" + filepath.Base(other.target)})
			}
		}
		im := byPackage[p]
		if im.old != nil {
			if im.update, err = p.Update(im.old); err != nil {
				return nil, err
			}
		}
		ordered = append(ordered, im)
	}
	return ordered, nil
}

// chooseFolders names each folder for its package. The namespace is left out, unless two would then share a folder.
func chooseFolders(packages []*compiled.Package, dir string) (imports []*folderImport, err error) {
	if len(packages) == 1 && dir != "" {
		return []*folderImport{{Package: packages[0], target: filepath.Clean(dir)}}, nil
	}
	short := func(p *compiled.Package) string { return strings.ToLower(path.Base(p.Manifest.Name)) }
	uses := map[string]int{}
	for _, p := range packages {
		uses[short(p)]++
	}
	var members []compiled.Member
	for _, p := range packages {
		member := p.Member()
		if uses[short(p)] == 1 {
			member.Name = path.Base(member.Name)
		}
		members = append(members, member)
		imports = append(imports, &folderImport{Package: p, target: filepath.Join(dir, strings.ReplaceAll(member.Name, "/", "-"))})
	}
	return imports, compiled.CheckTogether(members)
}

func (im *folderImport) checkTarget(ctx context.Context, opts ImportOptions) (err error) {
	atomicfs.Sweep(filepath.Dir(im.target))
	if _, statErr := os.Lstat(filepath.Join(im.target, manifest.FileName)); opts.Update && statErr == nil {
		if im.old, err = compiled.OpenFolder(im.target); err != nil {
			return err
		}
		im.Package, err = im.ForFolder(ctx, im.old)
		return err
	}
	if opts.Update {
		im.Warnings = append(im.Warnings, fmt.Sprintf("there is no package in %s to update, so it is imported anew; -o names the folder", im.target))
	}
	im.replace, err = checkImportTarget(im.target, im.Input.File, opts.Force)
	return err
}

// checkImportTarget reports whether there is a folder at target that may be replaced.
func checkImportTarget(target, input string, force bool) (replace bool, err error) {
	info, err := os.Lstat(target)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	refuse := func(why string) (bool, error) {
		return false, diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "%s, so name another folder", why)
	}
	if encloses(info, ".") {
		return refuse("the working folder cannot be replaced")
	}
	if err := output.CheckReplaceable(target); err != nil {
		return false, err
	}
	entries, _ := os.ReadDir(target)
	switch {
	case len(entries) == 0:
		return true, nil
	case encloses(info, input):
		return refuse("replacing it would delete " + input)
	case !force:
		return false, existsError(target)
	}
	return true, nil
}

// encloses reports whether path is the folder dir or lies under it.
func encloses(dir fs.FileInfo, path string) bool {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	for above := ""; err == nil && path != above; path, above = filepath.Dir(path), path {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, dir) {
			return true
		}
	}
	return false
}
