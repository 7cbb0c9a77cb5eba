package codec

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
)

// The extras are written here and not by archive/zip, whose bytes may change
// with the Go release: every package digest depends on these.
const (
	zipLocalHeader     = "PK\x03\x04"
	zipDataDescriptor  = "PK\x07\x08"
	zipDirectoryHeader = "PK\x01\x02"
	zipEnd             = "PK\x05\x06"
	zip64End           = "PK\x06\x06"
	zip64Locator       = "PK\x06\x07"

	zipDirectoryHeaderSize = 46 // without the path

	zipVersion     = 20
	zip64Version   = 45
	zipMadeOnUnix  = 3 << 8
	zipRegularFile = 0o100644 << 16
	zipEpochDate   = 1<<5 | 1 // 1980-01-01, the earliest a zip can state

	zipFlagDescriptor = 0x0008
	zipFlagUTF8       = 0x0800
)

type zipEntry struct {
	path                          string
	stored                        bool
	crc                           uint32
	compressedSize, size, located uint32
}

type zipWriter struct {
	out       *stream
	offset    int64
	directory []byte
}

// writeZip writes sorted files. It tells advance how much it has read of those it deflates.
func writeZip(ctx context.Context, out *stream, files []File, advance func(n int)) error {
	blocks := startDeflating(ctx, files)
	defer blocks.stop()
	w := zipWriter{out: out}
	for _, file := range files {
		entry := zipEntry{path: file.Path, stored: isVendorPath(file.Path), located: uint32(w.offset)}
		var err error
		if entry.stored {
			err = w.store(&entry, file.Data)
		} else {
			err = w.deflate(&entry, blocks, advance)
		}
		if err != nil {
			return err
		}
		w.directory = entry.appendDirectoryHeader(w.directory)
	}
	start := w.offset
	w.write(w.directory)
	w.write(appendZipEnd(nil, len(files), start, w.offset))
	return out.err
}

func (w *zipWriter) write(data []byte) {
	n, _ := w.out.Write(data)
	w.offset += int64(n)
}

// store reads data twice, since a streaming reader needs a stored entry's checksum and size up front.
func (w *zipWriter) store(entry *zipEntry, data *io.SectionReader) error {
	crc := crc32.NewIEEE()
	if _, err := io.CopyBuffer(crc, io.NewSectionReader(data, 0, data.Size()), make([]byte, scanSize)); err != nil {
		return err
	}
	entry.crc, entry.size, entry.compressedSize = crc.Sum32(), uint32(data.Size()), uint32(data.Size())
	w.write(entry.appendLocalHeader(nil))
	w.out.copyFrom(data, 1, nil)
	w.offset += data.Size()
	return w.out.err
}

func (w *zipWriter) deflate(entry *zipEntry, blocks *deflater, advance func(n int)) error {
	w.write(entry.appendLocalHeader(nil))
	for last := false; !last && w.out.err == nil; {
		b, err := blocks.next()
		if err != nil {
			return err
		}
		w.write(b.compressed.Bytes())
		entry.crc = crc32.Update(entry.crc, crc32.IEEETable, b.raw)
		entry.size += uint32(len(b.raw))
		entry.compressedSize += uint32(b.compressed.Len())
		advance(len(b.raw))
		last = b.last
		blocks.release(b)
	}
	w.write(appendUint32s([]byte(zipDataDescriptor), entry.crc, entry.compressedSize, entry.size))
	return w.out.err
}

// appendShared writes the fields that the local and the directory header have in common.
func (e *zipEntry) appendShared(out []byte) []byte {
	flags, method := uint16(zipFlagUTF8|zipFlagDescriptor), zip.Deflate
	if e.stored {
		flags, method = zipFlagUTF8, zip.Store
	}
	const midnight, noExtraField = 0, 0
	out = appendUint16s(out, zipVersion, flags, method, midnight, zipEpochDate)
	out = appendUint32s(out, e.crc, e.compressedSize, e.size)
	return appendUint16s(out, uint16(len(e.path)), noExtraField)
}

func (e *zipEntry) appendLocalHeader(out []byte) []byte {
	return append(e.appendShared(append(out, zipLocalHeader...)), e.path...)
}

func (e *zipEntry) appendDirectoryHeader(out []byte) []byte {
	const noComment, firstDisk, noAttributes = 0, 0, 0
	out = appendUint16s(append(out, zipDirectoryHeader...), zipMadeOnUnix|zipVersion)
	out = appendUint16s(e.appendShared(out), noComment, firstDisk, noAttributes)
	return append(appendUint32s(out, zipRegularFile, e.located), e.path...)
}

// appendZipEnd closes a directory that lies from start to end. Only the count
// can need zip64, since a package's offsets all fit 32 bits.
func appendZipEnd(out []byte, entries int, start, end int64) []byte {
	const firstDisk, oneDisk, noComment, zip64EndSize = 0, 1, 0, 44
	le := binary.LittleEndian
	if entries >= math.MaxUint16 {
		out = le.AppendUint64(append(out, zip64End...), zip64EndSize)
		out = appendUint32s(appendUint16s(out, zipMadeOnUnix|zip64Version, zip64Version), firstDisk, firstDisk)
		for _, field := range []int64{int64(entries), int64(entries), end - start, start} {
			out = le.AppendUint64(out, uint64(field))
		}
		out = appendUint32s(append(out, zip64Locator...), firstDisk)
		out = appendUint32s(le.AppendUint64(out, uint64(end)), oneDisk)
	}
	count := uint16(min(entries, math.MaxUint16))
	out = appendUint16s(append(out, zipEnd...), firstDisk, firstDisk, count, count)
	return appendUint16s(appendUint32s(out, uint32(end-start), uint32(start)), noComment)
}

func appendUint16s(out []byte, values ...uint16) []byte {
	for _, value := range values {
		out = binary.LittleEndian.AppendUint16(out, value)
	}
	return out
}

func appendUint32s(out []byte, values ...uint32) []byte {
	for _, value := range values {
		out = binary.LittleEndian.AppendUint32(out, value)
	}
	return out
}
