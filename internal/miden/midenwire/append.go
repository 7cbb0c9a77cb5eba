package midenwire

import (
	"encoding/binary"
	"math/bits"
)

// MaxVintSize is the most bytes that one variable-length integer takes.
const MaxVintSize = 9

// AppendVint appends the shortest encoding of v.
func AppendVint(b []byte, v uint64) []byte {
	size := max(1, (bits.Len64(v)+6)/7)
	if size >= MaxVintSize {
		return binary.LittleEndian.AppendUint64(append(b, 0), v)
	}
	var encoded [8]byte
	binary.LittleEndian.PutUint64(encoded[:], (v<<1|1)<<(size-1))
	return append(b, encoded[:size]...)
}

// AppendCount appends the length of a list.
func AppendCount(b []byte, n int) []byte { return AppendVint(b, uint64(n)) }

// AppendBytes appends data behind its length.
func AppendBytes[T string | []byte](b []byte, data T) []byte {
	return append(AppendCount(b, len(data)), data...)
}
