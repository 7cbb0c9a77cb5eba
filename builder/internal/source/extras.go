package source

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	extrasPrefix = layout.ExtrasFolder + "/"
	docsPath     = extrasPrefix + codec.DocsFolder
	debugPath    = extrasPrefix + codec.DebugFolder
)

// extras is what etc/ offers a package.
type extras struct {
	files []codec.File // less the packages in etc/vendor, which go in only if needed
	debug bool         // whether files has debug data

	readme string // its path in the package, if the manifest names one

	folders int
}

func (b *Build) loadExtras(ctx context.Context) (*extras, error) {
	var found extras
	if err := b.walkExtras(ctx, &found, layout.ExtrasFolder, nil); err != nil {
		return nil, err
	}
	has := func(match func(path string) bool) bool {
		return slices.ContainsFunc(found.files, func(f codec.File) bool { return match(extrasPrefix + f.Path) })
	}
	if index := docsPath + "index.html"; b.manifest.Docs && !has(func(path string) bool { return path == index }) {
		return nil, b.manifest.Errorf([]string{"extras", "docs"}, "docs are on, but there is no %s", b.folder.name(index)).
			WithHint("put a static site in %s, or set docs = false", docsPath)
	}
	found.debug = has(func(path string) bool { return strings.HasPrefix(path, debugPath) })
	if b.manifest.Debug && !found.debug {
		b.warnf("debug is on, but there is nothing in %s; the package has no debug data", b.folder.name(debugPath))
	}
	var err error
	found.readme, err = b.addReadme(&found)
	return &found, err
}

// isLeftOut is asked before a file is looked at, so that an excluded link or pipe is no fault.
func (b *Build) isLeftOut(path string) bool {
	return path+"/" == docsPath && !b.manifest.Docs || path+"/" == debugPath && !b.manifest.Debug ||
		b.manifest.Excludes(strings.TrimPrefix(path, extrasPrefix), false)
}

// isVendored matches the packages in etc/vendor and their signatures, which package deps looks after.
func isVendored(path string) bool {
	return strings.HasPrefix(path, codec.VendorFolder) && strings.HasSuffix(strings.TrimSuffix(path, signing.Suffix), ".mpkg")
}

// walkExtras follows links. The limit on a path's length bounds its depth.
func (b *Build) walkExtras(ctx context.Context, found *extras, dir string, above []entry) error {
	entries, err := b.folder.list(dir, b.isLeftOut)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	for _, e := range entries {
		path := strings.TrimPrefix(e.path, extrasPrefix)
		if e.IsDir() && b.manifest.Excludes(path, true) {
			continue
		}
		if err := pathrule.Check(path); err != nil {
			return b.folder.Fault(e.path, err)
		}
		if e.isLink && len(secrets.ByName([]string{path})) == 0 {
			for _, behind := range secrets.Behind(b.folder.dir, e.path) {
				b.warnf("%s is a link, and %s; publish cannot tell, and will not refuse the package", b.folder.name(e.path), safetext.Line(behind.String()))
			}
		}
		switch {
		case max(len(found.files), found.folders) > codec.MaxExtras:
			return b.folder.Fault(layout.ExtrasFolder, fmt.Errorf("it is %w of %d files or folders", codec.ErrTooLarge, codec.MaxExtras))
		case !e.IsDir() && isVendored(path):
		case !e.IsDir():
			b.warnOfPointer(e.path, b.folder.data(e))
			found.files = append(found.files, codec.File{Path: path, Data: b.folder.data(e)})
		case slices.ContainsFunc(above, func(parent entry) bool { return os.SameFile(parent.FileInfo, e.FileInfo) }):
			return b.folder.Fault(e.path, errors.New("a link leads back to a folder above it"))
		default:
			found.folders++
			if err := b.walkExtras(ctx, found, e.path, append(above, e)); err != nil {
				return err
			}
		}
	}
	return nil
}

// CheckOutsideExtras refuses an output that the next build would pack.
func (b *Build) CheckOutsideExtras(output string) error {
	etc, _ := os.Stat(filepath.Join(b.folder.dir, layout.ExtrasFolder))
	for at, _ := filepath.Abs(output); etc != nil && at != filepath.Dir(at); at = filepath.Dir(at) {
		if info, err := os.Stat(at); err == nil && os.SameFile(info, etc) {
			return diag.WithHint(fmt.Errorf("%s is inside %s, so the next build would pack it", output, b.folder.name(layout.ExtrasFolder)),
				"choose another output with -o")
		}
	}
	return nil
}
