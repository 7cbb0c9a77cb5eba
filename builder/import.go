package builder

import (
	"context"
	"fmt"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/mast"
)

// ImportOptions adjust [Import].
type ImportOptions struct {
	// Dir is the folder to make. The default is the package's name, less its
	// namespace, in the working folder. It may exist if it is empty.
	Dir string

	// Force replaces the parts of a package folder at Dir, and keeps all else in it. Without it the error matches fs.ErrExist.
	Force bool

	// Update gives a folder that was imported before the new code. The author's edits
	// of its manifest and WIT, its lock and its other files are kept.
	Update bool

	// Name and Version replace the file's own in the manifest. Namespace is put in
	// front of its name, and of the names of its dependencies. The Miden digest stays.
	Name, Namespace, Version string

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

	// PreviousMidenDigest is that of the code which an update replaced, and nil for a new folder.
	PreviousMidenDigest *mast.Digest `json:"previous_miden_digest"`

	// WIT says where component.wit is from: "section" or "exports".
	WIT string `json:"wit"`

	// Dependencies are the packages that it needs in order to run, by their
	// upstream names.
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
	results, err := ImportAll(ctx, []string{file}, opts)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// ImportAll is [Import] for several files, and returns each result after those that it depends
// on. With more than one, Dir is the folder in which each gets its own, and their manifests
// name each other by path. All files and targets are checked before any folder is written.
func ImportAll(ctx context.Context, files []string, opts ImportOptions) ([]*ImportResult, error) {
	if len(files) > 1 && opts.Name != "" {
		return nil, fmt.Errorf("%d packages cannot all be called %s", len(files), opts.Name)
	}
	inputs := make([]compiled.Input, len(files))
	for i, file := range files {
		inputs[i] = compiled.Input{File: file, Name: opts.Name, Namespace: opts.Namespace, Version: opts.Version, Debug: opts.Debug, WITDeps: opts.WITDeps}
	}
	imports, err := planImports(ctx, inputs, opts)
	if err != nil {
		return nil, err
	}
	if err := writeImports(ctx, imports); err != nil {
		return nil, err
	}
	var results []*ImportResult
	for _, im := range imports {
		warnAll(opts.Warn, im.warnings(len(files) > 1))
		results = append(results, im.result())
	}
	return results, nil
}

func (im *folderImport) warnings(nameFile bool) []string {
	if im.DebugBytes == 0 || im.Input.Debug {
		return im.Warnings
	}
	warning := fmt.Sprintf("%d bytes of debug data (source lines, names, messages of assertions) are left out; --debug keeps them", im.DebugBytes)
	if nameFile {
		warning = im.Input.File + ": " + warning
	}
	return append(im.Warnings, warning)
}

func (im *folderImport) result() *ImportResult {
	result := &ImportResult{
		Path: im.target, Name: im.Manifest.Name, Version: im.Manifest.Version, MASPDigest: im.Meta.Digest, MidenDigest: im.Meta.Digest,
		WIT: "exports", Dependencies: []string{}, Renames: []Rename{}, DebugBytes: im.DebugBytes, DebugKept: im.Manifest.Debug,
	}
	if im.old != nil {
		result.PreviousMidenDigest = &im.old.Meta.Digest
	}
	if im.OwnWIT {
		result.WIT = "section"
	}
	for _, d := range im.Meta.Dependencies {
		result.Dependencies = append(result.Dependencies, d.Name)
	}
	for _, r := range im.Renames {
		result.Renames = append(result.Renames, Rename(r))
	}
	return result
}

// warnAll passes each warning to warn, which may be nil.
func warnAll(warn func(string), warnings []string) {
	for i := 0; warn != nil && i < len(warnings); i++ {
		warn(warnings[i])
	}
}
