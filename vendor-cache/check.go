package vendorcache

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/midenpkg/midenpkg/manifest"
)

// damage is a fault in a package's bytes, as against a failure to read them.
type damage struct{ error }

func (d *damage) Unwrap() error { return d.error }

type check func()

var checkDigests, checkAll check

var errNoCodec = errors.New("packages cannot be read until the codec package exists")

func digestOf(io.ReaderAt, int64) (manifest.Digest, error) { return manifest.Digest{}, errNoCodec }

func (c *Cache) load(context.Context, *os.File, manifest.Digest, check) (*Entry, error) {
	return nil, errNoCodec
}
