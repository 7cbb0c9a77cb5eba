// Package output writes package folders.
package output

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
)

const (
	// copyBufferSize stays within a core's second-level cache.
	copyBufferSize = 256 << 10
	// sharedCopyBytes is the size from which one goroutine reads a file's next part while another writes.
	sharedCopyBytes = 16 << 20
	// maxWriters bounds the buffers, and the parts of a split forest, held at once.
	maxWriters = 8
)

var copyBuffers = sync.Pool{New: func() any { return new([copyBufferSize]byte) }}

// A fileWriter fills a staging folder, on several goroutines.
type fileWriter struct {
	root *os.Root

	mu       sync.Mutex
	written  int64
	progress func(written int64)
}

// WriteFiles puts the files of pkg in the empty folder stage. Messages call that folder label.
func WriteFiles(ctx context.Context, pkg *codec.Package, stage, label string, progress func(written int64)) error {
	root, err := os.OpenRoot(stage)
	if err != nil {
		return err
	}
	defer root.Close()
	w := fileWriter{root: root, progress: progress}
	withPath := func(name string, err error) error {
		switch {
		case err == nil:
			return nil
		case errors.Is(err, fs.ErrExist):
			err = errors.New("the package has two names that this disk does not tell apart")
		}
		return fmt.Errorf("write %s: %w", filepath.Join(label, filepath.FromSlash(name)), diag.Cause(err))
	}

	if err := root.Mkdir(layout.CodeFolder, 0o777); err != nil {
		return withPath(layout.CodeFolder, err)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), maxWriters) + 1) // and one that lists
	group.Go(func() error {
		lastDir := ""
		for file, err := range layout.Files(pkg) {
			if err != nil {
				return err
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if dir := path.Dir(file.Path); dir != lastDir {
				if err := root.MkdirAll(dir, 0o777); err != nil {
					return withPath(dir, err)
				}
				lastDir = dir
			}
			group.Go(func() error { return withPath(file.Path, w.write(ctx, file)) })
		}
		return nil
	})
	return group.Wait()
}

func (w *fileWriter) write(ctx context.Context, file layout.File) error {
	out, err := w.root.OpenFile(file.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	if err := w.fill(ctx, out, file); err != nil {
		_ = out.Close()
		return err
	}
	return out.Close()
}

func (w *fileWriter) fill(ctx context.Context, out *os.File, file layout.File) error {
	if file.Stored != nil && file.Size >= sharedCopyBytes {
		half := file.Size / 2 / copyBufferSize * copyBufferSize
		group, ctx := errgroup.WithContext(ctx)
		for _, part := range [][2]int64{{0, half}, {half, file.Size - half}} {
			offset, size := part[0], part[1]
			group.Go(func() error {
				return w.copy(ctx, io.NewOffsetWriter(out, offset), io.NewSectionReader(file.Stored, offset, size), size)
			})
		}
		return group.Wait()
	}
	in, err := file.Open()
	if err != nil {
		return err
	}
	defer in.Close()
	return w.copy(ctx, out, in, file.Size)
}

func (w *fileWriter) copy(ctx context.Context, out io.Writer, in io.Reader, size int64) error {
	buf := copyBuffers.Get().(*[copyBufferSize]byte)
	defer copyBuffers.Put(buf)
	for left := size; left > 0; left -= copyBufferSize {
		chunk := buf[:min(left, copyBufferSize)]
		if _, err := io.ReadFull(in, chunk); err != nil {
			return err
		}
		if _, err := out.Write(chunk); err != nil {
			return err
		}
		if err := w.advance(ctx, len(chunk)); err != nil {
			return err
		}
	}
	return nil
}

func (w *fileWriter) advance(ctx context.Context, n int) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.written += int64(n)
	w.progress(w.written)
	return ctx.Err()
}
