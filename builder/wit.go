package builder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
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

// WriteWIT writes the binary form of pkg, which was read from the path source, to the
// file output, and returns its size. It replaces only a WebAssembly binary, and never source.
func WriteWIT(pkg *wit.Package, source, output string) (int, error) {
	sourceInfo, _ := os.Stat(source)
	if outputInfo, err := os.Stat(output); err == nil && os.SameFile(sourceInfo, outputInfo) {
		return 0, diag.WithHint(fmt.Errorf("%s is a source, and would be lost", output), "choose another output with -o")
	}
	if err := filekind.Wasm.CheckOutput(output); err != nil {
		return 0, err
	}
	data, err := pkg.Encode()
	if err != nil {
		return 0, err
	}
	prune, err := atomicfs.MakeFolder(filepath.Dir(output))
	if err != nil {
		return 0, err
	}
	defer prune()
	return len(data), atomicfs.WriteFile(output, data, 0o666)
}
