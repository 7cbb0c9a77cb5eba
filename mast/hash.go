package mast

import (
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
)

// hashJob presents some nodes of a forest as inputs to hash. The digests of their
// children must be in place.
type hashJob struct {
	forest *Forest
	slots  *slotTable
	nodes  []uint32
}

func (j *hashJob) Input(i int, scratch []uint64) ([]uint64, uint64) {
	n := &j.forest.nodes[j.nodes[i]]
	if n.kind == Block {
		return j.slots.byNode[j.nodes[i]], 0
	}
	for _, child := range n.children() {
		scratch = midenhash.AppendElements(scratch, j.forest.digests[child][:])
	}
	clear(scratch[len(scratch):midenhash.Rate])
	return scratch[:midenhash.Rate], kinds[n.kind].domain
}

// hashedNodes lists the nodes whose digest is a hash: all but the external ones.
func hashedNodes(f *Forest) []uint32 {
	nodes := make([]uint32, 0, len(f.nodes))
	for i, n := range f.nodes {
		if n.kind != External {
			nodes = append(nodes, uint32(i))
		}
	}
	return nodes
}

type checkJob struct {
	hashJob

	mu       sync.Mutex
	first    int // the lowest node with a wrong digest
	computed Digest
}

func (j *checkJob) Output(i int, sum midenhash.Word) {
	n := int(j.nodes[i])
	if j.forest.digests[n] == sum {
		return
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if n < j.first {
		j.first, j.computed = n, sum
	}
}

// firstWrongDigest hashes each node from the stored digests of its children. If
// all agree then, by induction, all are right; and no node waits for another,
// however deep the forest.
func firstWrongDigest(f *Forest, slots *slotTable) (node int, computed Digest, found bool) {
	job := &checkJob{hashJob: hashJob{f, slots, hashedNodes(f)}, first: len(f.nodes)}
	f.version.form().Hash.SumAll(len(job.nodes), job)
	return job.first, job.computed, job.first < len(f.nodes)
}

type fillJob struct{ hashJob }

func (j *fillJob) Output(i int, sum midenhash.Word) { j.forest.digests[j.nodes[i]] = sum }

// fillDigests computes the digests of a hashless forest, all nodes of one height
// at a time.
func fillDigests(f *Forest, slots *slotTable) {
	heights := make([]uint32, len(f.nodes))
	for i := range f.nodes {
		for _, child := range f.nodes[i].children() {
			heights[i] = max(heights[i], heights[child]+1)
		}
	}
	pending := hashedNodes(f)
	slices.SortFunc(pending, func(a, b uint32) int { return int(heights[a]) - int(heights[b]) })
	job := &fillJob{hashJob{forest: f, slots: slots}}
	for len(pending) > 0 {
		n := 1
		for n < len(pending) && heights[pending[n]] == heights[pending[0]] {
			n++
		}
		job.nodes, pending = pending[:n], pending[n:]
		f.version.form().Hash.SumAll(n, job)
	}
}

// Commit hashes a set of digests with the hash of version v, which must be a
// supported one: sorted by [Digest.Compare], duplicates kept. Up to Miden VM 0.24
// the digest of an upstream package is this over its exported procedures.
func (v Version) Commit(digests []Digest) Digest {
	return v.hashWords(slices.SortedFunc(slices.Values(digests), Digest.Compare)...)
}

func (v Version) hashWords(words ...Digest) Digest {
	elements := make([]uint64, 0, 4*len(words))
	for _, w := range words {
		elements = midenhash.AppendElements(elements, w[:])
	}
	return v.form().Hash.Felts(elements)
}

// Commitment binds the roots, the external nodes and the advice map. From Miden
// VM 0.25 to 0.29 it is the digest of an upstream package that holds the forest.
func (f *Forest) Commitment() Digest {
	v := f.version
	roots := make([]Digest, len(f.roots))
	for i, n := range f.roots {
		roots[i] = f.digests[n]
	}
	advice := make([]Digest, len(f.advice))
	for i, entry := range f.advice {
		elements := midenhash.AppendElements(nil, entry.key[:])
		advice[i] = v.form().Hash.Felts(midenhash.AppendElements(elements, entry.values))
	}
	return v.hashWords(v.Commit(roots), v.Commit(f.Externals()), v.hashWords(advice...))
}
