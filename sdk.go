// Package midenpkg is the root of a toolchain that packs Miden VM code.
//
// Start with package builder to make a package, codec to read one, ingest to
// read an outside archive, or plugins to add an archive format. The command is
// in cmd/midenpkg.
package midenpkg

import (
	"embed"

	"github.com/midenpkg/midenpkg/internal/sdkfiles"
)

// pluginSDK holds the files of this module that a format plugin needs to
// compile. `midenpkg plugin new` copies them, so a plugin builds without a checkout.
//
//go:embed LICENSE go.mod go.sum plugins/plugin.proto
//go:embed plugins/fault.go plugins/plugins.go plugins/serve.go plugins/service.go plugins/writer.go
//go:embed plugins/tar/source.go plugins/tar/tar.go plugins/internal/ahead/ahead.go plugins/internal/protocol/*.go
//go:embed plugins/internal/frame/encoder.go plugins/internal/frame/frame.go
var pluginSDK embed.FS

func init() { sdkfiles.FS = pluginSDK }
