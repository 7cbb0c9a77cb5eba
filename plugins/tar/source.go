package tar

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"

	"github.com/midenpkg/midenpkg/plugins"
)

// maxExtensionBytes is the largest PAX header that archive/tar reads.
const maxExtensionBytes = 1 << 20

// A source feeds archive/tar from a file or a stream. It watches the header
// blocks pass, since that package does not tell which extensions it met, nor
// whether the input ended in the middle of one. It also mends in them what that
// package would misread or needlessly refuse.
type source struct {
	file     *io.SectionReader
	stream   io.Reader
	position int64
	lenient  bool

	buffer   [4 * blockBytes]byte
	window   []byte // the part of buffer that holds the file from windowAt
	windowAt int64
	mended   []byte // PAX records from position on, which were read ahead

	awaitingHeader  bool
	extensionEnd    int64            // of the last PAX header's or long name's content
	extended        bool             // the last header announces another
	features        plugins.Features // met since the last entry
	endMarkerAt     int64            // just after its first block, or 0
	damagedEnd      bool             // its second block is not zeros
	misplacedPrefix bool             // the last header has one
}

// next returns the next header, io.EOF at a clean end, or a fault.
func (s *source) next(members *tar.Reader) (*tar.Header, error) {
	s.awaitingHeader, s.extended = true, false
	header, err := members.Next()
	s.awaitingHeader = false
	if s.lenient && s.endMarkerAt > 0 && !s.extended && (errors.Is(err, tar.ErrHeader) || errors.Is(err, io.ErrUnexpectedEOF)) {
		s.damagedEnd = true
		return nil, io.EOF
	}
	switch {
	case err == nil, errors.Is(err, tar.ErrInsecurePath): // names are the host's to judge
		return header, nil
	case errors.Is(err, io.ErrUnexpectedEOF) && s.position < blockBytes:
		return nil, plugins.Faultf(plugins.Truncated, "not a tar, or one cut short in its first header")
	case errors.Is(err, io.EOF) && s.position%blockBytes == 0 && !s.extended:
		return nil, io.EOF
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, plugins.Faultf(plugins.Truncated, "the tar is cut short")
	case errors.Is(err, tar.ErrHeader) && s.position <= blockBytes:
		return nil, plugins.Faultf(plugins.Malformed, "not a tar, or its first header is damaged")
	case errors.Is(err, tar.ErrHeader), errors.Is(err, tar.ErrFieldTooLong):
		return nil, plugins.Faultf(plugins.Malformed, "the tar header before byte %d is damaged or fails its checksum", s.position)
	}
	return nil, err
}

// Read fills p unless the input ends, so that a header is seen whole.
func (s *source) Read(p []byte) (int, error) {
	if len(s.mended) > 0 {
		n := copy(p, s.mended)
		s.mended, s.position = s.mended[n:], s.position+int64(n)
		return n, nil
	}
	n, err := s.fill(p)
	isHeader := s.awaitingHeader && s.position >= s.extensionEnd && n == blockBytes && len(p) == blockBytes
	s.position += int64(n)
	if isHeader {
		s.observe(p)
	}
	if n == len(p) && errors.Is(err, io.EOF) {
		err = nil
	}
	return n, err
}

func (s *source) fill(p []byte) (n int, err error) {
	if s.file != nil {
		return s.readFile(p)
	}
	for n < len(p) && err == nil {
		var more int
		more, err = s.stream.Read(p[n:])
		n += more
	}
	return n, err
}

// readFile serves an entry's last byte, its padding and the next header from one system call.
func (s *source) readFile(p []byte) (int, error) {
	if len(p) > blockBytes {
		return s.file.ReadAt(p, s.position)
	}
	if s.position+int64(len(p)) > s.windowAt+int64(len(s.window)) {
		n, err := s.file.ReadAt(s.buffer[:], s.position)
		s.window, s.windowAt = s.buffer[:n], s.position
		if n < len(p) {
			return copy(p, s.window), err
		}
	}
	return copy(p, s.window[s.position-s.windowAt:]), nil
}

func (s *source) observe(header rawHeader) {
	if allZero(header) {
		s.endMarkerAt, s.awaitingHeader = s.position, false
		return
	}
	if s.lenient {
		header.clearUnusedDamage()
	}
	if header[typeAt] == typeSolarisPAX {
		header.overwrite(header[typeAt:][:1], tar.TypeXHeader)
	}
	switch header[typeAt] {
	case tar.TypeXHeader, tar.TypeXGlobalHeader:
		s.features |= plugins.PAX
		s.extended = s.extended || header[typeAt] == tar.TypeXHeader
		if s.lenient && header.size() <= maxExtensionBytes {
			s.mendRecords(header.size())
		}
	case tar.TypeGNULongName, tar.TypeGNULongLink:
		s.features, s.extended = s.features|plugins.GNULongName, true
	default:
		s.awaitingHeader = false // a map of holes may follow
		s.misplacedPrefix = header.hasMisplacedPrefix()
		return
	}
	s.extensionEnd = s.position + header.size()
}

func (s *source) mendRecords(size int64) {
	records := make([]byte, size)
	n, _ := s.fill(records) // the next read meets any error again
	s.mended = records[:n]
	maskUnusedRecords(s.mended)
}

// Seek lets archive/tar skip content, which it does only from the current position.
func (s *source) Seek(offset int64, whence int) (int64, error) {
	if whence != io.SeekCurrent || offset < 0 {
		return -1, errors.ErrUnsupported
	}
	if s.file != nil {
		if offset > s.file.Size()-s.position {
			return -1, io.ErrUnexpectedEOF
		}
		s.position += offset
	} else if offset > 0 {
		skipped, err := io.CopyN(io.Discard, s.stream, offset)
		s.position += skipped
		if errors.Is(err, io.EOF) {
			return -1, io.ErrUnexpectedEOF
		} else if err != nil {
			return -1, err
		}
	}
	return s.position, nil
}

func allZero(data []byte) bool { return bytes.Count(data, []byte{0}) == len(data) }
