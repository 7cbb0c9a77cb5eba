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
	shift        int64 // bytes before the zip that its offsets do not count
	lenient      bool
}

// end is what the end record, or its zip64 form, says.
type end struct {
	at                  int64
	disk, directoryDisk uint32
	count, size, offset uint64
	ignored             int // bytes after the comment, unless all are zeros
}

func findDirectory(archive *plugins.Archive, out *plugins.Writer) (*directory, error) {
	e, err := readEnd(archive)
	if err != nil {
		return nil, err
	}
	if e.disk != 0 || e.directoryDisk != 0 {
		return nil, plugins.Faultf(plugins.Unsupported, "the zip is one of several volumes")
	}
	shift, statedSize := uint64(0), e.size
	if archive.Lenient {
		shift = e.relocate(archive)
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
	if shift > 0 && hasSignature(archive, 0, localSignature) {
		// The end record may be that of a zip stored inside one that was cut short.
		return nil, plugins.Faultf(plugins.BadIndex, "the zip's end record belongs to another zip at byte %d: the file is cut short, or is two zips joined", shift)
	}
	if shift > 0 {
		out.Warnf("%d bytes before the zip are ignored", shift)
	}
	if e.size != statedSize {
		out.Warnf("the zip's central directory is followed by other bytes, or its size is misstated")
	}
	if e.ignored > 0 {
		out.Warnf("%d bytes after the zip are ignored", e.ignored)
	}
	return &directory{archive.SectionReader, int64(e.offset), int64(e.size), int(e.count), int64(shift), archive.Lenient}, nil
}

// relocate corrects an end record whose directory does not end where the record
// starts, and returns by how much the offsets of the entries are too small.
func (e *end) relocate(archive io.ReaderAt) (shift uint64) {
	at := uint64(e.at)
	switch {
	case e.offset > at || e.size == at-e.offset:
	case e.size < at-e.offset && (e.count == 0 && e.size == 0 || hasSignature(archive, at-e.size, recordSignature)):
		shift = at - e.size - e.offset
		e.offset += shift
	case hasSignature(archive, e.offset, recordSignature):
		e.size = at - e.offset
	}
	return shift
}

func hasSignature(archive io.ReaderAt, at uint64, signature string) bool {
	var found [4]byte
	n, _ := archive.ReadAt(found[:], int64(at))
	return string(found[:n]) == signature
}

func readEnd(archive *plugins.Archive) (end, error) {
	tail := make([]byte, min(archive.Size(), tailBytes))
	tailAt := archive.Size() - int64(len(tail))
	if n, err := archive.ReadAt(tail, tailAt); n < len(tail) {
		return end{}, err
	}
	// Zeros may always follow the comment: bsdtar pads a zip that it writes to a pipe.
	used := len(bytes.TrimRight(tail, "\x00"))
	at, stop := lastEndRecord(tail, used)
	if at < 0 && archive.Lenient {
		at, stop = lastEndRecord(tail, 0)
	}
	if at < 0 {
		return end{}, plugins.Faultf(plugins.BadIndex, "no zip end record closes the file: it is cut short, has other data after it, or is not a zip")
	}
	record := tail[at:]
	e, err := readEnd64(archive, end{
		at:   tailAt + int64(at),
		disk: uint32(le.Uint16(record[4:])), directoryDisk: uint32(le.Uint16(record[6:])),
		count: uint64(le.Uint16(record[10:])), size: uint64(le.Uint32(record[12:])), offset: uint64(le.Uint32(record[16:])),
	})
	if stop < used {
		e.ignored = len(tail) - stop
	}
	return e, err
}

// lastEndRecord finds the last end record whose comment stops within tail, and
// not before minStop. If there is none, at is -1.
func lastEndRecord(tail []byte, minStop int) (at, stop int) {
	for at = len(tail) - endBytes; at >= 0; at-- {
		if string(tail[at:at+4]) != endSignature {
			continue
		}
		stop = at + endBytes + int(le.Uint16(tail[at+20:]))
		if minStop <= stop && stop <= len(tail) {
			return at, stop
		}
	}
	return -1, 0
}

// readEnd64 returns the zip64 end record if a locator precedes short, else short.
func readEnd64(archive *plugins.Archive, short end) (end, error) {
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
	if archive.Lenient && !hasSignature(archive, at, end64Signature) { // as with other bytes before the zip
		at = uint64(locatorAt - end64Bytes)
	}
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
