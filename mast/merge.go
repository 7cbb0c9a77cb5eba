package mast

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
)

// Merge returns the canonical forest that offers the roots and the advice of all
// its arguments. The result does not depend on their order, on the order of their
// nodes, or on how the roots are spread over them.
//
//   - Nodes become one only if they are alike in every respect, error codes and
//     padding included. Nodes that no root reaches are dropped.
//   - An external node whose digest is that of a root with code is replaced by
//     that root, or by the first of several, which is the one the VM would find.
//   - Roots are ordered by the bytes of their digests, then by fingerprint.
//
// Merge all forests in one call: once replaced, an external node no longer
// follows a root of the same digest that a later merge puts first.
//
// It fails with [ErrMixedVersions] or [ErrAdviceConflict]. No arguments give the
// empty forest of [Version4].
func Merge(forests ...*Forest) (*Forest, error) {
	if len(forests) == 0 {
		return &Forest{version: emptyVersion, canonical: true}, nil
	}
	if len(forests) == 1 && forests[0].canonical {
		return forests[0], nil
	}
	v := forests[0].version
	var advice []adviceEntry
	for _, f := range forests {
		if f.version != v {
			older, newer := min(v, f.version), max(v, f.version)
			return nil, fmt.Errorf("%w: %s and %s", ErrMixedVersions, older.withReleases(), newer.withReleases())
		}
		advice = append(advice, f.advice...)
	}
	advice, err := sortAdvice(advice, v)
	if err != nil {
		return nil, err
	}
	m := newMerger(forests)
	roots, err := m.mergeRoots()
	if err != nil {
		return nil, err
	}
	merged := newExtractor(&m.pool).extract(roots)
	merged.advice = advice
	return merged, nil
}

// A fingerprint identifies a node together with all that its digest leaves out.
// It is the SHA-256 of the node's tag followed by the wire form of a block, the
// digest of an external node, or the fingerprints of the children.
type fingerprint [sha256.Size]byte

// A source is a node of one of the forests being merged.
type source struct{ forest, node uint32 }

// What a merger knows of a source, when that is not its index in the pool.
const (
	unseen  = -1
	waiting = -2 // for the sources it depends on
)

// A provider is the set of roots with code that share one digest.
type provider struct {
	roots []source
	first int32 // in the pool, or unseen
}

// A merger gathers the distinct nodes of some forests in a pool, in no
// particular order.
type merger struct {
	forests   []*Forest
	pooled    [][]int32 // by forest and node
	providers map[Digest]*provider

	pool         Forest
	fingerprints []fingerprint // by node of the pool
	known        map[fingerprint]int32

	stack   []source
	scratch []byte
}

func newMerger(forests []*Forest) *merger {
	m := &merger{forests: forests, providers: map[Digest]*provider{}}
	// The parts of a split repeat their shared nodes, so the largest input is a
	// better guess at the result than the sum.
	nodes, blockData := 0, 0
	for i, f := range forests {
		nodes, blockData = max(nodes, len(f.nodes)), max(blockData, len(f.blockData))
		m.pooled = append(m.pooled, slices.Repeat([]int32{unseen}, len(f.nodes)))
		for _, root := range f.roots {
			if f.nodes[root].kind == External {
				continue
			}
			p := m.providers[f.digests[root]]
			if p == nil {
				p = &provider{first: unseen}
				m.providers[f.digests[root]] = p
			}
			p.roots = append(p.roots, source{uint32(i), root})
		}
	}
	m.pool = Forest{
		version:   forests[0].version,
		nodes:     make([]node, 0, nodes),
		digests:   make([]Digest, 0, nodes),
		blockData: make([]byte, 0, blockData),
	}
	m.fingerprints = make([]fingerprint, 0, nodes)
	m.known = make(map[fingerprint]int32, nodes)
	return m
}

func (m *merger) state(s source) *int32 { return &m.pooled[s.forest][s.node] }

