package mast

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
)

// A Kind says what a node does. The values are the tags of the wire format.
type Kind uint8

// The kinds of node.
const (
	Join     Kind = iota // runs its first child, then its second
	Split                // runs its first child on true, its second on false
	Loop                 // repeats its child
	Block                // a run of operations
	Call                 // runs its child in a new context
	Syscall              // runs its child in the kernel's context
	Dyn                  // runs the procedure whose digest is in memory
	Dyncall              // the same in a new context
	External             // stands for a procedure of another forest
)

var kinds = [...]struct {
	name     string
	children int
	domain   uint64 // of the node's hash
}{
	Join:     {"join", 2, 87},
	Split:    {"split", 2, 84},
	Loop:     {"loop", 1, 85},
	Block:    {"block", 0, 0},
	Call:     {"call", 1, 108},
	Syscall:  {"syscall", 1, 104},
	Dyn:      {"dyn", 0, 88},
	Dyncall:  {"dyncall", 0, 92},
	External: {"external", 0, 0},
}

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if int(k) >= len(kinds) {
		return fmt.Sprintf("kind %d", uint8(k))
	}
	return kinds[k].name
}

// A Node is a view of one node of a forest.
type Node struct {
	Kind     Kind
	Digest   Digest
	Children []uint32 // indexes for [Forest.Node], all below this node's own

	block   []byte
	version Version
}

// Node returns node i. It panics unless i is below [Forest.NumNodes].
func (f *Forest) Node(i uint32) Node {
	n := f.nodes[i]
	view := Node{Kind: n.kind, Digest: f.digests[i], Children: slices.Clone(n.children())}
	if n.kind == Block {
		view.block, view.version = f.block(n), f.version
	}
	return view
}

// An Op is one operation of a basic block.
type Op struct {
	Name     string // as the VM prints it, such as "u32add"
	Value    uint64 // what a push pushes, or the error code of an assertion
	HasValue bool
}

// String returns the name, followed by any value in parentheses.
func (o Op) String() string {
	if o.HasValue {
		return fmt.Sprintf("%s(%d)", o.Name, o.Value)
	}
	return o.Name
}

// NumOps returns the length of [Node.Ops] without listing them. The operation
// indexes of a package's debug data count the same way, padding included.
func (n Node) NumOps() int {
	if n.block == nil {
		return 0
	}
	return midenwire.NewReader(n.block).Count("", 1)
}

// Ops lists a block's operations as stored, which from version 0.0.2 includes
// the noops that pad its groups. Other kinds have none.
func (n Node) Ops() []Op {
	if n.block == nil {
		return nil
	}
	r, renamed := midenwire.NewReader(n.block), n.version.form().OpNames
	ops := make([]Op, r.Count("", 1))
	for i := range ops {
		code := r.U8("")
		ops[i] = Op{Name: cmp.Or(renamed[code], opNames[code]), HasValue: hasValue(code)}
		if ops[i].HasValue {
			ops[i].Value = r.U64("")
		}
	}
	return ops
}
