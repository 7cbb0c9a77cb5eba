// Package builder turns a package folder into a .mpkg file, and back. Start
// with [Build] and [Unpack].
//
// A folder holds manifest.toml and the WIT, and may hold code in lib/, data in
// rodata/ and other files in etc/. Only their content counts: times, modes,
// order and location do not reach the package. Unpacking a package that Build
// wrote, and building the result, gives the same bytes.
//
// To parse a source archive, [BuildArchive] starts the calling program again as
// a plugin. So importing this package brings in an init function, that of
// [github.com/midenpkg/midenpkg/plugins/host], which takes over such a process
// before its main runs.
package builder

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/midenpkg/midenpkg/builder/internal/compiled"
	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sysroot"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

// Options adjust [Build]. The zero value suits most uses.
type Options struct {
	// Output is the file to write, or a folder in which to write it under
	// [FileName]. A path that ends in a separator is a folder. The default is
	// the working folder.
	Output string

	// Dependencies says how they are resolved. Its BuildPath defaults to [BuildPath].
	Dependencies deps.Options

	// Sysroot, if set, is the folder of a Miden toolchain. Code that a package expects
	// of the standard packages is checked against it.
	Sysroot string

	// With offers packages for the dependencies that .masp inputs of [BuildAll] record.
	With []*codec.Package

	// AllowSecrets packs a private key, which otherwise stops the build, and ends the warnings of .git and .env.
	AllowSecrets bool

	// Label stands for the package folder in messages. The default is its path.
	Label string

	// Warn, if set, is told of what is doubtful but does not stop the build.
	Warn func(warning string)

	// Progress, if set, is told how far the work is. Calls do not overlap.
	Progress func(done, total int64)
}

// A Result describes a package that was written.
type Result struct {
	Path    string          `json:"path"`
	Name    string          `json:"name"`
	Version string          `json:"version"`
	Digest  manifest.Digest `json:"digest"`
	Size    int64           `json:"size"`

	MidenDigest *mast.Digest `json:"miden_digest"` // of a package that was made from a .masp
}

// FileName is the usual name of the package that m describes, such as demo-wallet@1.0.0.mpkg.
func FileName(m *manifest.Manifest) string { return filekind.PackageFile(m.ID()) }

// Build packs the folder dir. It replaces only an earlier package, never a file of another kind.
// After an error or a kill, a file that was at the output's path is as it was.
func Build(ctx context.Context, dir string, opts Options) (*Result, error) {
	b, err := source.Open(dir, sourceOptions(opts, sysroot.New(opts.Sysroot)))
	if err != nil {
		return nil, err
	}
	defer b.Close()
	var out outputs
	defer out.discard()
	result, _, err := out.addFolder(ctx, b, opts.Output)
	if err != nil {
		return nil, err
	}
	if err := out.batch.Commit(); err != nil {
		return nil, err
	}
	return result, nil
}

func sourceOptions(opts Options, toolchain *sysroot.Sysroot) source.Options {
	if opts.Dependencies.BuildPath == nil {
		opts.Dependencies.BuildPath = BuildPath
	}
	return source.Options{Dependencies: opts.Dependencies, Sysroot: toolchain, AllowSecrets: opts.AllowSecrets, Label: opts.Label, Warn: opts.Warn, Progress: opts.Progress}
}

// outputs are files that take their names together. Always defer discard.
type outputs struct {
	batch  atomicfs.Batch
	prunes []func()
	staged map[string]string // where each package lies until then, by its name
}

func (o *outputs) discard() {
	o.batch.Discard()
	for _, prune := range slices.Backward(o.prunes) {
		prune()
	}
}

// create also makes the file's folder, which discard takes away again if it stays empty.
func (o *outputs) create(path string) (*atomicfs.File, error) {
	prune, err := atomicfs.MakeFolder(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	o.prunes = append(o.prunes, prune)
	return o.batch.Create(path, 0o666)
}

func (o *outputs) addBytes(path string, data []byte) error {
	file, err := o.create(path)
	if err == nil {
		_, err = file.Write(data)
	}
	return err
}

// add has encode write the package that m describes. output is as in [Options].
func (o *outputs) add(output string, m *manifest.Manifest, encode func(codec.Output) (*codec.Package, error)) (*Result, *codec.Package, error) {
	path := outputPath(output, m)
	err := filekind.Mpkg.CheckOutput(path)
	if err == nil && path != output { // only the folder was named
		err = filekind.CheckSameName(path, m.Name)
	}
	if err != nil {
		return nil, nil, err
	}
	file, err := o.create(path)
	if err != nil {
		return nil, nil, err
	}
	pkg, err := encode(file)
	if err != nil {
		return nil, nil, err
	}
	if o.staged == nil {
		o.staged = map[string]string{}
	}
	o.staged[pkg.Manifest().Name] = file.Name()
	return &Result{Path: path, Name: pkg.Manifest().Name, Version: pkg.Manifest().Version, Digest: pkg.Digest(), Size: pkg.Size()}, pkg, nil
}

func (o *outputs) addFolder(ctx context.Context, b *source.Build, output string) (*Result, *codec.Package, error) {
	path := outputPath(output, b.Manifest())
	if err := b.ProtectFrom(path); err != nil {
		return nil, nil, err
	}
	contents, err := b.Gather(ctx)
	if err != nil {
		return nil, nil, err
	}
	if err := b.CheckOutsideExtras(path); err != nil {
		return nil, nil, err
	}
	return o.add(output, b.Manifest(), func(file codec.Output) (*codec.Package, error) { return b.Encode(ctx, file, contents) })
}

// BuildPath builds a path dependency. It is the value for [deps.Options.BuildPath].
func BuildPath(ctx context.Context, job *deps.PathBuild) error {
	if job.Graph != nil {
		return source.BuildPath(ctx, job)
	}
	opts := Options{With: job.With, Dependencies: job.Options, Warn: func(warning string) { job.Warnings = append(job.Warnings, warning) }}
	all := newBatchBuild(opts)
	defer all.close()
	if err := all.open(ctx, []Input{{Path: job.Dir}}); err != nil {
		return err
	}
	p := all.compiled[0]
	if err := all.meetRecords(ctx, p, compiled.NewIndex(nil), nil); err != nil {
		return err
	}
	contents, err := p.Contents()
	if err == nil {
		job.Package, err = codec.Encode(ctx, job.Output, contents, codec.EncodeOptions{})
	}
	return err
}

func outputPath(output string, m *manifest.Manifest) string {
	if output == "" || os.IsPathSeparator(output[len(output)-1]) {
		return filepath.Join(output, FileName(m))
	}
	if info, err := os.Stat(output); err == nil && info.IsDir() {
		return filepath.Join(output, FileName(m))
	}
	return output
}
