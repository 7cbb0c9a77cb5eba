package codec

import (
	"bytes"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/klauspost/compress/flate"
)

// Changing either of these changes the digest of every package that has extras.
const (
	deflateLevel = 5
	// Each block of a file is compressed on its own, so that the bytes do not depend on who compresses what.
	deflateBlockSize = 256 << 10
)

// These bound memory: a block in flight takes up to twice deflateBlockSize.
const (
	maxDeflateWorkers = 8
	blocksInFlight    = 16
)

// A block is one piece of a file on its way through the compressor.
type block struct {
	file       File
	offset     int64
	last       bool
	raw        []byte
	compressed bytes.Buffer
	done       chan error
}

// A deflater compresses files on several cores and hands back their blocks in order.
type deflater struct {
	ctx           context.Context
	cancel        context.CancelFunc
	running       sync.WaitGroup
	free, ordered chan *block
}

func startDeflating(ctx context.Context, files []File) *deflater {
	d := &deflater{free: make(chan *block, blocksInFlight), ordered: make(chan *block, blocksInFlight)}
	d.ctx, d.cancel = context.WithCancel(ctx)
	for range blocksInFlight {
		d.free <- &block{done: make(chan error, 1)}
	}
	work := make(chan *block, blocksInFlight)
	d.running.Go(func() { d.cut(files, work) })
	for range min(runtime.GOMAXPROCS(0), maxDeflateWorkers) {
		d.running.Go(func() { compressBlocks(work) })
	}
	return d
}

func (d *deflater) cut(files []File, work chan<- *block) {
	defer close(work)
	for _, file := range files {
		for offset, last := int64(0), isVendorPath(file.Path); !last; offset += deflateBlockSize {
			last = offset+deflateBlockSize >= file.Data.Size()
			select {
			case b := <-d.free:
				b.file, b.offset, b.last = file, offset, last
				d.ordered <- b
				work <- b
			case <-d.ctx.Done():
				return
			}
		}
	}
}

func compressBlocks(work <-chan *block) {
	var compressor *flate.Writer
	for b := range work {
		if compressor == nil {
			compressor, _ = flate.NewWriter(nil, deflateLevel)
		}
		b.done <- b.compress(compressor)
	}
}

func (b *block) compress(compressor *flate.Writer) error {
	size := int(min(b.file.Data.Size()-b.offset, deflateBlockSize))
	b.raw = slices.Grow(b.raw[:0], size)[:size]
	if err := readFull(b.file.Data, b.raw, b.offset); err != nil {
		return fmt.Errorf("etc/%s: %w", b.file.Path, err)
	}
	b.compressed.Reset()
	compressor.Reset(&b.compressed)
	if _, err := compressor.Write(b.raw); err != nil {
		return err
	}
	if b.last {
		return compressor.Close()
	}
	return compressor.Flush() // ends on a byte boundary, so the next block can follow
}

// next waits for the next block. Give it back with release.
func (d *deflater) next() (*block, error) {
	select {
	case b := <-d.ordered:
		return b, <-b.done
	case <-d.ctx.Done():
		return nil, d.ctx.Err()
	}
}

func (d *deflater) release(b *block) { d.free <- b }

// stop returns once nothing reads the files any more.
func (d *deflater) stop() {
	d.cancel()
	d.running.Wait()
}
