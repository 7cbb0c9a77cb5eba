// Command plugin-tarxz teaches midenpkg to read .tar.xz archives.
//
//	go build ./examples/plugin-tarxz
//	midenpkg plugin install plugin-tarxz
package main

import (
	"bufio"
	"context"

	"github.com/ulikunitz/xz"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

func main() { plugins.Serve(format{}) }

type format struct{}

func (format) Info() plugins.Info {
	return plugins.Info{
		Name:        "tarxz",
		Version:     "1.0.0",
		Description: "tar archives compressed with xz",
		Extensions:  []string{".tar.xz", ".txz"},
		Magic:       []plugins.Magic{{Bytes: []byte("\xfd7zXZ\x00")}},
	}
}

// Read sets no limit on the window, as the library has none. midenpkg's limit on a plugin's memory holds it.
func (format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	decoder, err := xz.NewReader(bufio.NewReader(archive))
	if err != nil {
		return plugins.Faultf(plugins.StreamHeader, "not xz data: %v", err)
	}
	return tar.ReadStream(decoder, archive, out)
}
