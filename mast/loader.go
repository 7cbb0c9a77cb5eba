package mast

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// A Store sets one element of the VM's memory.
type Store struct {
	Address uint32
	Value   uint64 // a field element
}

// WithStores returns the canonical form of f with one more root, and the digest
// of that root. It makes the stores in order, leaves the stack as it was, and then
// runs node entry. Without stores the root is entry itself.
//
// Only code that runs in the same context sees the stores: a call starts with
// zeroed memory.
func (f *Forest) WithStores(entry uint32, stores []Store) (*Forest, Digest, error) {
	if int64(entry) >= int64(len(f.nodes)) {
		return nil, Digest{}, fmt.Errorf("the entry is node %d, and there are %d nodes", entry, len(f.nodes))
	}
	grown := &Forest{
		version: f.version, advice: f.advice,
		nodes: slices.Clip(f.nodes), digests: slices.Clip(f.digests), blockData: slices.Clip(f.blockData),
	}
	root := entry
	if len(stores) > 0 {
		loader, err := grown.addLoader(stores)
		if err != nil {
			return nil, Digest{}, err
		}
		root = grown.add(node{Join, [2]uint32{loader, entry}},
			f.version.form().Hash.Merge(grown.digests[loader], grown.digests[entry], kinds[Join].domain))
	}
	grown.roots = append(slices.Clip(f.roots), root)
	merged, err := Merge(grown)
	if err != nil {
		return nil, Digest{}, err
	}
	return merged, grown.digests[root], nil
}

func (f *Forest) add(n node, digest Digest) uint32 {
	f.nodes, f.digests = append(f.nodes, n), append(f.digests, digest)
	return uint32(len(f.nodes) - 1)
}

// addLoader adds the block that makes the stores.
func (f *Forest) addLoader(stores []Store) (uint32, error) {
	form := f.version.form()
	w := blockWriter{storesBatches: form.StoresBatches, used: 1}
	for _, store := range stores {
		if store.Value >= midenwire.Modulus {
			return 0, fmt.Errorf("the value %#x for address %d is not below the field modulus", store.Value, store.Address)
		}
		w.push(store.Value)
		w.push(uint64(store.Address))
		w.op(opMStore)
		w.op(opDrop)
	}
	block := w.finish()
	if int64(len(f.blockData))+int64(len(block)) > MaxBlockData {
		return 0, fmt.Errorf("%d stores take the forest beyond %d bytes of blocks", len(stores), int64(MaxBlockData))
	}
	// The digest is that of the bytes as any reader sees them.
	r := blockReader{data: block, form: form, slots: slotTable{byNode: make([][]uint64, 1)}}
	if _, _, err := r.read(0, 0); err != nil {
		return 0, err
	}
	n := node{Block, [2]uint32{uint32(len(f.blockData)), uint32(len(block))}}
	f.blockData = append(f.blockData, block...)
	return f.add(n, form.Hash.Felts(r.slots.byNode[0])), nil
}

// A blockWriter writes a basic block, batched as the assembler would batch it.
type blockWriter struct {
	storesBatches bool

	ops            []byte // in wire form
	count          int
	sizes, padding []byte // of the finished batches

	// Of the open batch.
	groupSizes [batchSlots]int
	padded     byte
	open, used int // the open group's slot, and the slots taken
	endsInPush bool
}

func (w *blockWriter) push(value uint64) {
	w.op(opPush)
	w.ops = binary.LittleEndian.AppendUint64(w.ops, value)
}

func (w *blockWriter) op(code byte) {
	values, groups := 0, 0
	if code == opPush {
		values = 1
	}
	if w.groupSizes[w.open]+values >= groupOps { // a push may not end a full group
		groups = 1
	}
	switch {
	case w.used+groups+values > batchSlots:
		w.endBatch()
	case groups == 1:
		w.endGroup()
		w.open, w.used = w.used, w.used+1
	}
	w.write(w.open, code)
	w.used += values
}

func (w *blockWriter) write(slot int, code byte) {
	w.ops, w.endsInPush = append(w.ops, code), code == opPush
	w.count++
	w.groupSizes[slot]++
}

// pad ends a group with a noop, in the forms that store their padding.
func (w *blockWriter) pad(slot int) {
	if w.storesBatches {
		w.write(slot, opNoop)
		w.padded |= 1 << slot
	}
}

func (w *blockWriter) endGroup() {
	if w.endsInPush {
		w.pad(w.open)
	}
}

// endBatch rounds the slots in use up to a power of two, and opens a new batch.
func (w *blockWriter) endBatch() {
	w.endGroup()
	for slot := w.used; slot < 1<<bits.Len(uint(w.used-1)); slot++ {
		w.pad(slot)
	}
	var nibbles uint32
	for slot, size := range w.groupSizes {
		nibbles |= uint32(size) << (4 * slot)
	}
	w.sizes, w.padding = binary.LittleEndian.AppendUint32(w.sizes, nibbles), append(w.padding, w.padded)
	w.groupSizes, w.padded, w.open, w.used = [batchSlots]int{}, 0, 0, 1
}

func (w *blockWriter) finish() []byte {
	w.endBatch()
	block := append(midenwire.AppendCount(nil, w.count), w.ops...)
	if !w.storesBatches {
		return block
	}
	return slices.Concat(binary.LittleEndian.AppendUint32(block, uint32(len(w.padding))), w.sizes, w.padding)
}
