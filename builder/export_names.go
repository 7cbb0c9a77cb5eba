package builder

import (
	"github.com/midenpkg/midenpkg/builder/internal/maspconv"
	"github.com/midenpkg/midenpkg/internal/maspmeta"
	"github.com/midenpkg/midenpkg/mast"
)

// warnOfStaleNames shows at build time what would stop an export later, perhaps after publishing.
func (b *build) warnOfStaleNames(forest *mast.Forest) {
	const path = extrasPrefix + maspmeta.Path
	if !b.folder.has(path) {
		return
	}
	data, err := b.folder.read(path, maspmeta.MaxFileBytes)
	if err == nil {
		err = maspconv.CheckNames(b.folder.name(path), data, b.manifest, forest)
	}
	if err != nil {
		b.warnf("`midenpkg export` will refuse this package:\n%v", err)
	}
}
