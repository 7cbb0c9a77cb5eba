package zip

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz/lzma"

	"github.com/midenpkg/midenpkg/plugins"
)

// maxWindowBytes caps the history that a decompressor keeps, and so its memory.
// It is what `xz -9` uses.
const maxWindowBytes = 64 << 20

var errWindow = unsupported(fmt.Sprintf("needs a window of more than %d MiB", maxWindowBytes>>20))

// An unsupported error is about a sound stream. It reads on from "its xz stream".
type unsupported string

func (u unsupported) Error() string { return string(u) }

// A method is a compression method other than stored and deflate.
type method struct {
	name string
	// open starts on the stored bytes of an entry of this size. It is nil if no library reads the method.
	open func(stored io.Reader, size int64) (io.Reader, error)
	// hasWindow says that it may take up to maxWindowBytes, so only one may run at a time.
	hasWindow bool
}

var methods = map[uint16]method{
	1:  {name: "Shrink"},
	6:  {name: "Implode"},
	9:  {name: "Deflate64"},
	12: {name: "bzip2", open: openBzip2},
	14: {name: "LZMA", open: openLZMA, hasWindow: true},
	20: {name: "Zstandard", open: openZstd, hasWindow: true}, // the number that it had at first
	93: {name: "Zstandard", open: openZstd, hasWindow: true},
	95: {name: "xz", open: openXZ, hasWindow: true},
	98: {name: "PPMd"},
}

func (m *member) checkMethod(lenient bool) error {
	if m.method == methodStore || m.method == methodDeflate {
		return nil
	}
	switch known := methods[m.method]; {
	case known.name == "":
		return m.faultf(plugins.Unsupported, "it uses the unknown compression method %d", m.method)
	case known.open == nil:
		return m.faultf(plugins.Unsupported, "it uses %s (method %d), which midenpkg cannot read and 7-Zip's `7z x` can", known.name, m.method)
	case !lenient:
		return m.faultf(plugins.Unsupported, "it uses %s (method %d), and the profile takes only stored and deflated entries", known.name, m.method)
	}
	return nil
}

func openBzip2(stored io.Reader, _ int64) (io.Reader, error) { return bzip2.NewReader(stored), nil }

func openZstd(stored io.Reader, _ int64) (io.Reader, error) {
	// Without concurrency the decoder starts no goroutine, and needs no closing.
	return zstd.NewReader(stored, zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true),
		zstd.WithDecoderMaxWindow(maxWindowBytes), zstd.WithDecoderMaxMemory(maxWindowBytes))
}

// asUnsupported gives zstd's refusals of a window their common form.
func asUnsupported(err error) (unsupported, bool) {
	if errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		return errWindow, true
	}
	return errors.AsType[unsupported](err)
}

// windowFor returns the window to allocate, which need not be larger than the content.
func windowFor(stated, size int64) (int, error) {
	window := max(min(stated, size), lzma.MinDictCap)
	if window > maxWindowBytes {
		return 0, errWindow
	}
	return int(window), nil
}
