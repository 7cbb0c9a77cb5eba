package engine

import (
	"io"
	"runtime"
	"slices"
	"sync"
)

// Each read of a Blob is a round trip to the browser's main process, so reads
// are few and large. Several blocks are kept since verifying reads in several places at once.
const (
	blockSize    = 2 << 20
	cachedBlocks = 4
)

// A blockCache reads its source in aligned blocks and keeps the last few.
type blockCache struct {
	source io.ReaderAt
	size   int64

	mu     sync.Mutex
	blocks []block // the most recently used is last
}

type block struct {
	offset int64
	data   []byte
}

func (c *blockCache) ReadAt(p []byte, offset int64) (n int, err error) {
	// WebAssembly has no preemption. Taking turns lets the two HMACs share each block, and progress show.
	runtime.Gosched()
	c.mu.Lock()
	defer c.mu.Unlock()
	for n < len(p) {
		at := offset + int64(n)
		if at < 0 || at >= c.size {
			return n, io.EOF
		}
		data, err := c.load(at - at%blockSize)
		if err != nil {
			return n, err
		}
		n += copy(p[n:], data[at%blockSize:])
	}
	return n, nil
}

func (c *blockCache) load(offset int64) ([]byte, error) {
	var b block
	if i := slices.IndexFunc(c.blocks, func(b block) bool { return b.offset == offset }); i >= 0 {
		b = c.blocks[i]
		c.blocks = slices.Delete(c.blocks, i, i+1)
	} else {
		if len(c.blocks) == cachedBlocks {
			b = c.blocks[0]
			c.blocks = slices.Delete(c.blocks, 0, 1)
		}
		size := int(min(blockSize, c.size-offset))
		b = block{offset, slices.Grow(b.data[:0], size)[:size]}
		if n, err := c.source.ReadAt(b.data, offset); n < size {
			return nil, err
		}
	}
	c.blocks = append(c.blocks, b)
	return b.data, nil
}
