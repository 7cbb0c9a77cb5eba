// Package rodata turns source data into a package's read-only memory segments.
//
// Memory is addressed in words of four field elements. A segment is stored as
// its elements, 8 little-endian bytes each, padded with zeros to a whole word.
// [Layout] places the entries of a manifest's [rodata] section; [Stored] takes
// one file of the rodata folder. Neither reads data: a [Segment] converts its
// sources as it is read, so size costs no memory.
package rodata

import (
	"fmt"
	"io"
	"strconv"
	"strings"
)

// Sizes in stored bytes.
const (
	ElementSize = 8
	WordSize    = 4 * ElementSize
)

const (
	// addressableWords is the size of the address space that a package can describe.
	addressableWords = 1 << 32

	// vmWords is what the VM can reach, whose addresses count elements in 32 bits.
	vmWords = 1 << 30
)

// A Segment is a run of memory in stored form.
type Segment struct {
	Base uint32 // in words
	Data *io.SectionReader
}

// CheckExtent reports whether size stored bytes at base are whole elements that fit the address space.
func CheckExtent(base uint32, size int64) error {
	if size%ElementSize != 0 {
		return fmt.Errorf("%d bytes are not a whole number of %d-byte elements", size, ElementSize)
	}
	if end(base, size) > addressableWords {
		return fmt.Errorf("%d bytes at word 0x%x run past the last word address, 0xffffffff", size, base)
	}
	return nil
}

func end(base uint32, size int64) int64 { return int64(base) + (size+WordSize-1)/WordSize }

// Reachable reports whether today's VM can address all of the segment.
func (s Segment) Reachable() bool { return s.Base < vmWords && end(s.Base, s.Data.Size()) <= vmWords }

// FileName is the name of the segment at base in the rodata folder.
func FileName(base uint32) string { return fmt.Sprintf("0x%x.bin", base) }

// ParseFileName returns the base that a file in the rodata folder is named for.
// It takes either case and leading zeros.
func ParseFileName(name string) (uint32, error) {
	digits, prefixed := strings.CutPrefix(strings.ToLower(name), "0x")
	digits, suffixed := strings.CutSuffix(digits, ".bin")
	base, err := strconv.ParseUint(digits, 16, 32)
	if !prefixed || !suffixed || err != nil {
		return 0, fmt.Errorf("%q does not name a word address from 0x0.bin to 0xffffffff.bin", name)
	}
	return uint32(base), nil
}
