package vendorcache

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/manifest"
)

// damage is a fault in a package's bytes, as against a failure to read them.
type damage struct{ error }

func (d *damage) Unwrap() error { return d.error }

// verified returns the package in file if it is valid and has digest d.
func verified(ctx context.Context, file *os.File, d manifest.Digest) (*codec.Package, error) {
	pkg, err := read(file)
	if err == nil && pkg.Digest() != d {
		err = fmt.Errorf("its digest is %s, not %s", pkg.Digest(), d)
	}
	if err == nil {
		err = pkg.Verify(ctx, codec.VerifyOptions{})
	}
	if _, unreadable := errors.AsType[*fs.PathError](err); err == nil || unreadable || ctx.Err() != nil {
		return pkg, err
	}
	return nil, &damage{err}
}

func read(file *os.File) (*codec.Package, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	return codec.Open(file, info.Size())
}
