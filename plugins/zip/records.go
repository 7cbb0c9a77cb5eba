package zip

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/plugins"
)

const (
	methodStore   = 0
	methodDeflate = 8

	flagEncrypted = 1 << 0
	flagUTF8      = 1 << 11

	extraZip64       = 0x0001
	extraUnicodePath = 0x7075

	systemUnix  = 3
	systemMacOS = 19

	dosDirectory = 0x10
)

// A member is one record of the central directory.
type member struct {
	entry      plugins.Entry
	storedName string
	method     uint16
	crc        uint32
	packed     int64
	size       int64
	offset     int64 // of the local header
	limit      int64 // where the next member, or the directory, starts
}

func (m *member) faultf(kind plugins.FaultKind, format string, args ...any) error {
	return &plugins.Fault{Kind: kind, Entry: m.entry.Name, Message: fmt.Sprintf(format, args...)}
}

// records reads the central directory in order.
type records struct {
	dir    *directory
	in     *bufio.Reader
	left   int
	buffer []byte
}

func (d *directory) records() *records {
	return &records{dir: d, in: bufio.NewReaderSize(io.NewSectionReader(d.archive, d.offset, d.size), 64<<10), left: d.count}
}

func (r *records) next() (m member, err error) {
	r.left--
	r.buffer = r.buffer[:0]
	if err := r.read(recordBytes); err != nil {
		return m, err
	}
	if string(r.buffer[:4]) != recordSignature {
		return m, plugins.Faultf(plugins.Malformed, "the zip's central directory is damaged")
	}
	nameEnd := recordBytes + int(le.Uint16(r.buffer[28:]))
	extraEnd := nameEnd + int(le.Uint16(r.buffer[30:]))
	if err := r.read(extraEnd - recordBytes + int(le.Uint16(r.buffer[32:]))); err != nil {
		return m, err
	}
	record := r.buffer
	flags := le.Uint16(record[8:])
	m = member{
		storedName: string(record[recordBytes:nameEnd]),
		method:     le.Uint16(record[10:]),
		crc:        le.Uint32(record[16:]),
		packed:     int64(le.Uint32(record[20:])),
		size:       int64(le.Uint32(record[24:])),
		offset:     int64(le.Uint32(record[42:])),
	}
	m.entry.Name = m.storedName
	if flags&flagUTF8 == 0 {
		m.entry.Features = plugins.LegacyName
	}
	if err := m.applyExtras(record[nameEnd:extraEnd]); err != nil {
		return m, err
	}
	m.classify(record[5], le.Uint32(record[38:]))
	m.offset = min(m.offset, r.dir.archive.Size()) + r.dir.shift
	switch {
	case flags&flagEncrypted != 0:
		err = m.faultf(plugins.Unsupported, "it is encrypted")
	case m.method == methodStore && m.packed != m.size:
		err = m.faultf(plugins.Malformed, "it is stored, yet its two sizes differ")
	default:
		err = m.checkMethod(r.dir.lenient)
	}
	return m, err
}

func (r *records) hasMore() bool {
	next, _ := r.in.Peek(len(recordSignature))
	return string(next) == recordSignature
}

func (r *records) read(n int) error {
	start := len(r.buffer)
	r.buffer = slices.Grow(r.buffer, n)[:start+n]
	_, err := io.ReadFull(r.in, r.buffer[start:])
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return plugins.Faultf(plugins.Truncated, "the zip's central directory is cut short")
	}
	return err
}

// applyExtras stops quietly at a broken field, since some tools pad this space.
func (m *member) applyExtras(extras []byte) error {
	for len(extras) >= 4 && int(le.Uint16(extras[2:])) <= len(extras)-4 {
		id, field := le.Uint16(extras), extras[4:4+int(le.Uint16(extras[2:]))]
		extras = extras[4+len(field):]
		switch id {
		case extraZip64:
			for _, number := range []*int64{&m.size, &m.packed, &m.offset} {
				if *number != math.MaxUint32 {
					continue
				}
				if len(field) < 8 || le.Uint64(field) > math.MaxInt64 {
					return m.faultf(plugins.BadIndex, "its zip64 sizes are missing or out of range")
				}
				*number, field = int64(le.Uint64(field)), field[8:]
			}
		case extraUnicodePath:
			// The checksum shows whether a tool has renamed the entry since.
			if len(field) > 5 && field[0] == 1 && le.Uint32(field[1:]) == crc32.ChecksumIEEE([]byte(m.storedName)) {
				m.entry.Name, m.entry.Features = string(field[5:]), 0
			}
		}
	}
	return nil
}

func (m *member) classify(system byte, attributes uint32) {
	var mode uint32
	if system == systemUnix || system == systemMacOS {
		mode = attributes >> 16
	}
	entry := &m.entry
	switch kind := mode & 0o170000; {
	case strings.HasSuffix(entry.Name, "/"), kind == 0o040000, kind == 0 && attributes&dosDirectory != 0 && m.size == 0:
		entry.Type = plugins.Directory
	case kind == 0o120000:
		entry.Type = plugins.Symlink
	case kind == 0, kind == 0o100000, m.size > 0: // `zip - -` records the type of the pipe it read
		entry.Type, entry.Size = plugins.File, m.size
	case kind == 0o020000, kind == 0o060000:
		entry.Type = plugins.Device
	case kind == 0o010000:
		entry.Type = plugins.FIFO
	default:
		entry.Type = plugins.Other
	}
	switch {
	case mode != 0:
		entry.Mode = mode & 0o7777
		if mode&0o777 == 0 {
			entry.Features |= plugins.NoPermissions
		}
	case entry.Type == plugins.Directory:
		entry.Mode = 0o755
	default:
		entry.Mode = 0o644
	}
}
