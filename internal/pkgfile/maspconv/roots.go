package maspconv

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/mast"
)

// A rootIndex finds the roots of a forest by digest and variant. A variant is a
// hash of the error codes under a root, which its digest leaves out. Unlike a
// node's number, it is the same before and after a merge.
type rootIndex struct {
	forest    *mast.Forest
	byDigest  map[mast.Digest][]mast.Root
	byVariant map[mast.Digest]map[string]uint32 // filled on demand

	// merged is the canonical forest that this one went into, or nil. There an
	// external node may have given way to code, whose error codes then count.
	merged *rootIndex
	hashes [][sha256.Size]byte // by node; made on first use, which few packages need
}

func indexRoots(forest *mast.Forest, merged *rootIndex) *rootIndex {
	index := &rootIndex{
		forest: forest, merged: merged,
		byDigest: map[mast.Digest][]mast.Root{}, byVariant: map[mast.Digest]map[string]uint32{},
	}
	for _, root := range forest.Roots() {
		index.byDigest[root.Digest] = append(index.byDigest[root.Digest], root)
	}
	return index
}

func (x *rootIndex) variant(node uint32) string {
	hash := x.hash(node)
	return hex.EncodeToString(hash[:maspmeta.VariantBytes])
}

// variants returns the first root of each variant of a digest.
func (x *rootIndex) variants(digest mast.Digest) map[string]uint32 {
	if x.byVariant[digest] == nil {
		x.byVariant[digest] = map[string]uint32{}
		for _, root := range slices.Backward(x.byDigest[digest]) {
			x.byVariant[digest][x.variant(root.Node)] = root.Node
		}
	}
	return x.byVariant[digest]
}

// isAmbiguous reports whether it takes a variant to pick a root with digest.
func (x *rootIndex) isAmbiguous(digest mast.Digest) bool {
	return len(x.byDigest[digest]) > 1 && len(x.variants(digest)) > 1
}

// counterpart returns the root that is node of from, across a merge either way.
func (x *rootIndex) counterpart(from *rootIndex, node uint32) uint32 {
	digest := from.forest.Node(node).Digest
	if x.isAmbiguous(digest) {
		if found, ok := x.variants(digest)[from.variant(node)]; ok {
			return found
		}
	}
	return x.byDigest[digest][0].Node
}

func (x *rootIndex) hash(node uint32) [sha256.Size]byte {
	if x.hashes != nil {
		return x.hashes[node]
	}
	x.hashes = make([][sha256.Size]byte, x.forest.NumNodes())
	var b []byte
	for i := range x.hashes {
		n := x.forest.Node(uint32(i))
		if x.merged != nil && n.Kind == mast.External && len(x.merged.byDigest[n.Digest]) > 0 {
			x.hashes[i] = x.merged.hash(x.merged.byDigest[n.Digest][0].Node)
			continue
		}
		b = append(b[:0], n.Digest[:]...)
		for _, code := range errorCodes(n) {
			b = binary.LittleEndian.AppendUint64(b, code)
		}
		for _, child := range n.Children {
			b = append(b, x.hashes[child][:]...)
		}
		x.hashes[i] = sha256.Sum256(b)
	}
	return x.hashes[node]
}

func errorCodes(n mast.Node) (codes []uint64) {
	for _, op := range n.Ops() {
		if op.HasValue && op.Name != "push" {
			codes = append(codes, op.Value)
		}
	}
	return codes
}

// firstErrorCodes returns up to limit of the codes under node, for a person to tell variants by.
func (x *rootIndex) firstErrorCodes(node uint32, limit int) (codes []uint64) {
	seen := map[uint32]bool{}
	for queue := []uint32{node}; len(queue) > 0 && len(codes) < limit; queue = queue[1:] {
		if !seen[queue[0]] {
			seen[queue[0]] = true
			n := x.forest.Node(queue[0])
			codes = append(codes, slices.DeleteFunc(errorCodes(n), func(code uint64) bool { return code == 0 })...)
			queue = append(queue, n.Children...)
		}
	}
	return codes[:min(len(codes), limit)]
}
