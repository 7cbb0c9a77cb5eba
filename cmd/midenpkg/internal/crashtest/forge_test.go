//go:build linux && (amd64 || arm64)

package crashtest

import (
	"archive/tar"
	"archive/zip"
	"crypto/hmac"
	"crypto/sha256"
	wire "encoding/binary"
	"encoding/hex"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
)

// This file writes what midenpkg itself would not: headers that lie, and more than a limit allows.

func leb(n int) string     { return string(wire.AppendUvarint(nil, uint64(n))) }
func le32(n uint32) string { return string(wire.LittleEndian.AppendUint32(nil, n)) }

// A header is that of a library of version 1.0.0, with blank digests.
type header struct {
	name, segments, dependencies int    // lengths and counts, as claimed
	records                      string // of the segments
}

func (h header) String() string {
	blank := strings.Repeat("\x00", 32)
	return codec.Magic + blank + "\x01\x00\x00" + leb(h.name) + leb(len("1.0.0")) + leb(0) + blank +
		leb(h.segments) + h.records + leb(h.dependencies) + blank
}

// reseal gives the package a@1.0.0 the digests of its changed content.
func reseal(data string) string {
	sum := func(key, text string) string {
		mac := hmac.New(sha256.New, []byte(hex.EncodeToString([]byte(key))))
		mac.Write([]byte(text))
		return string(mac.Sum(nil))
	}
	start := strings.Index(data, "a1.0.0")
	content := sum("a1.0.0", data[start:])
	rest := data[len(codec.Magic)+32:start-32] + content + data[start:]
	return codec.Magic + sum(codec.Magic+"\x01"+content, rest) + rest
}

// zipOf writes entries with no content, whatever sizes they claim.
func zipOf(n int, entry func(i int) zip.FileHeader) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for i := range n {
		h := entry(i)
		_, _ = w.CreateRaw(&h)
	}
	_ = w.Close()
	return out.String()
}

// tarOf writes headers alone. Zeros after them serve as the last one's content, and as the end.
func tarOf(headers ...tar.Header) string {
	var out strings.Builder
	w := tar.NewWriter(&out)
	for _, h := range headers {
		h.Mode = 0o755
		_ = w.WriteHeader(&h)
	}
	_ = w.Close()
	return out.String()
}

func entries(n int, entry func(i int) tar.Header) (headers []tar.Header) {
	for i := range n {
		headers = append(headers, entry(i))
	}
	return headers
}
