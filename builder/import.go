package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// importedCode is where [Import] puts the forest.
const importedCode = layout.CodeFolder + "/code" + layout.CodeExtension

// ImportOptions adjust [Import].
type ImportOptions struct {
	// Dir is the folder to make. The default is the package's name, less its
	// namespace, in the working folder. It may exist if it is empty.
	Dir string

	// Force replaces a package folder at Dir. Without it the error matches fs.ErrExist.
	Force bool

	// Debug keeps the debug data, so that [Export] can restore it.
	Debug bool

	// WITDeps is a folder of the WIT packages that the package's own WIT uses.
	// It is copied to deps/.
	WITDeps string

	// Warn, if set, is told of what is left out or doubtful.
	Warn func(warning string)
}

// An ImportResult describes a folder that was written.
type ImportResult struct {
	Path        string      `json:"path"`
	Name        string      `json:"name"`
	Version     string      `json:"version"`
	MASPDigest  mast.Digest `json:"masp_digest"`  // by which the Miden tools know the package
	MidenDigest mast.Digest `json:"miden_digest"` // the same, under the name that the other results use

	// WIT says where component.wit is from: "section" or "exports".
	WIT string `json:"wit"`

	// Dependencies are the packages that it needs in order to run, by their
	// upstream names. They are in etc/masp.toml and not in the manifest.
	Dependencies []string `json:"dependencies"`

	Renames []Rename `json:"renames"`

	DebugBytes int  `json:"debug_bytes"` // in the .masp
	DebugKept  bool `json:"debug_kept"`
}

// A Rename is a name that the manifest or the WIT could not take as it was.
// [Export] gives the old one back.
type Rename struct {
	What string `json:"what"` // "package", "module", "procedure" or "type"
	From string `json:"from"`
	To   string `json:"to"`
}

// Import turns the .masp file at file into a package folder that [Build] takes.
// After an error nothing has changed.
func Import(ctx context.Context, file string, opts ImportOptions) (*ImportResult, error) {
	p, err := readMASP(file)
	if err != nil {
		return nil, err
	}
	imported, err := maspconv.Import(p, opts.Debug)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	m := imported.Manifest
	target := filepath.Clean(cmp.Or(opts.Dir, path.Base(m.Name)))
	atomicfs.Sweep(filepath.Dir(target))
	replace, err := checkImportTarget(target, file, opts.Force)
	if err != nil {
		return nil, err
	}

	prune, err := atomicfs.MakeFolder(filepath.Dir(target))
	if err != nil {
		return nil, err
	}
	defer prune()
	stage, err := atomicfs.StageDir(filepath.Dir(target))
	if err != nil {
		return nil, err
	}
	defer stage.Discard()
	im := &folderImport{Imported: imported, source: p, file: file, opts: opts, stage: stage.Path(), result: ImportResult{
		Path: target, Name: m.Name, Version: m.Version, MASPDigest: imported.Meta.Digest, MidenDigest: imported.Meta.Digest, Dependencies: []string{}, Renames: []Rename{},
		DebugBytes: imported.DebugBytes, DebugKept: m.Debug,
	}}
	if err := cmp.Or(im.writeAll(), ctx.Err()); err != nil {
		return nil, err
	}
	commit := stage.CommitNew
	if replace {
		commit = stage.Commit
	}
	if err := commit(target); errors.Is(err, fs.ErrExist) {
		return nil, existsError(target)
	} else if err != nil {
		return nil, err
	}
	im.report()
	return &im.result, nil
}

func readMASP(file string) (*masp.Package, error) {
	info, err := os.Stat(file)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", file, diag.Cause(err))
	case info.IsDir():
		return nil, diag.WithHint(fmt.Errorf("%s is a folder, not a .masp package", file), "name the file; the Miden compiler leaves it under target/miden/")
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file", file)
	case info.Size() > maspconv.MaxFileBytes:
		return nil, fmt.Errorf("%s is %w of %d bytes", file, codec.ErrTooLarge, maspconv.MaxFileBytes)
	}
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	p, err := masp.Decode(data)
	if err == nil {
		return p, nil
	}
	err = fmt.Errorf("%s: %w", file, err)
	if filekind.Of(file) == filekind.Mpkg {
		err = diag.WithHint(err, "`midenpkg unpack` gives its folder")
	} else if _, forestErr := masp.ReadForest(data); forestErr == nil {
		err = diag.WithHint(err, "such a file needs no import: put it in the lib/ of a folder from `midenpkg init`")
	}
	return nil, err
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
	entries, listErr := []fs.DirEntry(nil), error(nil)
	if info.IsDir() {
		entries, listErr = os.ReadDir(target)
	}
	_, manifestErr := os.Lstat(filepath.Join(target, manifest.FileName))
	switch {
	case !info.IsDir():
		return refuse("it is not a folder")
	case listErr != nil:
		return false, listErr
	case encloses(info, "."):
		return refuse("the working folder cannot be replaced")
	case len(entries) == 0:
		return true, nil
	case encloses(info, input):
		return refuse("replacing it would delete " + input)
	case manifestErr != nil:
		return refuse("it holds files and is not a package folder")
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

// A folderImport fills a staging folder.
type folderImport struct {
	*maspconv.Imported
	source *masp.Package
	file   string
	opts   ImportOptions
	stage  string
	result ImportResult
}

func (im *folderImport) warnf(format string, args ...any) {
	im.Warnings = append(im.Warnings, fmt.Sprintf(format, args...))
}

func (im *folderImport) write(name string, data []byte) error {
	file := filepath.Join(im.stage, filepath.FromSlash(name))
	if err := cmp.Or(os.MkdirAll(filepath.Dir(file), 0o777), os.WriteFile(file, data, 0o666)); err != nil {
		return fmt.Errorf("write %s: %w", filepath.Join(im.result.Path, filepath.FromSlash(name)), diag.Cause(err))
	}
	return nil
}

func (im *folderImport) writeAll() error {
	if name := im.source.Name; name != im.Manifest.Name {
		im.result.Renames = append(im.result.Renames, Rename{"package", name, im.Manifest.Name})
	}
	if err := im.writeComponent(); err != nil { // first, since it can add dependencies
		return err
	}
	im.Extras[maspmeta.Path] = im.Meta.Encode()
	if len(im.Extras[maspmeta.Path]) > maspmeta.MaxFileBytes || len(im.Extras) > codec.MaxExtras {
		return fmt.Errorf("%s: its exports and sections are %w of %d bytes in etc/%s, or of %d files",
			im.file, codec.ErrTooLarge, maspmeta.MaxFileBytes, maspmeta.Path, codec.MaxExtras)
	}
	for name, data := range im.Extras {
		if err := im.write(layout.ExtrasFolder+"/"+name, data); err != nil {
			return err
		}
	}
	return cmp.Or(im.write(manifest.FileName, im.Manifest.Encode()), im.write(importedCode, im.Forest.Encode()))
}

func (im *folderImport) report() {
	for _, d := range im.Meta.Dependencies {
		im.result.Dependencies = append(im.result.Dependencies, d.Name)
	}
	if im.source.Version == "" {
		im.warnf("the package has no version; the manifest says %s", im.Manifest.Version)
	}
	if im.DebugBytes > 0 && !im.opts.Debug {
		im.warnf("%d bytes of debug data (source lines, names, messages of assertions) are left out; --debug keeps them", im.DebugBytes)
	}
	tell(im.opts.Warn, im.Warnings)
}

func tell(warn func(string), warnings []string) {
	for i := 0; warn != nil && i < len(warnings); i++ {
		warn(warnings[i])
	}
}
