// Package mpk is the format of MPK model archives. Start with [Format].
//
// The container is a gzipped tar. What may be in it, and where each file goes,
// is decided by package ingest, which takes no plugin's word for it.
package mpk

import (
	"context"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/tgz"
)

// Format reads model archives.
type Format struct{}

// Info implements [plugins.Format]. It has no magic and no extension: nothing
// tells a model archive from another .tar.gz, so the format must be asked for.
func (Format) Info() plugins.Info {
	return plugins.Info{Name: "mpk", Description: "MPK model archives; only with --format mpk"}
}

// Read implements [plugins.Format].
func (Format) Read(ctx context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	return tgz.Format{}.Read(ctx, archive, out)
}
