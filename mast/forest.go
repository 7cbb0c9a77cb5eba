// Package mast reads, checks, merges and writes Miden MAST forests, the form in
// which the Miden VM loads code.
//
// Start with [Decode], which recomputes every digest. [Merge] turns any number of
// forests into the canonical one, [Forest.Encode] writes it, and [Forest.Split]
// takes it apart by root. A forest keeps the [Version] it was written in, because
// the hash and the meaning of loops differ between versions.
//
// The bytes that Merge and Encode produce for a given input never change.
package mast

import (
	"slices"
)

// Limits that the wire format sets. Everything else is bounded by the input's size.
const (
	// MaxNodes caps the nodes of one forest: a child's index has 30 bits.
	MaxNodes = 1<<30 - 1
	// MaxBlockData caps the bytes of all basic blocks together: an offset has 32 bits.
	MaxBlockData = 1<<32 - 1
)

// A Forest is a set of procedures whose digests have been verified, with the
// advice data they use. It is immutable and safe for concurrent use.
type Forest struct {
	version   Version
	nodes     []node   // children come before their parents
	digests   []Digest // by node
	blockData []byte   // may hold blocks of other forests too
	roots     []uint32
	advice    []adviceEntry // in the version's key order
	canonical bool          // known to equal its own Merge

	repeatsAdvice bool // as it was read
}

// A node refers to its children by index in args. For a block, args are the
// offset and length of its wire form in blockData.
type node struct {
	kind Kind
	args [2]uint32
}

func (n *node) children() []uint32 { return n.args[:kinds[n.kind].children] }

func (f *Forest) block(n node) []byte { return f.blockData[n.args[0]:][:n.args[1]] }

// A Root is a procedure that a forest offers. Several may share a digest, since
// error codes are not hashed.
type Root struct {
	Digest   Digest
	External bool   // the code is in another forest
	Node     uint32 // for [Forest.Node]
}

// Version returns the version of the format that the forest belongs to.
func (f *Forest) Version() Version { return f.version }

// NumNodes returns the number of nodes, external ones included.
func (f *Forest) NumNodes() int { return len(f.nodes) }

// NumAdvice returns the number of entries in the advice map.
func (f *Forest) NumAdvice() int { return len(f.advice) }

// RepeatsAdviceKey reports whether the bytes that f was decoded from give an advice
// entry twice, which Miden VM refuses from 0.34. [Forest.Encode] writes it once.
func (f *Forest) RepeatsAdviceKey() bool { return f.repeatsAdvice }

// Roots returns the roots in the forest's own order.
func (f *Forest) Roots() []Root {
	roots := make([]Root, len(f.roots))
	for i, n := range f.roots {
		roots[i] = Root{Digest: f.digests[n], External: f.nodes[n].kind == External, Node: n}
	}
	return roots
}

// Externals returns the distinct digests of the external nodes, sorted by
// [Digest.Compare]. In a canonical forest none of them is a root with code.
func (f *Forest) Externals() []Digest {
	digests := []Digest{}
	for i, n := range f.nodes {
		if n.kind == External {
			digests = append(digests, f.digests[i])
		}
	}
	slices.SortFunc(digests, Digest.Compare)
	return slices.Compact(digests)
}
