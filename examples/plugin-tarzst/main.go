// Command plugin-tarzst teaches midenpkg to read .tar.zst archives.
//
//	go build ./examples/plugin-tarzst
//	midenpkg plugin install plugin-tarzst
package main

import (
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

func main() { plugins.Serve(format{}) }

// maxWindowBytes is what the zstd tool itself accepts unless told otherwise.
const maxWindowBytes = 128 << 20

type format struct{}

func (format) Info() plugins.Info {
	return plugins.Info{
		Name:        "tarzst",
		Version:     "1.0.0",
		Description: "tar archives compressed with Zstandard",
		Extensions:  []string{".tar.zst", ".tzst"},
		Magic:       []plugins.Magic{{Bytes: []byte{0x28, 0xb5, 0x2f, 0xfd}}},
	}
}

func (format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	if archive.Size() == 0 {
		return plugins.Faultf(plugins.StreamTruncated, "the file is empty")
	}
	decoder, err := zstd.NewReader(archive, zstd.WithDecoderMaxWindow(maxWindowBytes))
	if err != nil {
		return err
	}
	defer decoder.Close()
	return tar.ReadStream(classified{decoder}, archive, out)
}

// classified names the faults that ReadStream would only call damage.
type classified struct{ io.Reader }

func (c classified) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	switch {
	case errors.Is(err, zstd.ErrMagicMismatch):
		err = plugins.Faultf(plugins.StreamHeader, "not Zstandard data, or other data follows it")
	case errors.Is(err, zstd.ErrCRCMismatch):
		err = plugins.Faultf(plugins.StreamChecksum, "the Zstandard stream fails its checksum")
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = plugins.Faultf(plugins.Unsupported, "the stream needs a window larger than %d MiB", maxWindowBytes>>20)
	}
	return n, err
}