// mergeRoots pools all that the roots reach, and returns them in canonical order.
func (m *merger) mergeRoots() ([]uint32, error) {
	var roots []uint32
	for i, f := range m.forests {
		for _, root := range f.roots {
			s := source{uint32(i), root}
			if err := m.walk(s); err != nil {
				return nil, err
			}
			roots = append(roots, uint32(*m.state(s)))
		}
	}
	slices.SortFunc(roots, m.compareRoots)
	return slices.Compact(roots), nil
}

func (m *merger) compareRoots(a, b uint32) int {
	return cmp.Or(
		bytes.Compare(m.pool.digests[a][:], m.pool.digests[b][:]),
		bytes.Compare(m.fingerprints[a][:], m.fingerprints[b][:]))
}

// walk pools start after everything it depends on. A source is met twice on the
// stack: once to push its dependencies and once to be pooled.
func (m *merger) walk(start source) error {
	m.stack = append(m.stack[:0], start)
	for len(m.stack) > 0 {
		top := len(m.stack) - 1
		s := m.stack[top]
		state := m.state(s)
		if *state == unseen {
			*state = waiting
			m.pushDependencies(s)
			// Only code that contains its own digest could lead back to a
			// waiting source, and writing that takes a break of the hash.
			if slices.ContainsFunc(m.stack[top+1:], func(d source) bool { return *m.state(d) == waiting }) {
				return fmt.Errorf("node %s contains itself", m.forests[s.forest].digests[s.node])
			}
			continue
		}
		m.stack = m.stack[:top]
		if *state == waiting {
			*state = m.resolve(s)
			if len(m.pool.nodes) > MaxNodes || int64(len(m.pool.blockData)) > MaxBlockData {
				return fmt.Errorf("the merged forest exceeds %d nodes or %d bytes of blocks", MaxNodes, int64(MaxBlockData))
			}
		}
	}
	return nil
}

// providerOf returns the roots that can replace s, or nil.
func (m *merger) providerOf(s source) *provider {
	if f := m.forests[s.forest]; f.nodes[s.node].kind == External {
		return m.providers[f.digests[s.node]]
	}
	return nil
}

func (m *merger) pushDependencies(s source) {
	if p := m.providerOf(s); p != nil && p.first == unseen {
		m.stack = append(m.stack, p.roots...)
	}
	for _, child := range m.forests[s.forest].nodes[s.node].children() {
		m.stack = append(m.stack, source{s.forest, child})
	}
}

// resolve returns the node of the pool that stands for s.
func (m *merger) resolve(s source) int32 {
	p := m.providerOf(s)
	if p == nil {
		return m.intern(s)
	}
	if p.first == unseen {
		p.first = *m.state(slices.MinFunc(p.roots, func(a, b source) int {
			return m.compareRoots(uint32(*m.state(a)), uint32(*m.state(b)))
		}))
	}
	return p.first
}

// intern adds s to the pool unless its like is there.
func (m *merger) intern(s source) int32 {
	f := m.forests[s.forest]
	n := f.nodes[s.node]
	m.scratch = append(m.scratch[:0], byte(n.kind))
	switch n.kind {
	case Block:
		m.scratch = append(m.scratch, f.block(n)...)
	case External:
		m.scratch = append(m.scratch, f.digests[s.node][:]...)
	}
	for i, child := range n.children() {
		n.args[i] = uint32(m.pooled[s.forest][child])
		m.scratch = append(m.scratch, m.fingerprints[n.args[i]][:]...)
	}
	key := fingerprint(sha256.Sum256(m.scratch))
	if index, ok := m.known[key]; ok {
		return index
	}
	if n.kind == Block {
		block := f.block(n)
		n.args[0] = uint32(len(m.pool.blockData))
		m.pool.blockData = append(m.pool.blockData, block...)
	}
	index := int32(len(m.pool.nodes))
	m.known[key] = index
	m.fingerprints = append(m.fingerprints, key)
	m.pool.nodes = append(m.pool.nodes, n)
	m.pool.digests = append(m.pool.digests, f.digests[s.node])
	return index
}
