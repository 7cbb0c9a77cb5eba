package zip

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
)

const (
	localSignature   = "PK\x03\x04"
	recordSignature  = "PK\x01\x02"
	endSignature     = "PK\x05\x06"
	end64Signature   = "PK\x06\x06"
	locatorSignature = "PK\x06\x07"

	localBytes   = 30
	recordBytes  = 46
	endBytes     = 22
	end64Bytes   = 56
	locatorBytes = 20

	// tailBytes has room for the longest comment and as much padding again.
	tailBytes = endBytes + 128<<10

	// maxEntries keeps the overlap check, at 16 bytes an entry, within 32 MiB.
	maxEntries = 1 << 21
)

var le = binary.LittleEndian

// A directory is where the central directory lies.
type directory struct {
	archive      *io.SectionReader
	offset, size int64
	count        int
}

// end is what the end record, or its zip64 form, says.
type end struct {
	at                  int64
	disk, directoryDisk uint32
	count, size, offset uint64
}

func findDirectory(archive *io.SectionReader) (*directory, error) {
	e, err := readEnd(archive)
	if err != nil {
		return nil, err
	}
	if e.disk != 0 || e.directoryDisk != 0 {
		return nil, plugins.Faultf(plugins.Unsupported, "the zip is one of several volumes")
	}
	if e.offset > uint64(e.at) || e.size > uint64(e.at)-e.offset || e.count > e.size/recordBytes {
		return nil, plugins.Faultf(plugins.BadIndex, "the zip's end record does not fit the file")
	}
	if e.offset+e.size != uint64(e.at) {
		return nil, plugins.Faultf(plugins.BadIndex, "the zip's offsets are %d bytes off; is there other data before it?", uint64(e.at)-e.offset-e.size)
	}
	if e.count > maxEntries {
		return nil, plugins.Faultf(plugins.Unsupported, "the zip has %d entries; at most %d can be read", e.count, maxEntries)
	}
	return &directory{archive, int64(e.offset), int64(e.size), int(e.count)}, nil
}

func readEnd(archive *io.SectionReader) (end, error) {
	tail := make([]byte, min(archive.Size(), tailBytes))
	tailAt := archive.Size() - int64(len(tail))
	if n, err := archive.ReadAt(tail, tailAt); n < len(tail) {
		return end{}, err
	}
	// Only zeros may follow the comment: bsdtar pads a zip that it writes to a pipe.
	used := len(bytes.TrimRight(tail, "\x00"))
	for at := len(tail) - endBytes; at >= 0; at-- {
		record := tail[at:]
		if string(record[:4]) != endSignature {
			continue
		}
		if stop := at + endBytes + int(le.Uint16(record[20:])); stop < used || stop > len(tail) {
			continue
		}
		return readEnd64(archive, end{
			at:   tailAt + int64(at),
			disk: uint32(le.Uint16(record[4:])), directoryDisk: uint32(le.Uint16(record[6:])),
			count: uint64(le.Uint16(record[10:])), size: uint64(le.Uint32(record[12:])), offset: uint64(le.Uint32(record[16:])),
		})
	}
	return end{}, plugins.Faultf(plugins.BadIndex, "no zip end record closes the file: it is cut short, has other data after it, or is not a zip")
}

// readEnd64 returns the zip64 end record if a locator precedes short, else short.
func readEnd64(archive *io.SectionReader, short end) (end, error) {
	locatorAt := short.at - locatorBytes
	if locatorAt < end64Bytes {
		return short, nil
	}
	var locator [locatorBytes]byte
	if _, err := archive.ReadAt(locator[:], locatorAt); err != nil || string(locator[:4]) != locatorSignature {
		return short, err
	}
	var record [end64Bytes]byte
	at := le.Uint64(locator[8:])
	if at <= uint64(locatorAt-end64Bytes) {
		if _, err := archive.ReadAt(record[:], int64(at)); err != nil {
			return end{}, err
		}
	}
	if string(record[:4]) != end64Signature {
		return end{}, plugins.Faultf(plugins.BadIndex, "the zip64 end record is missing")
	}
	return end{
		at:   int64(at),
		disk: le.Uint32(record[16:]), directoryDisk: le.Uint32(record[20:]),
		count: le.Uint64(record[32:]), size: le.Uint64(record[40:]), offset: le.Uint64(record[48:]),
	}, nil
}
