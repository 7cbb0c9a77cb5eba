package zip

import (
	"bufio"
	"cmp"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"sync"

	"github.com/klauspost/compress/flate"

	"github.com/midenpkg/midenpkg/plugins"
)

// readBytes holds a local header with the longest name.
const readBytes = localBytes + 64<<10

var contentReaders = sync.Pool{New: func() any {
	return &contentReader{in: bufio.NewReaderSize(nil, readBytes), inflater: flate.NewReader(nil)}
}}

// A contentReader yields a member's content, never more than its stated size,
// and io.EOF only if the size and the checksum hold.
type contentReader struct {
	stored   io.SectionReader
	in       *bufio.Reader
	inflater io.Reader

	member  *member
	content io.Reader
	dataEnd int64
	left    int64
	crc     uint32
}

// copyAll passes on the content of members, end to end.
func copyAll(w io.ReaderFrom, archive io.ReaderAt, members []member) error {
	r := contentReaders.Get().(*contentReader)
	defer func() {
		r.content = nil // it may hold a window
		contentReaders.Put(r)
	}()
	for i := range members {
		m := &members[i]
		if gap := m.offset - r.position(); i > 0 && m.offset == members[i-1].limit && gap <= int64(r.in.Buffered()) {
			_, _ = r.in.Discard(int(gap)) // buffered, so it cannot fail
		} else {
			r.stored = *io.NewSectionReader(archive, m.offset, adjoiningEnd(members[i:])-m.offset)
			r.in.Reset(&r.stored)
		}
		if err := r.open(m); err != nil {
			return err
		}
		if _, err := w.ReadFrom(r); err != nil {
			return err
		}
	}
	return nil
}

// adjoiningEnd returns where the leading members that lie one after another
// end. They are read together, since most are far smaller than a buffer.
func adjoiningEnd(members []member) int64 {
	end := members[0].offset
	for i := 0; i < len(members) && members[i].offset == end; i++ {
		end = members[i].limit
	}
	return end
}

// position returns the place in the archive of the next unread byte.
func (r *contentReader) position() int64 {
	_, start, _ := r.stored.Outer()
	read, _ := r.stored.Seek(0, io.SeekCurrent)
	return start + read - int64(r.in.Buffered())
}

func (r *contentReader) open(m *member) error {
	header, err := r.in.Peek(localBytes + len(m.storedName))
	if err != nil {
		return err
	}
	if string(header[:4]) != localSignature {
		return m.faultf(plugins.Malformed, "its local header is damaged")
	}
	if le.Uint16(header[8:]) != m.method || int(le.Uint16(header[26:])) != len(m.storedName) || !sameName(header[localBytes:], m.storedName) {
		return m.faultf(plugins.Malformed, "its local header disagrees with the central directory")
	}
	dataAt := len(header) + int(le.Uint16(header[28:]))
	r.dataEnd = m.offset + int64(dataAt) + m.packed
	if r.dataEnd > m.limit {
		return m.faultf(plugins.Overlap, "its data overlaps what follows, as in a zip bomb")
	}
	if _, err := r.in.Discard(dataAt); err != nil {
		return err
	}
	r.member, r.left, r.crc, r.content = m, m.size, 0, r.in
	switch {
	case m.method == methodStore, m.packed == 0 && m.size == 0: // some tools write no stream for a "deflated" folder
		return nil
	case m.method == methodDeflate:
		r.content = r.inflater
		return r.inflater.(flate.Resetter).Reset(r.in, nil)
	}
	if r.content, err = methods[m.method].open(io.LimitReader(r.in, m.packed), m.size); err != nil {
		return r.fault(err)
	}
	return nil
}

// sameName allows for Windows tools that mend the slashes in one copy of a name only.
func sameName(local []byte, central string) bool {
	isSlash := func(c byte) bool { return c == '/' || c == '\\' }
	for i, c := range local {
		if c != central[i] && (!isSlash(c) || !isSlash(central[i])) {
			return false
		}
	}
	return true
}

func (r *contentReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, r.finish()
	}
	n, err := r.content.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	r.crc = crc32.Update(r.crc, crc32.IEEETable, p[:n])
	if err == nil || r.left == 0 && (errors.Is(err, io.EOF) || r.content == r.inflater) { // the inflater repeats its error for finish
		return n, nil
	}
	return n, r.fault(err)
}

func (r *contentReader) finish() error {
	m := r.member
	if r.content != r.in {
		var beyond [1]byte
		if _, err := io.ReadFull(r.content, beyond[:]); err == nil {
			return m.faultf(plugins.Malformed, "it holds more than the stated %d bytes", m.size)
		} else if !errors.Is(err, io.EOF) {
			return r.fault(err)
		}
		if r.position() > r.dataEnd {
			return r.fault(io.ErrUnexpectedEOF)
		}
	}
	if r.crc != m.crc {
		return m.faultf(plugins.Checksum, "its content has CRC-32 %08x, not the stated %08x", r.crc, m.crc)
	}
	return io.EOF
}

func (r *contentReader) fault(err error) error {
	m := r.member
	name := cmp.Or(methods[m.method].name, "deflate")
	if _, isIO := errors.AsType[*fs.PathError](err); isIO {
		return err
	}
	if reason, ok := asUnsupported(err); ok {
		return m.faultf(plugins.Unsupported, "its %s stream %s", name, reason)
	}
	if errors.Is(err, io.EOF) {
		return m.faultf(plugins.Malformed, "it holds less than the stated %d bytes", m.size)
	}
	return m.faultf(plugins.Malformed, "its %s stream is damaged", name)
}
