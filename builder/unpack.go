package builder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/midenpkg/midenpkg/builder/internal/output"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
)

// UnpackOptions adjust [Unpack].
type UnpackOptions struct {
	// Dir is where to make the folder name@version. The default is the working folder.
	Dir string

	// Force replaces the parts of a package folder that has that name already, and keeps
	// all else in it. Without it the error matches fs.ErrExist.
	Force bool

	// Source, if set, is the package's file, which Force must not delete.
	Source string

	// Progress, if set, is told how far the work is. Calls do not overlap.
	Progress func(done, total int64)
}

// Unpack verifies pkg, writes its canonical folder and returns that folder's
// path. A namespace is a folder level. After an error nothing has changed, except that
// Force may have replaced some of the parts in a folder that holds other files too.
func Unpack(ctx context.Context, pkg *codec.Package, opts UnpackOptions) (string, error) {
	target := filepath.Join(cmp.Or(opts.Dir, "."), filepath.FromSlash(pkg.Manifest().ID()))
	atomicfs.Sweep(filepath.Dir(target))
	if err := checkUnpackTarget(target, opts); err != nil {
		return "", err
	}
	progress := func(done int64) {
		if opts.Progress != nil {
			opts.Progress(min(done, 2*pkg.Size()), 2*pkg.Size())
		}
	}
	if err := pkg.Verify(ctx, codec.VerifyOptions{Progress: func(done, _ int64) { progress(done) }}); err != nil {
		return "", err
	}
	if err := layout.CheckSplit(pkg); err != nil {
		return "", err
	}

	stage, err := atomicfs.StageDirAll(filepath.Dir(target))
	if err != nil {
		return "", err
	}
	defer stage.Discard()
	if err := output.WriteFiles(ctx, pkg, stage.Path(), target, func(written int64) { progress(pkg.Size() + written) }); err != nil {
		return "", err
	}

	if err := commitFolder(stage, target, opts.Force); err != nil {
		return "", err
	}
	return target, nil
}

// commitFolder puts a staged package folder at target.
func commitFolder(stage *atomicfs.Dir, target string, replace bool) error {
	if replace {
		return output.Replace(stage, target)
	}
	err := stage.CommitNew(target)
	if errors.Is(err, fs.ErrExist) {
		return existsError(target)
	}
	return err
}

func checkUnpackTarget(target string, opts UnpackOptions) error {
	info, err := os.Lstat(target)
	switch {
	case err != nil:
		return nil //nolint:nilerr // it is absent, or writing will say what is wrong
	case opts.Source != "" && encloses(info, opts.Source):
		return diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "replacing it would delete %s, so name another folder", opts.Source)
	}
	if err := output.CheckReplaceable(target); err != nil || opts.Force {
		return err
	}
	return existsError(target)
}

func existsError(target string) error {
	return diag.WithHint(fmt.Errorf("%s: %w", target, fs.ErrExist), "--force replaces its manifest, WIT, lib/, rodata/ and etc/, and keeps the rest")
}
