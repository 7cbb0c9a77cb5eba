package mast

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
)

// A Digest names a node: four field elements, each little-endian, as on the wire.
type Digest [32]byte

// ParseDigest reads "0x" and 64 hex digits, in either case.
func ParseDigest(text string) (Digest, error) {
	var d Digest
	digits, prefixed := strings.CutPrefix(strings.ToLower(text), "0x")
	raw, err := hex.DecodeString(digits)
	if !prefixed || err != nil || len(raw) != len(d) {
		return d, fmt.Errorf("%.80q is not a digest: want 0x and 64 hex digits", text)
	}
	return Digest(raw), nil
}

// String returns "0x" and 64 lower-case hex digits.
func (d Digest) String() string { return "0x" + hex.EncodeToString(d[:]) }

// IsZero reports whether every byte is zero, which packages use for "none".
func (d Digest) IsZero() bool { return d == Digest{} }

// Compare orders digests as the VM does: numerically, last element first.
func (d Digest) Compare(other Digest) int {
	for at := len(d) - 8; at >= 0; at -= 8 {
		if order := cmp.Compare(binary.LittleEndian.Uint64(d[at:]), binary.LittleEndian.Uint64(other[at:])); order != 0 {
			return order
		}
	}
	return 0
}

// MarshalText writes the form of String.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads the form of ParseDigest.
func (d *Digest) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDigest(string(text))
	return err
}
