package rodata

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
)

// A Source is data to place in memory.
type Source struct {
	Name        string // for messages
	Address     uint64 // in words, or in bytes if ByteAddress is set
	ByteAddress bool   // only with Bytes
	Encoding    Encoding
	Data        *io.SectionReader
}

// A SourceError is a fault in the source called Name.
type SourceError struct {
	Name string
	Err  error
}

func (e *SourceError) Error() string { return fmt.Sprintf("%s: %v", e.Name, e.Err) }
func (e *SourceError) Unwrap() error { return e.Err }

// A piece is a source with its place in byte addresses, padding left out.
type piece struct {
	Source
	start, end int64
}

func place(source Source) (piece, error) {
	start, size := source.Address, source.Data.Size()
	if source.Encoding == Words {
		if source.ByteAddress {
			return piece{}, errors.New("a byte address needs the bytes encoding")
		}
		if err := CheckExtent(0, size); err != nil {
			return piece{}, err
		}
		size = size / ElementSize * bytesPerElement
	}
	if !source.ByteAddress {
		start = min(start, addressableWords) * bytesPerWord
	}
	const limit = addressableWords * bytesPerWord
	if start >= limit || uint64(size) > limit-start {
		return piece{}, errors.New("the data runs past the last word address, 0xffffffff")
	}
	return piece{Source: source, start: int64(start), end: int64(start) + size}, nil
}

// Layout places sources in memory and returns the segments by base. Sources
// may not overlap; those that share a word through padding become one segment,
// and empty ones are dropped. The error joins a *SourceError for each fault.
func Layout(sources []Source) ([]Segment, error) {
	var pieces []piece
	var faults []error
	for _, source := range sources {
		if p, err := place(source); err != nil {
			faults = append(faults, &SourceError{Name: source.Name, Err: err})
		} else if p.end > p.start {
			pieces = append(pieces, p)
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(a.start, b.start) })
	if err := errors.Join(append(faults, overlaps(pieces)...)...); err != nil {
		return nil, err
	}

	var segments []Segment
	for len(pieces) > 0 {
		n := 1
		for n < len(pieces) && pieces[n].start/bytesPerWord == (pieces[n-1].end-1)/bytesPerWord {
			n++
		}
		segments = append(segments, newSegment(pieces[:n]))
		pieces = pieces[n:]
	}
	return segments, nil
}

func overlaps(sorted []piece) (faults []error) {
	var furthest piece
	for _, p := range sorted {
		if p.start < furthest.end {
			free := fmt.Sprintf("word 0x%x", (furthest.end+bytesPerWord-1)/bytesPerWord)
			if p.ByteAddress {
				free = fmt.Sprintf("byte 0x%x", furthest.end)
			}
			err := fmt.Errorf("overlaps the data at %s, after which %s is the first free address", furthest.Name, free)
			faults = append(faults, &SourceError{Name: p.Name, Err: err})
		}
		if p.end > furthest.end {
			furthest = p
		}
	}
	return faults
}

// Stored makes a segment of data that is already in stored form, as in the
// rodata folder, and pads it. The error is a *SourceError.
func Stored(name string, base uint32, data *io.SectionReader) (Segment, error) {
	p, err := place(Source{Name: name, Address: uint64(base), Encoding: Words, Data: data})
	if err != nil {
		return Segment{}, &SourceError{Name: name, Err: err}
	}
	return newSegment([]piece{p}), nil
}

func newSegment(pieces []piece) Segment {
	first := pieces[0].start / bytesPerWord
	words := (pieces[len(pieces)-1].end+bytesPerWord-1)/bytesPerWord - first
	return Segment{Base: uint32(first), Data: io.NewSectionReader(memory(pieces), first*WordSize, words*WordSize)}
}
