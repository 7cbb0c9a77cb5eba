// Command plugin-tarbz2 teaches midenpkg to read .tar.bz2 archives.
//
//	go build ./examples/plugin-tarbz2
//	midenpkg plugin install plugin-tarbz2
package main

import (
	"compress/bzip2"
	"context"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

func main() { plugins.Serve(format{}) }

type format struct{}

func (format) Info() plugins.Info {
	return plugins.Info{
		Name:        "tarbz2",
		Version:     "1.0.0",
		Description: "tar archives compressed with bzip2",
		Extensions:  []string{".tar.bz2", ".tbz2", ".tbz"},
		Magic:       []plugins.Magic{{Bytes: []byte("BZh")}},
	}
}

func (format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	return tar.ReadStream(bzip2.NewReader(archive), archive, out)
}
