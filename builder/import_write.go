package builder

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/source"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
)

// writeImports makes the new folders last, and all or none, since a second run would refuse one that exists.
func writeImports(ctx context.Context, imports []*folderImport) error {
	var fresh []*folderImport
	for _, im := range imports {
		var err error
		switch {
		case im.update != nil:
			err = im.writeUpdate(ctx)
		case im.replace || len(imports) == 1:
			err = im.writeAlone(ctx)
		default:
			fresh = append(fresh, im)
		}
		if err != nil {
			return err
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	stage, err := atomicfs.StageDirAll(filepath.Dir(fresh[0].target)) // they lie side by side
	if err != nil {
		return err
	}
	defer stage.Discard()
	for _, im := range fresh {
		if err := im.writeFiles(ctx, filepath.Join(stage.Path(), filepath.Base(im.target))); err != nil {
			return err
		}
	}
	return stage.CommitEach()
}

func (im *folderImport) writeAlone(ctx context.Context) error {
	stage, err := atomicfs.StageDirAll(filepath.Dir(im.target))
	if err != nil {
		return err
	}
	defer stage.Discard()
	if err := im.writeFiles(ctx, stage.Path()); err != nil {
		return err
	}
	return commitFolder(stage, im.target, im.replace)
}

// writeFiles fills dir, which is to become the target.
func (im *folderImport) writeFiles(ctx context.Context, dir string) error {
	files, err := im.Files()
	if err != nil {
		return err
	}
	for name, data := range files {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err = os.MkdirAll(filepath.Dir(file), 0o777); err == nil {
			err = os.WriteFile(file, data, 0o666)
		}
		if err != nil {
			return fmt.Errorf("write %s: %w", im.pathOf(name), diag.Cause(err))
		}
	}
	return ctx.Err()
}

func (im *folderImport) pathOf(slashed string) string {
	return filepath.Join(im.target, filepath.FromSlash(slashed))
}

// writeUpdate changes the files in an order that lets a killed update be run again. The WIT goes
// first, while the files that tell whether its author edited it are still there. etc/masp.toml
// goes last, and until then the folder reads as the old import.
func (im *folderImport) writeUpdate(ctx context.Context) error {
	const last = layout.ExtrasFolder + "/" + maspmeta.Path
	var wit, rest []string
	for _, name := range slices.Sorted(maps.Keys(im.update.Write)) {
		if strings.HasPrefix(name, source.WITFile) {
			wit = append(wit, name)
		} else if name != last {
			rest = append(rest, name)
		}
	}
	sweepTree(im.pathOf(layout.ExtrasFolder)) // a killed update may have worked in a folder that this one has no file for

	var out outputs
	defer out.discard()
	for _, name := range slices.Concat(wit, im.update.Remove, rest, []string{last}) {
		var err error
		if data, isWritten := im.update.Write[name]; isWritten {
			err = out.addBytes(im.pathOf(name), data)
		} else {
			err = out.batch.Remove(im.pathOf(name))
		}
		if err != nil {
			return err
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return out.batch.Commit()
}

func sweepTree(root string) {
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return nil //nolint:nilerr // what cannot be read cannot be swept
		}
		if atomicfs.IsScratch(entry.Name()) {
			return fs.SkipDir
		}
		atomicfs.Sweep(path)
		return nil
	})
}
