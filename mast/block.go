package mast

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// A block is hashed in batches of batchSlots elements. A slot holds a group of up
// to groupOps opcodes, the value of a push, or zero.
const (
	batchSlots = midenhash.Rate
	groupOps   = 9
	opcodeBits = 7

	groupSizesSize = 4 // bytes per batch: one nibble a slot
	paddingSize    = 1 // bytes per batch: one bit a slot
)

// A slotTable holds what the blocks of a forest hash, until that is done.
type slotTable struct {
	byNode [][]uint64
	spare  []uint64 // the unused end of the latest allocation
	chunk  int      // elements to allocate at a time
}

// maxSlotChunk, in elements, keeps both the number of allocations and the waste small.
const maxSlotChunk = 32 << 10

func (t *slotTable) store(node int, slots []uint64) {
	if len(slots) > len(t.spare) {
		t.spare = make([]uint64, max(len(slots), t.chunk))
	}
	n := copy(t.spare, slots)
	t.byNode[node], t.spare = t.spare[:n], t.spare[n:]
}

// A blockReader checks basic blocks and works out their slots.
type blockReader struct {
	data  []byte // the forest up to the end of its block data
	form  *release.Forest
	slots slotTable

	// Of the current block.
	codes   []byte
	pushed  []uint64
	current []uint64
}

func newBlockReader(data []byte, l *layout) blockReader {
	return blockReader{
		data:  data,
		form:  l.form,
		slots: slotTable{byNode: make([][]uint64, l.nodes), chunk: min(l.blockDataSize, maxSlotChunk)},
	}
}

// read parses the block of node i at offset start. It returns the number of
// operations and the bytes that follow that number.
func (b *blockReader) read(i, start int) (count int, body []byte, err error) {
	r := readerFrom(b.data, int64(start))
	if count = r.Count("operation count", 1); count == 0 {
		r.Failf(int64(start), "operation count", "a block needs at least one operation")
	}
	bodyAt := r.Offset()
	b.readOps(r, count)
	b.current = b.current[:0]
	if b.form.StoresBatches {
		b.readBatches(r)
	} else if r.Err() == nil {
		b.batchOps()
	}
	if r.Err() != nil {
		if fault, ok := errors.AsType[*midenwire.Error](r.Err()); ok {
			fault.Field = nodeField(i, fault.Field)
		}
		return 0, nil, r.Err()
	}
	b.slots.store(i, b.current)
	return count, b.data[bodyAt:r.Offset()], nil
}

// readOps indexes the data itself, as this loop is most of the cost of parsing.
func (b *blockReader) readOps(r *midenwire.Reader, count int) {
	const field = "operations"
	data, at := b.data, int(r.Offset())
	codes, pushed := b.codes[:0], b.pushed[:0]
	for range count {
		if at >= len(data) || hasValue(data[at]) && len(data)-at <= midenwire.FeltSize {
			r.Failf(int64(at), field, "%w of the block data", io.ErrUnexpectedEOF)
			return
		}
		code := data[at]
		if opNames[code] == "" {
			r.Failf(int64(at), field, "%#02x is not an operation that a block can hold", code)
			return
		}
		codes = append(codes, code)
		at++
		if !hasValue(code) {
			continue
		}
		value := binary.LittleEndian.Uint64(data[at:])
		if value >= midenwire.Modulus {
			r.Failf(int64(at), field, "%#x is not below the field modulus", value)
			return
		}
		if code == opPush {
			pushed = append(pushed, value)
		}
		at += midenwire.FeltSize
	}
	b.codes, b.pushed = codes, pushed
	r.Skip(field, int64(at)-r.Offset())
}

// batchOps lays the operations out as the VM does when a forest does not say how.
func (b *blockReader) batchOps() {
	pushed := b.pushed
	var batch [batchSlots]uint64
	group, size, free := 0, 0, 1 // the open group's slot and length, the next free slot
	for _, code := range b.codes {
		values := 0
		if code == opPush {
			values = 1
		}
		groups := 0
		if size+values >= groupOps { // a push may not end a full group
			groups = 1
		}
		switch {
		case free+groups+values > batchSlots:
			b.current = append(b.current, batch[:]...)
			batch, group, size, free = [batchSlots]uint64{}, 0, 0, 1
		case groups == 1:
			group, size, free = free, 0, free+1
		}
		if code == opPush {
			batch[free], pushed = pushed[0], pushed[1:]
			free++
		}
		batch[group] |= uint64(code) << (opcodeBits * size)
		size++
	}
	b.current = append(b.current, batch[:]...)
}

// readBatches lays the operations out by the stored group sizes.
func (b *blockReader) readBatches(r *midenwire.Reader) {
	const field = "batches"
	start := r.Offset()
	count := int64(r.U32(field))
	sizes, padding := r.Take(field, count*groupSizesSize), r.Take(field, count*paddingSize)
	if r.Err() != nil {
		return
	}
	rest := unbatched{b.codes, b.pushed}
	for i, padded := range padding {
		var batch [batchSlots]uint64
		used, err := rest.fill(&batch, binary.LittleEndian.Uint32(sizes[i*groupSizesSize:]), padded)
		if err == nil && used != batchSlots && (i < len(padding)-1 || bits.OnesCount(uint(used)) != 1) {
			err = fmt.Errorf("uses %d slots; the last batch needs 1, 2, 4 or 8 and the others 8", used)
		}
		if err != nil {
			r.Failf(start+4+int64(i)*groupSizesSize, field, "batch %d: %w", i, err)
			return
		}
		if !b.form.HashesUsedSlots {
			used = batchSlots
		}
		b.current = append(b.current, batch[:used]...)
	}
	if len(rest.codes) > 0 {
		r.Failf(start, field, "%d operations are in no batch", len(rest.codes))
	}
}

// unbatched is the part of a block that no batch has taken yet.
type unbatched struct {
	codes  []byte
	pushed []uint64
}

// fill takes the operations of one batch and returns the number of slots in use.
func (u *unbatched) fill(batch *[batchSlots]uint64, sizes uint32, padding byte) (used int, err error) {
	for slot := range batchSlots {
		size, padded := int(sizes>>(4*slot)&0xf), padding>>slot&1 == 1
		switch {
		case size == 0 && !padded:
			continue
		case size > groupOps || size > len(u.codes):
			return 0, fmt.Errorf("group %d claims %d operations, of at most %d", slot, size, min(groupOps, len(u.codes)))
		case padded && (size == 0 || u.codes[size-1] != opNoop):
			return 0, fmt.Errorf("group %d is marked as padded and does not end in a noop", slot)
		case slot < used:
			return 0, fmt.Errorf("slot %d holds both a group and the value of a push", slot)
		case u.codes[size-1] == opPush:
			return 0, fmt.Errorf("group %d ends in a push", slot)
		}
		used = slot + 1
		var group uint64
		for i, code := range u.codes[:size] {
			group |= uint64(code) << (opcodeBits * i & 63)
			if code != opPush {
				continue
			}
			if used == batchSlots {
				return 0, fmt.Errorf("group %d pushes more values than there are slots", slot)
			}
			batch[used], u.pushed = u.pushed[0], u.pushed[1:]
			used++
		}
		batch[slot], u.codes = group, u.codes[size:]
	}
	return used, nil
}
