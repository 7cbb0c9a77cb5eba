package midenpkg

import (
	"embed"
	"io/fs"
)

// `midenpkg plugin new` copies these, so a plugin builds without a checkout.
// Only the module's root package can embed go.mod.
//
//go:embed LICENSE go.mod go.sum plugins/plugin.proto
//go:embed plugins/fault.go plugins/plugins.go plugins/serve.go plugins/service.go plugins/writer.go
//go:embed plugins/tar/header.go plugins/tar/source.go plugins/tar/tar.go plugins/internal/ahead/ahead.go plugins/internal/protocol/*.go
//go:embed plugins/internal/frame/encoder.go plugins/internal/frame/frame.go
var pluginSDK embed.FS

// PluginSDK returns the source files of this module that a format plugin needs to compile.
func PluginSDK() fs.FS { return pluginSDK }
