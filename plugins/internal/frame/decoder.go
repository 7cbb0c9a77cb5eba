package frame

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// The ways in which decoding stops, beside a [Violation] and an error from the input.
var (
	ErrEnd          = errors.New("end frame")
	ErrEndInContent = errors.New("end frame within an entry's content")
	ErrCut          = errors.New("the frames stop before the end frame")
	ErrInflated     = errors.New("the archive inflates beyond the limit")
	ErrEntries      = errors.New("the archive has more entries than the limit")
)

// A Violation is a breach of the protocol. It reads on from "the plugin".
type Violation string

func (v Violation) Error() string { return string(v) }

func violationf(format string, args ...any) error { return Violation(fmt.Sprintf(format, args...)) }

// Rules is what a decoder holds the frames to.
type Rules struct {
	Archive     *io.SectionReader
	SkipContent bool
	MaxInflated int64
	MaxEntries  int
}

// A Decoder reads frames and believes none of them. Stop at its first error.
type Decoder struct {
	in      *bufio.Reader
	rules   Rules
	entry   protocol.Entry
	payload []byte
	entries int

	missing int64 // content of this entry that no frame has yet covered
	piece   byte  // the kind of the content frame being read
	left    int64 // its unread bytes
	offset  int64 // its place in the archive

	claimed  int64 // decompressed bytes, as the plugin says
	received int64 // bytes of names and data that really came
	referred int64 // bytes of ranges and holes
}

// NewDecoder returns a decoder that reads from r.
func NewDecoder(r io.Reader, rules Rules) *Decoder {
	return &Decoder{in: bufio.NewReaderSize(r, 64<<10), rules: rules}
}

// Inflated is the greater of what the plugin says it decompressed and what it sent.
func (d *Decoder) Inflated() int64 { return max(d.claimed, d.received) }

// Progress measures the work seen so far, in bytes. An entry counts as a tar block.
func (d *Decoder) Progress() int64 { return d.Inflated() + d.referred + 512*int64(d.entries) }

// Next skips what is left of an entry and returns the next, valid until the following call.
func (d *Decoder) Next() (*protocol.Entry, error) {
	for {
		if err := d.skipPiece(); err != nil {
			return nil, err
		}
		if isEntry, err := d.nextFrame(); err != nil {
			return nil, err
		} else if isEntry {
			return &d.entry, nil
		}
	}
}

func (d *Decoder) skipPiece() error {
	left := d.left
	d.left = 0
	if d.piece != kindData || left == 0 {
		return nil
	}
	_, err := io.CopyN(io.Discard, d.in, left)
	return cut(err)
}

// Read reads the current entry's content.
func (d *Decoder) Read(p []byte) (n int, err error) {
	for d.left == 0 {
		if d.missing == 0 {
			return 0, io.EOF
		}
		if _, err := d.nextFrame(); err != nil {
			return 0, err
		}
	}
	p = p[:min(int64(len(p)), d.left)]
	switch d.piece {
	case kindData:
		n, err = d.in.Read(p)
		err = cut(err)
	case kindRange:
		if n, err = d.rules.Archive.ReadAt(p, d.offset); n == len(p) {
			err = nil
		} else if errors.Is(err, io.EOF) {
			err = errors.New("the archive shrank while it was read")
		}
		d.offset += int64(n)
	case kindZeros:
		clear(p)
		n = len(p)
	}
	d.left -= int64(n)
	if d.piece != kindData {
		d.referred += int64(n)
	}
	return n, err
}

func (d *Decoder) nextFrame() (isEntry bool, err error) {
	header, err := d.read(headerBytes)
	if err != nil {
		return false, err
	}
	kind, length := header[0], int64(binary.LittleEndian.Uint32(header[1:]))
	switch {
	case kind == kindEntry && length <= maxEntryBytes:
		return true, d.readEntry(int(length))
	case kind == kindData:
		if err := d.startPiece(kind, uint64(length)); err != nil {
			return false, err
		}
		return false, d.receive(length)
	case kind == kindRange && length == 16:
		return false, d.readRange()
	case (kind == kindZeros || kind == kindInflated || kind == kindEnd) && length == 8:
		payload, err := d.read(8)
		if err != nil {
			return false, err
		}
		number := binary.LittleEndian.Uint64(payload)
		if kind == kindZeros {
			return false, d.startPiece(kind, number)
		}
		return false, d.claim(number, kind == kindEnd)
	}
	return false, violationf("sent an invalid frame (kind %d, %d bytes)", kind, length)
}

func (d *Decoder) readEntry(length int) error {
	if d.missing > 0 {
		return d.Short()
	}
	d.entries++
	if d.entries > d.rules.MaxEntries {
		return ErrEntries
	}
	payload, err := d.read(length)
	if err != nil {
		return err
	}
	entry := &d.entry
	switch {
	case proto.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(payload, entry) != nil:
		return violationf("sent an entry that cannot be decoded")
	case max(len(entry.Name), len(entry.Link)) > MaxNameBytes:
		return violationf("sent a name or link longer than %d bytes", MaxNameBytes)
	case entry.Size > math.MaxInt64, entry.Size > 0 && entry.Type != protocol.Entry_FILE:
		return violationf("gave %.200q the impossible size %d", entry.Name, entry.Size)
	}
	if !d.rules.SkipContent {
		d.missing = int64(entry.Size)
	}
	return d.receive(int64(len(entry.Name) + len(entry.Link)))
}

// Short describes the lie of a plugin that left the current entry unfinished.
func (d *Decoder) Short() error {
	return violationf("stated %d bytes for %.200q but sent %d", d.entry.Size, d.entry.Name, int64(d.entry.Size)-d.missing)
}

func (d *Decoder) readRange() error {
	payload, err := d.read(16)
	if err != nil {
		return err
	}
	offset, length := binary.LittleEndian.Uint64(payload), binary.LittleEndian.Uint64(payload[8:])
	if size := uint64(d.rules.Archive.Size()); offset > size || length > size-offset {
		return violationf("placed %.200q outside the archive", d.entry.Name)
	}
	d.offset = int64(offset)
	return d.startPiece(kindRange, length)
}

func (d *Decoder) startPiece(kind byte, length uint64) error {
	switch {
	case d.entries == 0 || d.rules.SkipContent:
		return violationf("sent content that was not asked for")
	case length == 0:
		return violationf("sent an empty piece of content")
	case length > uint64(d.missing):
		return violationf("stated %d bytes for %.200q but sent more", d.entry.Size, d.entry.Name)
	}
	d.piece, d.left = kind, int64(length)
	d.missing -= d.left
	return nil
}

func (d *Decoder) receive(n int64) error {
	if d.received += n; d.received > d.rules.MaxInflated {
		return ErrInflated
	}
	return nil
}

func (d *Decoder) claim(total uint64, last bool) error {
	switch {
	case total > uint64(d.rules.MaxInflated):
		return ErrInflated
	case int64(total) < d.claimed, !last && int64(total)-d.claimed < inflatedStep:
		return violationf("reported %d inflated bytes after %d", total, d.claimed)
	}
	d.claimed = int64(total)
	switch {
	case !last:
		return nil
	case d.missing > 0:
		return ErrEndInContent
	}
	return ErrEnd
}

// read returns the next n bytes, valid until the next call.
func (d *Decoder) read(n int) ([]byte, error) {
	d.payload = slices.Grow(d.payload[:0], n)[:n]
	_, err := io.ReadFull(d.in, d.payload)
	return d.payload, cut(err)
}

func cut(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCut
	}
	return err
}
