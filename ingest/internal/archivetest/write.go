package archivetest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"
	"time"
)

// An Entry is a file, or a folder if its name ends in a slash.
type Entry struct {
	Name string
	Data string // for a link, its target
	Type byte   // a tar type flag, for anything else
	Mode int64  // 0644 or 0755 unless set
}

// File returns an entry that is a file.
func File(name, data string) Entry { return Entry{Name: name, Data: data} }

func (e Entry) header() *tar.Header {
	h := &tar.Header{Name: e.Name, Typeflag: e.Type, Mode: cmp.Or(e.Mode, 0o644), ModTime: time.Unix(0, 0), Format: tar.FormatPAX}
	switch {
	case e.Type != 0:
		h.Linkname = e.Data
	case strings.HasSuffix(e.Name, "/"):
		h.Typeflag, h.Mode = tar.TypeDir, cmp.Or(e.Mode, 0o755)
	default:
		h.Typeflag, h.Size = tar.TypeReg, int64(len(e.Data))
	}
	return h
}

// check panics because only a mistake in a test can fail a write to memory.
func check[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Tar returns a PAX archive that depends on nothing but the entries.
func Tar(entries ...Entry) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, e := range entries {
		h := e.header()
		check(0, w.WriteHeader(h))
		check(io.WriteString(w, e.Data[:h.Size]))
	}
	check(0, w.Close())
	return out.Bytes()
}

// Zip returns a deflated archive with data descriptors.
func Zip(entries ...Entry) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, e := range entries {
		h := &zip.FileHeader{Name: e.Name, Method: zip.Deflate}
		h.SetMode(e.header().FileInfo().Mode() &^ fs.ModeDir)
		check(io.WriteString(check(w.CreateHeader(h)), e.Data))
	}
	check(0, w.Close())
	return out.Bytes()
}

// Gzip compresses data.
func Gzip(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	check(w.Write(data))
	check(0, w.Close())
	return out.Bytes()
}

// StoredGzip wraps data in stored blocks, so that no release of a compressor can change the bytes.
func StoredGzip(data []byte) []byte {
	out := []byte{0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff}
	for block := range slices.Chunk(data, math.MaxUint16) {
		out = binary.LittleEndian.AppendUint16(append(out, 0), uint16(len(block)))
		out = append(binary.LittleEndian.AppendUint16(out, ^uint16(len(block))), block...)
	}
	out = append(out, 1, 0, 0, 0xff, 0xff) // an empty final block
	out = binary.LittleEndian.AppendUint32(out, crc32.ChecksumIEEE(data))
	return binary.LittleEndian.AppendUint32(out, uint32(len(data)))
}

// Flip returns data with one byte inverted. A negative offset counts from the end.
func Flip(data []byte, offset int) []byte {
	data = bytes.Clone(data)
	data[(offset+len(data))%len(data)] ^= 0xff
	return data
}
