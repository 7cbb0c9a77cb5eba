package plugins

import (
	"errors"
	"fmt"
	"io"

	"github.com/midenpkg/midenpkg/plugins/internal/frame"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// A Writer takes the entries of an archive. It is for one goroutine at a time.
// After an error from it, return that error.
type Writer struct {
	frames      *frame.Encoder
	archiveSize int64
	skipContent bool
	header      protocol.Entry
	warnings    []string
}

// Add reports an entry. For a file, content must hold exactly entry.Size
// bytes. It is read to its end, even for a listing, so a reader that checks a
// checksum there is heard. Content is nil for other types.
func (w *Writer) Add(entry Entry, content io.Reader) error {
	if err := w.addHeader(entry); err != nil {
		return err
	}
	if content == nil {
		return nil
	}
	var copied int64
	var err error
	switch size := int64(w.header.Size); {
	case w.skipContent:
		copied, err = io.Copy(io.Discard, io.LimitReader(content, size))
	case entry.Features&Sparse != 0:
		copied, err = w.frames.SparseData(content, size)
	default:
		copied, err = w.frames.Data(content, size)
	}
	if err == nil && copied == int64(w.header.Size) {
		var beyond [1]byte
		if _, err = io.ReadFull(content, beyond[:]); err == nil {
			return &Fault{Malformed, entry.Name, fmt.Sprintf("it holds more than the stated %d bytes", copied)}
		} else if errors.Is(err, io.EOF) {
			return nil
		}
	}
	if err == nil || errors.Is(err, io.ErrUnexpectedEOF) {
		return cutShort(entry)
	}
	return err
}

// AddStored reports a file whose content lies in the archive as it is, at
// offset. midenpkg reads those bytes itself, which saves copying them.
func (w *Writer) AddStored(entry Entry, offset int64) error {
	if err := w.addHeader(entry); err != nil {
		return err
	}
	size := int64(w.header.Size)
	if offset < 0 || size > w.archiveSize-offset {
		return cutShort(entry)
	}
	if w.skipContent || size == 0 {
		return nil
	}
	return w.frames.Range(offset, size)
}

func cutShort(entry Entry) error {
	return &Fault{Truncated, entry.Name, fmt.Sprintf("the content ends before the stated %d bytes", entry.Size)}
}

func (w *Writer) addHeader(entry Entry) error {
	if entry.Type != File {
		entry.Size = 0
	}
	if entry.Size < 0 {
		return &Fault{Malformed, entry.Name, "its size is out of range"}
	}
	if max(len(entry.Name), len(entry.Link)) > frame.MaxNameBytes {
		return &Fault{Malformed, entry.Name, fmt.Sprintf("its name or link is longer than %d bytes", frame.MaxNameBytes)}
	}
	h := &w.header
	h.Name, h.Link = append(h.Name[:0], entry.Name...), append(h.Link[:0], entry.Link...)
	h.Type, h.Mode, h.Size, h.Features = protocol.Entry_Type(entry.Type), entry.Mode, uint64(entry.Size), uint32(entry.Features)
	return w.frames.Entry(h)
}

// Inflated wraps the output of a decompressor, so that bytes which are no
// entry's content (headers, padding, all that a listing skips) count towards
// the inflation caps and as a sign of life. Read the result on the goroutine
// that uses w.
func (w *Writer) Inflated(decompressed io.Reader) io.Reader { return &meter{decompressed, w.frames} }

type meter struct {
	io.Reader
	frames *frame.Encoder
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if err := m.frames.CountInflated(n); err != nil {
		return n, err
	}
	return n, err
}

// Warnf tells the user of something that does not spoil the archive.
func (w *Writer) Warnf(format string, args ...any) {
	if len(w.warnings) < protocol.MaxWarnings {
		w.warnings = append(w.warnings, shorten(fmt.Sprintf(format, args...)))
	}
}
