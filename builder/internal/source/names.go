package source

import (
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/mast"
)

// prepareNames makes etc/masp.toml the same however it was saved or checked out.
// It also shows at build time what would stop an export later, perhaps after publishing.
// The result is nil if there is no such file, or if it does not parse.
func (b *Build) prepareNames(found *extras, forest *mast.Forest) (meta *maspmeta.File) {
	const path = extrasPrefix + maspmeta.Path
	if !b.folder.Has(path) {
		return nil
	}
	data, err := b.folder.read(path, maspmeta.MaxFileBytes)
	if err == nil {
		meta, err = maspmeta.Parse(b.folder.name(path), data, maspmeta.Module(b.manifest))
	}
	if err == nil {
		b.dropStaleOriginals(found, meta, forest)
		err = maspconv.CheckNames(meta, forest)
	}
	if err != nil {
		b.warnf("`midenpkg export` will refuse this package:\n%s", diag.Text(err))
		return meta
	}
	// Text with a carriage return left in it could change again in the build of the unpacked folder.
	text, err := textfile.Decode(path, data)
	i := slices.IndexFunc(found.files, func(f codec.File) bool { return f.Path == maspmeta.Path })
	if err == nil && i >= 0 && !strings.Contains(text, "\r") {
		found.files[i].Data = io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
	}
	return meta
}

// dropStaleOriginals leaves out the files that import kept if lib/ now holds other
// code, because verify refuses a package that carries code which is not its own.
func (b *Build) dropStaleOriginals(found *extras, meta *maspmeta.File, forest *mast.Forest) {
	if !meta.Original {
		return
	}
	stale := maspconv.StaleOriginals(meta, forest, func(path string) ([]byte, error) {
		if !slices.ContainsFunc(found.files, func(f codec.File) bool { return f.Path == path }) {
			return nil, fs.ErrNotExist
		}
		return b.folder.read(extrasPrefix+path, maspconv.MaxFileBytes)
	})
	found.files = slices.DeleteFunc(found.files, func(f codec.File) bool {
		if fault := stale[f.Path]; fault != nil {
			b.warnf("%s is left out, so the package may get another Miden digest: %v", b.folder.name(extrasPrefix+f.Path), fault)
		}
		return stale[f.Path] != nil
	})
	found.debug = slices.ContainsFunc(found.files, func(f codec.File) bool { return strings.HasPrefix(f.Path, codec.DebugFolder) })
}
