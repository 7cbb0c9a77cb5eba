package zip

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io"

	"github.com/ulikunitz/xz/lzma"
)

var errFraming = errors.New("bad framing")

// openLZMA turns zip's short header into that of a .lzma file, which also states the size.
func openLZMA(stored io.Reader, size int64) (io.Reader, error) {
	var short [9]byte // a version, the length of the rest, the properties, the window
	if _, err := io.ReadFull(stored, short[:]); err != nil || le.Uint16(short[2:]) != 5 {
		return nil, errFraming
	}
	window, err := windowFor(int64(le.Uint32(short[5:])), size)
	if err != nil {
		return nil, err
	}
	header := le.AppendUint64(le.AppendUint32([]byte{short[4]}, uint32(window)), uint64(size))
	return lzma.NewReader(io.MultiReader(bytes.NewReader(header), stored))
}

// An xzReader walks the blocks of an xz stream and has the library decode each.
// The library's own walk allocates whatever window a block asks for, up to
// 4 GiB. The blocks' checksums are passed over, since the zip has its own.
type xzReader struct {
	stored     countingReader
	size       int64
	checkBytes int64
	block      io.Reader // nil after the last
}

type countingReader struct {
	io.Reader
	count int64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += int64(n)
	return n, err
}

func openXZ(stored io.Reader, size int64) (io.Reader, error) {
	r := &xzReader{stored: countingReader{Reader: stored}, size: size}
	var header [12]byte
	if _, err := io.ReadFull(&r.stored, header[:]); err != nil || string(header[:7]) != "\xfd7zXZ\x00\x00" || header[7] > 15 {
		return nil, errFraming
	}
	if check := header[7]; check > 0 {
		r.checkBytes = 4 << ((check - 1) / 3)
	}
	return r, r.startBlock()
}

func (r *xzReader) Read(p []byte) (int, error) {
	if r.block == nil {
		return 0, io.EOF
	}
	n, err := r.block.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	padding := -r.stored.count & 3
	if _, err := io.CopyN(io.Discard, &r.stored, padding+r.checkBytes); err != nil {
		return n, errFraming
	}
	return n, r.startBlock()
}

func (r *xzReader) startBlock() error {
	r.block = nil
	var buffer [1024]byte
	if _, err := io.ReadFull(&r.stored, buffer[:1]); err != nil {
		return errFraming
	}
	if buffer[0] == 0 { // the index, which follows the last block
		return nil
	}
	header := buffer[:4*int(buffer[0])+4]
	crcAt := len(header) - 4
	if _, err := io.ReadFull(&r.stored, header[1:]); err != nil || crc32.ChecksumIEEE(header[:crcAt]) != le.Uint32(header[crcAt:]) {
		return errFraming
	}
	stated, err := blockWindow(header[1], header[2:crcAt])
	if err != nil {
		return err
	}
	window, err := windowFor(stated, r.size)
	if err != nil {
		return err
	}
	r.block, err = lzma.Reader2Config{DictCap: window}.NewReader2(&r.stored)
	return err
}

// blockWindow returns the window that a block's header asks for.
func blockWindow(flags byte, fields []byte) (int64, error) {
	const moreFilters, hasPackedSize, hasSize, lzma2 = 0x03, 0x40, 0x80, "\x21\x01"
	for _, flag := range []byte{hasPackedSize, hasSize} {
		for more := flags&flag != 0; more && len(fields) > 0; fields = fields[1:] {
			more = fields[0] >= 0x80
		}
	}
	code, isLZMA2 := bytes.CutPrefix(fields, []byte(lzma2))
	if flags&moreFilters != 0 || !isLZMA2 || len(code) == 0 {
		return 0, unsupported("has a filter other than LZMA2, which midenpkg cannot read and 7-Zip's `7z x` can")
	}
	return lzma.DecodeDictCap(code[0])
}
