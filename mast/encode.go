package mast

import (
	"encoding/binary"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// Encode returns the forest in the wire format of its version, with its digests
// and without debug data. Nodes and roots keep their order, so the bytes are
// canonical when the forest comes from [Merge] or [Forest.Split].
func (f *Forest) Encode() []byte { return f.encode(0) }

// EncodeHashless is [Forest.Encode] without the digests that a reader can compute.
// It fails for a version that has no such form: those before [Version3].
func (f *Forest) EncodeHashless() ([]byte, error) {
	if !f.version.form().HashlessFlag {
		return nil, fmt.Errorf("MAST %s has no hashless form", f.version.withReleases())
	}
	return f.encode(flagHashless), nil
}

func (f *Forest) encode(flags uint8) []byte {
	form := f.version.form()
	externals, blockDataSize := 0, 0
	for _, n := range f.nodes {
		switch {
		case n.kind == Block:
			blockDataSize += int(n.args[1])
		case n.kind == External && form.DigestTables:
			externals++
		}
	}
	b := append(make([]byte, 0, f.maxEncodedSize(blockDataSize)), Magic...)
	b = append(b, flags|definedFlags(form)&flagStripped, 0, 0, byte(f.version))
	// Without digest tables these are the counts of all nodes and of decorators.
	b = midenwire.AppendCount(b, len(f.nodes)-externals)
	b = midenwire.AppendCount(b, externals)
	b = midenwire.AppendCount(b, len(f.roots))
	for _, root := range f.roots {
		b = binary.LittleEndian.AppendUint32(b, root)
	}
	b = midenwire.AppendCount(b, blockDataSize)
	for _, n := range f.nodes {
		if n.kind == Block {
			b = append(b, f.block(n)...)
		}
	}
	b = f.appendEntries(b, !form.DigestTables)
	if form.DigestTables {
		b = f.appendDigests(b, true)
		if flags&flagHashless == 0 {
			b = f.appendDigests(b, false)
		}
	}
	b = appendAdvice(b, f.advice)
	if form.Decorators {
		b = append(b, emptyDecoratorTables...)
	}
	return b
}

func (f *Forest) maxEncodedSize(blockDataSize int) int {
	const counts = 5 // two of nodes, then roots, block data and advice
	size := headerSize + counts*midenwire.MaxVintSize + len(emptyDecoratorTables) +
		len(f.roots)*rootSize + blockDataSize + len(f.nodes)*(entrySize+wordSize)
	for _, entry := range f.advice {
		size += wordSize + midenwire.MaxVintSize + len(entry.values)
	}
	return size
}

func (f *Forest) appendEntries(b []byte, withDigests bool) []byte {
	var blockOffset uint64
	for i, n := range f.nodes {
		var payload uint64
		for _, child := range n.children() {
			payload = payload<<childBits | uint64(child)
		}
		if n.kind == Block {
			payload = blockOffset
			blockOffset += uint64(n.args[1])
		}
		b = binary.LittleEndian.AppendUint64(b, uint64(n.kind)<<tagShift|payload)
		if withDigests {
			b = append(b, f.digests[i][:]...)
		}
	}
	return b
}

func (f *Forest) appendDigests(b []byte, external bool) []byte {
	for i, n := range f.nodes {
		if (n.kind == External) == external {
			b = append(b, f.digests[i][:]...)
		}
	}
	return b
}
