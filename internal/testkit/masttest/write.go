package masttest

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// Bytes returns the forest without debug data, as the newest VM of its version
// accepts it. Up to version 0.0.3 nodes keep their indexes.
func (g *Graph) Bytes() []byte { return g.write(g.acceptedOrder(), false) }

// Hashless is [Graph.Bytes] without the digests, for versions from 0.0.3.
func (g *Graph) Hashless() []byte { return g.write(g.acceptedOrder(), true) }

func (g *Graph) addedOrder() []int {
	order := make([]int, len(g.nodes))
	for i := range order {
		order[i] = i
	}
	return order
}

func (g *Graph) acceptedOrder() []int {
	order := g.addedOrder()
	if !release.ReadingForest(uint8(g.Version)).Last().Has(release.OrderedNodes) {
		return order
	}
	class := map[mast.Kind]int{mast.External: -2, mast.Block: -1}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := &g.nodes[i], &g.nodes[j]
		if a.kind == mast.External && b.kind == mast.External {
			return a.digest.Compare(b.digest)
		}
		return cmp.Compare(class[a.kind], class[b.kind])
	})
	return order
}

// sections holds the parts of an encoded forest that grow with each node.
type sections struct {
	blocks, entries, externals, digests []byte
}

func (s *sections) add(form *release.Forest, n node, position []int) {
	var payload int64
	for _, child := range n.children {
		payload = payload<<30 | int64(position[child])
	}
	if n.kind == mast.Block {
		payload = int64(len(s.blocks))
		if form.StoresBatches {
			s.blocks = appendBatched(s.blocks, n.ops)
		} else {
			s.blocks = appendOps(s.blocks, n.ops)
		}
	}
	s.entries = binary.LittleEndian.AppendUint64(s.entries, uint64(n.kind)<<60|uint64(payload))
	switch {
	case !form.DigestTables:
		s.entries = append(s.entries, n.digest[:]...)
	case n.kind == mast.External:
		s.externals = append(s.externals, n.digest[:]...)
	default:
		s.digests = append(s.digests, n.digest[:]...)
	}
}

func (g *Graph) write(order []int, hashless bool) []byte {
	var s sections
	form := Form(g.Version)
	position := make([]int, len(g.nodes))
	for at, i := range order {
		position[i] = at
		s.add(form, g.nodes[i], position)
	}
	var flags byte
	if form.StrippedFlag {
		flags = 1
	}
	if hashless {
		flags, s.digests = flags|2, nil
	}
	externals := len(s.externals) / midenwire.WordSize
	out := []byte{'M', 'A', 'S', 'T', flags, 0, 0, byte(g.Version)}
	for _, count := range []int{len(order) - externals, externals, len(g.Roots)} {
		out = midenwire.AppendCount(out, count)
	}
	for _, root := range g.Roots {
		out = binary.LittleEndian.AppendUint32(out, uint32(position[root]))
	}
	out = slices.Concat(midenwire.AppendBytes(out, s.blocks), s.entries, s.externals, s.digests)
	out = midenwire.AppendCount(out, len(g.Advice))
	for _, entry := range g.Advice {
		out = midenwire.AppendCount(append(out, entry.Key[:]...), len(entry.Values))
		for _, value := range entry.Values {
			out = binary.LittleEndian.AppendUint64(out, value)
		}
	}
	if form.Decorators {
		out = append(out, bytes.Repeat(midenwire.AppendCount(nil, 0), 7)...) // the debug tables
	}
	return out
}
