package rodata

import (
	"errors"
	"fmt"
	"io"
	"sort"
)

// storedPerByte is how many stored bytes one byte address stands for.
const storedPerByte = ElementSize / bytesPerElement

// A memory reads as the stored form of the whole address space: its sorted
// pieces, and zeros between them.
type memory []piece

func (m memory) ReadAt(buf []byte, offset int64) (int, error) {
	skip := offset % ElementSize
	if skip == 0 && len(buf)%ElementSize == 0 {
		if err := m.fill(buf, offset/storedPerByte); err != nil {
			return 0, err
		}
		return len(buf), nil
	}
	whole := make([]byte, (skip+int64(len(buf))+ElementSize-1)/ElementSize*ElementSize)
	if _, err := m.ReadAt(whole, offset-skip); err != nil {
		return 0, err
	}
	return copy(buf, whole[skip:]), nil
}

// fill writes whole elements to buf, the first from byte address start.
func (m memory) fill(buf []byte, start int64) error {
	end := start + int64(len(buf))/storedPerByte
	m = m[sort.Search(len(m), func(i int) bool { return m[i].end > start }):]
	m = m[:sort.Search(len(m), func(i int) bool { return m[i].start >= end })]
	covered := len(m) == 1 && m[0].start <= start && end <= m[0].end
	if covered && m[0].Encoding == Words {
		return m[0].readElements(buf, start)
	}

	// Byte pieces can share an element, so they are gathered before widening.
	gathered := buf[len(buf)/2:]
	if !covered {
		clear(gathered)
	}
	for _, p := range m {
		if from, to := max(p.start, start), min(p.end, end); p.Encoding == Bytes {
			if err := p.read(gathered[from-start:to-start], from-p.start); err != nil {
				return err
			}
		}
	}
	widen(buf)
	for _, p := range m {
		if from, to := max(p.start, start), min(p.end, end); p.Encoding == Words {
			if err := p.readElements(buf[(from-start)*storedPerByte:(to-start)*storedPerByte], from); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p piece) readElements(buf []byte, address int64) error {
	offset := (address - p.start) * storedPerByte
	if err := p.read(buf, offset); err != nil {
		return err
	}
	if bad, ok := errors.AsType[*ElementError](CheckElements(buf, offset)); ok {
		return &SourceError{Name: p.Name, Err: fmt.Errorf("byte %d: %w", bad.Offset, bad)}
	}
	return nil
}

func (p piece) read(buf []byte, offset int64) error {
	n, err := p.Data.ReadAt(buf, offset)
	if n == len(buf) {
		return nil
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return &SourceError{Name: p.Name, Err: err}
}
