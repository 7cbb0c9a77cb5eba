package mast

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// A node entry is a tag in the top four bits and a payload, which holds two
// children in childBits each, one child, or a block's offset.
const (
	tagShift  = 60
	childBits = 30
)

// Decode reads data, which must be exactly one forest, and recomputes every
// digest. Debug data is dropped. The result shares no memory with data.
// An error is a [*FormatError].
func Decode(data []byte) (*Forest, error) {
	f, _, err := decode(data, true)
	return f, err
}

// DecodePrefix is [Decode] for a forest that other data may follow. It also
// returns the size of the forest.
func DecodePrefix(data []byte) (*Forest, int, error) { return decode(data, false) }

type decoder struct {
	layout
	data   []byte
	forest *Forest
	blocks blockReader
}

func decode(data []byte, whole bool) (*Forest, int, error) {
	d := &decoder{data: data}
	if err := d.run(whole); err != nil {
		return nil, 0, publicError(err, &d.layout)
	}
	return d.forest, int(d.end), nil
}

func (d *decoder) run(whole bool) error {
	if err := d.scan(midenwire.NewReader(d.data), whole); err != nil {
		return err
	}
	d.forest = &Forest{version: d.version}
	for _, step := range []func() error{d.readRoots, d.readNodes, d.readDigests, d.readAdvice} {
		if err := step(); err != nil {
			return err
		}
	}
	if d.hashless() {
		fillDigests(d.forest, &d.blocks.slots)
		return nil
	}
	return d.checkDigests()
}

func (d *decoder) readRoots() error {
	d.forest.roots = make([]uint32, d.roots)
	for i := range d.forest.roots {
		at := d.rootsAt + int64(i)*rootSize
		root := binary.LittleEndian.Uint32(d.data[at:])
		if root >= uint32(d.nodes) {
			return faultf(at, "roots", "root %d is node %d, and there are %d nodes", i, root, d.nodes)
		}
		d.forest.roots[i] = root
	}
	return nil
}

func (d *decoder) readNodes() error {
	f := d.forest
	f.nodes = make([]node, d.nodes)
	f.blockData = make([]byte, 0, d.blockDataSize)
	d.blocks = newBlockReader(d.data[:d.entriesAt], &d.layout)
	externals := 0
	for i := range f.nodes {
		n, err := parseEntry(binary.LittleEndian.Uint64(d.data[d.entryAt(i):]), i)
		if err != nil {
			return faultf(d.entryAt(i), nodeField(i, "entry"), "%w", err)
		}
		switch n.kind {
		case Block:
			if n, err = d.readBlock(i, int64(n.args[0])); err != nil {
				return err
			}
		case External:
			externals++
		}
		f.nodes[i] = n
	}
	if d.form.DigestTables && externals != d.externals {
		return faultf(d.entriesAt, "node entries", "%d are external, and the header says %d", externals, d.externals)
	}
	return nil
}

// parseEntry decodes the entry of node i. A block's offset comes back in args[0].
func parseEntry(entry uint64, i int) (node, error) {
	n, payload := node{kind: Kind(entry >> tagShift)}, entry&(1<<tagShift-1)
	switch {
	case n.kind > External:
		return n, fmt.Errorf("unknown tag %d", uint8(n.kind))
	case kinds[n.kind].children == 2:
		n.args = [2]uint32{uint32(payload >> childBits), uint32(payload & (1<<childBits - 1))}
	case payload > math.MaxUint32, payload != 0 && n.kind >= Dyn:
		return n, fmt.Errorf("payload %#x is out of range for a node of kind %s", payload, n.kind)
	default:
		n.args[0] = uint32(payload)
	}
	for _, child := range n.children() {
		if child >= uint32(i) {
			return n, fmt.Errorf("child %d does not come before its parent", child)
		}
	}
	return n, nil
}

func (d *decoder) readBlock(i int, offset int64) (node, error) {
	if offset >= int64(d.blockDataSize) {
		return node{}, faultf(d.entryAt(i), nodeField(i, "entry"),
			"offset %d is outside the %d bytes of block data", offset, d.blockDataSize)
	}
	count, body, err := d.blocks.read(i, int(d.blockDataAt+offset))
	if err != nil {
		return node{}, err
	}
	f := d.forest
	start := len(f.blockData)
	f.blockData = append(midenwire.AppendCount(f.blockData, count), body...)
	// No toolchain lets blocks share bytes, and allowing it would let a small
	// file ask for a quadratic amount of hashing.
	if len(f.blockData) > d.blockDataSize {
		return node{}, faultf(d.entryAt(i), nodeField(i, "entry"), "blocks overlap in the block data")
	}
	return node{Block, [2]uint32{uint32(start), uint32(len(f.blockData) - start)}}, nil
}

// readDigests loads the stored digests. Only those of external nodes are checked
// here, since the others must equal a hash.
func (d *decoder) readDigests() error {
	f := d.forest
	f.digests = make([]Digest, len(f.nodes))
	externals := 0
	for i, n := range f.nodes {
		at := d.digestAt(i, n.kind, externals)
		switch {
		case n.kind == External:
			externals++
			r := readerFrom(d.data, at)
			f.digests[i] = r.Word("external digest")
			if r.Err() != nil {
				return r.Err()
			}
		case !d.hashless():
			f.digests[i] = Digest(d.data[at:])
		}
	}
	return nil
}

func (d *decoder) checkDigests() error {
	f := d.forest
	i, computed, found := firstWrongDigest(f, &d.blocks.slots)
	if !found {
		return nil
	}
	externals := 0
	for _, n := range f.nodes[:i] {
		if n.kind == External {
			externals++
		}
	}
	return faultf(d.digestAt(i, f.nodes[i].kind, externals), nodeField(i, "digest"),
		"%w: the %s node is stored as %s and hashes to %s", ErrDigestMismatch, f.nodes[i].kind, f.digests[i], computed)
}

func (d *decoder) readAdvice() error {
	r := readerFrom(d.data, d.adviceAt)
	entries := readAdvice(r)
	if r.Err() != nil {
		return r.Err()
	}
	distinct, err := sortAdvice(entries, d.version)
	if err != nil {
		return faultf(d.adviceAt, "advice map", "%w", err)
	}
	d.forest.advice, d.forest.repeatsAdvice = distinct, len(distinct) < len(entries)
	if d.forest.repeatsAdvice && d.version.everyReaderHas(release.UniqueAdviceKeys) {
		return faultf(d.adviceAt, "advice map", "a key comes twice, which MAST %s does not allow", d.version)
	}
	return nil
}

func readerFrom(data []byte, offset int64) *midenwire.Reader {
	r := midenwire.NewReader(data)
	r.Skip("", offset)
	return r
}
