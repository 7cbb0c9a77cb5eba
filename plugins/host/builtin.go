package host

import (
	"os"
	"runtime/debug"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/mpk"
	"github.com/midenpkg/midenpkg/plugins/tar"
	"github.com/midenpkg/midenpkg/plugins/tgz"
	"github.com/midenpkg/midenpkg/plugins/zip"
)

// builtInVariable names the format that this program is to serve instead of running main.
const builtInVariable = "MIDENPKG_PLUGIN_BUILT_IN"

var builtInFormats = []plugins.Format{tar.Format{}, tgz.Format{}, zip.Format{}, mpk.Format{}}

// init takes over the process when builtInVariable is set: it serves that
// format and exits, and main never runs. This is how any program that imports
// this package, even by way of ingest or builder, is its own built-in plugins.
// Only the host sets the variable, for a child that it starts; in any other
// process this does nothing. docs/architecture.md has the whole picture, with
// the parts of go-plugin that are used and those that are replaced.
func init() {
	name := os.Getenv(builtInVariable)
	if name == "" {
		return
	}
	// The live heap is a few buffers; collect only when it nears the limit.
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(44 << 20)
	if format := builtInFormat(name); format != nil {
		go plugins.Serve(format) // off the main thread, to which init is tied
		select {}
	}
	os.Exit(1)
}

func builtInFormat(name string) plugins.Format {
	for _, format := range builtInFormats {
		if format.Info().Name == name {
			return format
		}
	}
	return nil
}

func builtIn(format plugins.Format) *Plugin { return &Plugin{Info: format.Info(), BuiltIn: true} }
