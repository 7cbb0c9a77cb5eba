package mast

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

const minAdviceSize = wordSize + 1 // a key and an empty list

type adviceEntry struct {
	key    Digest
	values []byte // field elements in wire form
}

func readAdvice(r *midenwire.Reader) []adviceEntry {
	entries := make([]adviceEntry, r.Count("advice map", minAdviceSize))
	for i := range entries {
		entries[i].key = r.Word("advice key")
		entries[i].values = bytes.Clone(r.Felts("advice values", r.Count("advice values", midenwire.FeltSize)))
	}
	return entries
}

func appendAdvice(b []byte, entries []adviceEntry) []byte {
	b = midenwire.AppendCount(b, len(entries))
	for _, entry := range entries {
		b = midenwire.AppendCount(append(b, entry.key[:]...), len(entry.values)/midenwire.FeltSize)
		b = append(b, entry.values...)
	}
	return b
}

// sortAdvice puts entries, in place, in the order in which the last VM of version
// v writes them, and drops repeats. Every VM reads any order.
func sortAdvice(entries []adviceEntry, v Version) ([]adviceEntry, error) {
	compare := Digest.Compare
	if v.form().MontgomeryKeys {
		compare = compareMontgomery
	}
	slices.SortFunc(entries, func(a, b adviceEntry) int { return compare(a.key, b.key) })
	for i := 1; i < len(entries); i++ {
		if a, b := entries[i-1], entries[i]; a.key == b.key && !bytes.Equal(a.values, b.values) {
			return nil, fmt.Errorf("%w: %s", ErrAdviceConflict, a.key)
		}
	}
	return slices.CompactFunc(entries, func(a, b adviceEntry) bool { return a.key == b.key }), nil
}

// compareMontgomery is the word order of Miden VM 0.20: first element first, each
// as the VM holds it in memory.
func compareMontgomery(a, b Digest) int {
	for i := 0; i < wordSize; i += midenwire.FeltSize {
		x, y := binary.LittleEndian.Uint64(a[i:]), binary.LittleEndian.Uint64(b[i:])
		if x != y {
			return cmp.Compare(midenhash.Montgomery(x), midenhash.Montgomery(y))
		}
	}
	return 0
}
