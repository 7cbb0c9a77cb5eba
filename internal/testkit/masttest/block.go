package masttest

import (
	"encoding/binary"
	"math/bits"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// An Op is an operation of a basic block.
type Op struct {
	Code  byte
	Value uint64 // for a push or an assertion
}

// Some operations without a value.
var (
	Noop = Op{Code: 0x00}
	Add  = Op{Code: 0x22}
	Mul  = Op{Code: 0x23}
	Drop = Op{Code: 0x29}
)

const pushCode, assertCode, u32AssertCode, mpVerifyCode = 0x5b, 0x20, 0x4a, 0x51

// Push returns the operation that pushes value.
func Push(value uint64) Op { return Op{pushCode, value} }

// Assert returns an assertion. Its error code does not enter any digest.
func Assert(errorCode uint64) Op { return Op{assertCode, errorCode} }

func (o Op) hasErrorCode() bool {
	return o.Code == assertCode || o.Code == u32AssertCode || o.Code == mpVerifyCode
}

// An opBatch is eight slots, each a group of operations or the value of a push.
type opBatch struct {
	slots      [8]uint64
	groups     [8][]Op
	open, used int
	padding    byte
}

// take adds op if there is room for it.
func (b *opBatch) take(op Op) bool {
	open, used, room := b.open, b.used, 9
	if op.Code == pushCode {
		room = 8
	}
	if len(b.groups[open]) >= room {
		open, used = used, used+1
	}
	if op.Code == pushCode {
		used++
	}
	if used > len(b.slots) {
		return false
	}
	if op.Code == pushCode {
		b.slots[used-1] = op.Value
	}
	b.slots[open] |= uint64(op.Code) << (7 * len(b.groups[open]))
	b.groups[open] = append(b.groups[open], op)
	b.open, b.used = open, used
	return true
}

// paddedSlots rounds the slots in use up to a power of two.
func (b *opBatch) paddedSlots() int { return 1 << bits.Len(uint(b.used-1)) }

func (b *opBatch) pad() {
	for slot := range b.paddedSlots() {
		group := b.groups[slot]
		if slot >= b.used || len(group) > 0 && group[len(group)-1].Code == pushCode {
			b.groups[slot] = append(group, Noop)
			b.padding |= 1 << slot
		}
	}
}

func batch(ops []Op) []*opBatch {
	var batches []*opBatch
	for len(ops) > 0 {
		b := &opBatch{used: 1}
		for len(ops) > 0 && b.take(ops[0]) {
			ops = ops[1:]
		}
		b.pad()
		batches = append(batches, b)
	}
	return batches
}

func appendOps(out []byte, ops []Op) []byte {
	out = midenwire.AppendCount(out, len(ops))
	for _, op := range ops {
		out = append(out, op.Code)
		if op.Code == pushCode || op.hasErrorCode() {
			out = binary.LittleEndian.AppendUint64(out, op.Value)
		}
	}
	return out
}

func appendBatched(out []byte, ops []Op) []byte {
	var padded []Op
	var sizes, padding []byte
	for _, b := range batch(ops) {
		var nibbles uint32
		for slot, group := range b.groups {
			padded = append(padded, group...)
			nibbles |= uint32(len(group)) << (4 * slot)
		}
		sizes, padding = binary.LittleEndian.AppendUint32(sizes, nibbles), append(padding, b.padding)
	}
	out = binary.LittleEndian.AppendUint32(appendOps(out, padded), uint32(len(padding)))
	return append(append(out, sizes...), padding...)
}
