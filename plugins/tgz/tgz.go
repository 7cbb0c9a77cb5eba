// Package tgz is the format of a tar in gzip. The gzip may have several
// members and be padded with zeros. Start with [Format].
package tgz

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

const magic = "\x1f\x8b"

// Format reads gzipped tar archives.
type Format struct{}

// Info implements [plugins.Format].
func (Format) Info() plugins.Info {
	return plugins.Info{
		Name:        "tgz",
		Description: "tar archives compressed with gzip",
		Extensions:  []string{".tar.gz", ".tgz"},
		Magic:       []plugins.Magic{{Bytes: []byte(magic)}},
	}
}

// Read implements [plugins.Format].
func (Format) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	stream := &members{in: bufio.NewReaderSize(archive, 128<<10), lenient: archive.Lenient}
	if !stream.atMember() {
		return plugins.Faultf(plugins.StreamHeader, "not a gzip file")
	}
	if err := stream.startMember(); err != nil {
		return err
	}
	err := tar.ReadStream(stream, archive, out)
	if stream.ignoredTail {
		out.Warnf("data after the gzip stream is ignored")
	}
	return err
}

// members joins the members of a gzip file.
type members struct {
	in     *bufio.Reader
	member gzip.Reader

	lenient     bool
	ignoredTail bool
}

func (m *members) Read(p []byte) (int, error) {
	n, err := m.member.Read(p)
	if !errors.Is(err, io.EOF) {
		return n, gzipFault(err)
	}
	next, err := m.in.Peek(1)
	switch {
	case err != nil:
		return n, err
	case next[0] == 0:
		return n, m.skipPadding()
	case !m.atMember():
		return n, m.otherData("the gzip stream")
	}
	return n, m.startMember()
}

// atMember reports whether the input goes on like a gzip member, as far as it goes.
func (m *members) atMember() bool {
	start, _ := m.in.Peek(len(magic))
	return bytes.HasPrefix([]byte(magic), start)
}

func (m *members) otherData(after string) error {
	if !m.lenient {
		return plugins.Faultf(plugins.StreamHeader, "other data follows %s", after)
	}
	m.ignoredTail = true
	return io.EOF
}

func (m *members) startMember() error {
	err := m.member.Reset(m.in)
	m.member.Multistream(false)
	return gzipFault(err)
}

// skipPadding returns io.EOF if only zeros remain, as on tape or after dd.
func (m *members) skipPadding() error {
	for {
		rest, err := m.in.Peek(m.in.Size())
		if bytes.Count(rest, []byte{0}) != len(rest) {
			return m.otherData("the gzip stream's padding")
		}
		if err != nil {
			return err
		}
		_, _ = m.in.Discard(len(rest)) // buffered, so it cannot fail
	}
}

func gzipFault(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case corrupt:
		return plugins.Faultf(plugins.StreamData, "the gzip stream is damaged")
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return plugins.Faultf(plugins.StreamTruncated, "the gzip stream is cut short")
	case errors.Is(err, gzip.ErrHeader):
		return plugins.Faultf(plugins.StreamHeader, "the gzip header is damaged")
	case errors.Is(err, gzip.ErrChecksum):
		return plugins.Faultf(plugins.StreamChecksum, "the gzip stream fails its checksum or length")
	}
	return err
}
