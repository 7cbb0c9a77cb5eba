package builder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/wit"
)

// WITOptions adjust [LoadWIT]. The zero value reads the WIT as [Build] does.
type WITOptions struct {
	// Features are the @unstable features to turn on.
	Features []string

	// Dependencies says how they are resolved, should the WIT need one.
	Dependencies deps.Options

	// Warn, if set, is told of what is doubtful but does not stop the work.
	Warn func(warning string)
}

// LoadWIT reads the WIT at path: a package folder, a folder of .wit files, or
// one file in any of the three forms. A component.wit finds the packages that it
// uses as in a build, in deps/ and then among the dependencies of the manifest
// beside it. No lock file is written.
func LoadWIT(ctx context.Context, path string, opts WITOptions) (*wit.Package, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, diag.Cause(err))
	}
	dir, name := path, "."
	if !info.IsDir() {
		dir, name = filepath.Dir(path), filepath.Base(path)
	}
	if name == "." || name == source.WITFile {
		f, err := source.OpenFolder(dir, dir)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		reading := source.Options{Dependencies: opts.Dependencies, Warn: opts.Warn}
		switch forms := f.WITForms(); {
		case name == source.WITFile:
			return f.LoadWIT(ctx, []string{source.WITFile}, opts.Features, reading)
		case f.Has(manifest.FileName) || len(forms) > 0 && forms[len(forms)-1] != source.WITFile:
			return f.LoadWIT(ctx, forms, opts.Features, reading)
		}
	}
	return wit.Load(os.DirFS(dir), name, wit.Options{Features: opts.Features, DisplayDir: dir})
}
