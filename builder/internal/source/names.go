package source

import (
	"io"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/builder/internal/maspconv"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/mast"
)

// prepareNames makes etc/masp.toml the same however it was saved or checked out.
// It also shows at build time what would stop an export later, perhaps after publishing.
func (b *Build) prepareNames(found *extras, forest *mast.Forest) {
	const path = extrasPrefix + maspmeta.Path
	if !b.folder.Has(path) {
		return
	}
	data, err := b.folder.read(path, maspmeta.MaxFileBytes)
	if err == nil {
		err = maspconv.CheckNames(b.folder.name(path), data, b.manifest, forest)
	}
	if err != nil {
		b.warnf("`midenpkg export` will refuse this package:\n%s", diag.Text(err))
		return
	}
	// Text with a carriage return left in it could change again in the build of the unpacked folder.
	text, err := textfile.Decode(path, data)
	i := slices.IndexFunc(found.files, func(f codec.File) bool { return f.Path == maspmeta.Path })
	if err == nil && i >= 0 && !strings.Contains(text, "\r") {
		found.files[i].Data = io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
	}
}
