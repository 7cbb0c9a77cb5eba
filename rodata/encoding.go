package rodata

import (
	"encoding/binary"
	"fmt"
)

// An Encoding says how source bytes become field elements.
type Encoding uint8

const (
	// Bytes makes one element of every 4 bytes, little-endian.
	Bytes Encoding = iota
	// Words makes one element of every 8 bytes, little-endian. Each must be below the field's modulus.
	Words
)

const (
	modulus = 1<<64 - 1<<32 + 1

	// Byte addresses count 4 bytes to an element, as compilers do.
	bytesPerElement = 4
	bytesPerWord    = 4 * bytesPerElement
)

// An ElementError reports 8 bytes that are not a field element.
type ElementError struct {
	Offset int64
	Value  uint64
}

func (e *ElementError) Error() string {
	return fmt.Sprintf("0x%016x is not a field element: it must be below 0x%016x", e.Value, uint64(modulus))
}

// CheckElements returns an *ElementError for the first value in stored that is
// not below the modulus. The error's offset counts from offset.
func CheckElements(stored []byte, offset int64) error {
	le := binary.LittleEndian
	rest := stored
	for len(rest) >= WordSize &&
		le.Uint64(rest) < modulus && le.Uint64(rest[8:]) < modulus &&
		le.Uint64(rest[16:]) < modulus && le.Uint64(rest[24:]) < modulus {
		rest = rest[WordSize:]
	}
	for ; len(rest) >= ElementSize; rest = rest[ElementSize:] {
		if value := le.Uint64(rest); value >= modulus {
			return &ElementError{Offset: offset + int64(len(stored)-len(rest)), Value: value}
		}
	}
	return nil
}

// widen turns the 4-byte groups in the second half of buf into the elements
// that fill it. Writing never overtakes reading.
func widen(buf []byte) {
	le := binary.LittleEndian
	groups := buf[len(buf)/2:]
	whole := len(groups) - len(groups)%bytesPerWord
	for i := 0; i < whole; i += bytesPerWord {
		// Arrays compile to plain moves, where PutUint64 of a half-zero value goes byte by byte.
		in, out := *(*[bytesPerWord]byte)(groups[i:]), (*[WordSize]byte)(buf[2*i:])
		*out = [WordSize]byte{}
		*(*[4]byte)(out[0:]) = [4]byte(in[0:])
		*(*[4]byte)(out[8:]) = [4]byte(in[4:])
		*(*[4]byte)(out[16:]) = [4]byte(in[8:])
		*(*[4]byte)(out[24:]) = [4]byte(in[12:])
	}
	buf, groups = buf[2*whole:], groups[whole:]
	for len(groups) >= bytesPerElement {
		le.PutUint64(buf, uint64(le.Uint32(groups)))
		buf, groups = buf[ElementSize:], groups[bytesPerElement:]
	}
}
