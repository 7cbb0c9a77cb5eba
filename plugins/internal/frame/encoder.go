package frame

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

const (
	batchBytes = 256 << 10
	// firstBatchBytes is small so that the host starts work early.
	firstBatchBytes = 4 << 10
	// flushStep is how much may be decompressed or named without telling the host.
	flushStep = 1 << 20
	// holeBytes is the unit in which tar stores the holes of a sparse file.
	holeBytes = 512
)

// An Encoder writes frames in batches. After a failed write every call fails.
type Encoder struct {
	w        io.Writer
	batch    []byte
	flushAt  int
	unsent   int64 // bytes that the batch stands for but does not hold
	inflated int64
	reported int64
	filling  bool // a data frame is open, so no other may start
	err      error
}

// NewEncoder returns an encoder that writes to w.
func NewEncoder(w io.Writer) *Encoder {
	return &Encoder{w: w, flushAt: firstBatchBytes}
}

// Entry starts an entry.
func (e *Encoder) Entry(entry *protocol.Entry) error {
	start := e.open(kindEntry)
	batch, err := proto.MarshalOptions{}.MarshalAppend(e.batch, entry)
	if err != nil {
		e.batch = e.batch[:start]
		return err
	}
	e.batch = batch
	return e.close(start)
}

// Data sends up to size bytes of r, and returns how many there were.
func (e *Encoder) Data(r io.Reader, size int64) (sent int64, err error) {
	for sent < size && err == nil && e.err == nil {
		room := int(min(size-sent, int64(batchBytes-len(e.batch))))
		start := e.open(kindData)
		e.batch = slices.Grow(e.batch, room)
		var n int
		e.filling = true
		n, err = r.Read(e.batch[len(e.batch) : len(e.batch)+room])
		e.filling = false
		if n == 0 {
			e.batch = e.batch[:start]
			continue
		}
		e.batch = e.batch[:len(e.batch)+n]
		sent += int64(n)
		if e.close(start) == nil {
			e.err = e.CountInflated(0)
		}
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = e.err
	}
	return sent, err
}

// SparseData is like Data, but sends blocks of zeros as holes.
func (e *Encoder) SparseData(r io.Reader, size int64) (sent int64, err error) {
	buffer := make([]byte, min(size, batchBytes))
	for sent < size && err == nil && e.err == nil {
		var n int
		n, err = io.ReadFull(r, buffer[:min(size-sent, batchBytes)])
		sent += int64(n)
		for rest := buffer[:n]; len(rest) > 0 && e.err == nil; {
			length, hole := nextRun(rest)
			if hole {
				e.err = e.numbers(kindZeros, int64(length), int64(length))
			} else {
				_, e.err = e.Data(bytes.NewReader(rest), int64(length))
			}
			rest = rest[length:]
		}
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = e.err
	}
	return sent, err
}

// nextRun measures the leading blocks that are all holes or all not.
func nextRun(data []byte) (length int, hole bool) {
	var zeros [holeBytes]byte
	for length < len(data) {
		block := data[length:min(length+holeBytes, len(data))]
		isZero := bytes.Equal(block, zeros[:len(block)])
		if length > 0 && isZero != hole {
			break
		}
		length, hole = length+len(block), isZero
	}
	return length, hole
}

// Range names content by its place in the archive.
func (e *Encoder) Range(offset, length int64) error {
	return e.numbers(kindRange, length, offset, length)
}

// CountInflated notes n more decompressed bytes, and reports the sum now and then.
func (e *Encoder) CountInflated(n int) error {
	e.inflated += int64(n)
	step := e.inflated - e.reported
	if e.filling || step < inflatedStep {
		return e.err
	}
	e.reported = e.inflated
	return e.numbers(kindInflated, step, e.inflated)
}

// End sends the last frame.
func (e *Encoder) End() error { return e.numbers(kindEnd, flushStep, e.inflated) }

func (e *Encoder) numbers(kind byte, standsFor int64, values ...int64) error {
	e.unsent += standsFor
	start := e.open(kind)
	for _, value := range values {
		e.batch = binary.LittleEndian.AppendUint64(e.batch, uint64(value))
	}
	return e.close(start)
}

func (e *Encoder) open(kind byte) (start int) {
	e.batch = append(e.batch, kind, 0, 0, 0, 0)
	return len(e.batch) - headerBytes
}

func (e *Encoder) close(start int) error {
	binary.LittleEndian.PutUint32(e.batch[start+1:], uint32(len(e.batch)-start-headerBytes))
	if len(e.batch) >= e.flushAt || e.unsent >= flushStep {
		if e.err == nil {
			_, e.err = e.w.Write(e.batch)
		}
		e.batch, e.unsent, e.flushAt = e.batch[:0], 0, min(2*e.flushAt, batchBytes)
	}
	return e.err
}
