package mast

import (
	"io"

	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// Magic begins every encoded forest.
const Magic = "MAST"

const (
	headerSize = 8 // magic, flags, version
	entrySize  = 8
	rootSize   = 4
	wordSize   = midenwire.WordSize
)

// A layout says where the sections of an encoded forest lie. Every count in it
// has been checked against the size of the input.
type layout struct {
	version                 Version
	form                    *release.Forest
	flags                   uint8
	nodes, externals, roots int // externals is known only with digest tables
	blockDataSize           int

	rootsAt, blockDataAt, entriesAt, externalsAt, digestsAt, adviceAt, end int64
}

func (l *layout) hashless() bool { return l.flags&flagHashless != 0 }

// Measure returns the size of the forest at the start of r, which holds size
// bytes. It reads little more than the counts, and checks neither nodes nor digests.
func Measure(r io.ReaderAt, size int64) (int64, error) {
	var l layout
	if err := l.scan(midenwire.NewReaderAt(r, size), false); err != nil {
		return 0, publicError(err, &l)
	}
	return l.end, nil
}

// scan walks the sections. With whole set, nothing may follow the forest.
func (l *layout) scan(r *midenwire.Reader, whole bool) error {
	l.scanHeader(r)
	decorators := l.scanCounts(r)
	l.roots = r.SkipList("roots", rootSize)
	l.rootsAt = r.Offset() - int64(l.roots)*rootSize
	l.blockDataSize = r.SkipList("block data", 1)
	l.blockDataAt = r.Offset() - int64(l.blockDataSize)
	if int64(l.blockDataSize) > MaxBlockData {
		r.Failf(l.blockDataAt, "block data", "%d bytes exceed the limit of %d", l.blockDataSize, int64(MaxBlockData))
	}
	l.scanNodes(r)
	l.adviceAt = r.Offset()
	r.Each("advice map", minAdviceSize, func() {
		r.Skip("advice key", wordSize)
		r.SkipList("advice values", midenwire.FeltSize)
	})
	switch {
	case l.form.Decorators:
		skipDecorators(r, decorators)
	case l.form.StrippedFlag && l.flags&flagStripped == 0:
		skipDebugBlock(r, l.form, whole)
	}
	l.end = r.Offset()
	if whole && r.Remaining() > 0 {
		r.Failf(l.end, "end of forest", "%d more bytes follow", r.Remaining())
	}
	return r.Err()
}

func (l *layout) scanHeader(r *midenwire.Reader) {
	l.form = unknownForm
	if found := r.Take("magic", int64(len(Magic))); string(found) != Magic {
		r.Failf(0, "magic", "not a MAST forest: want %q, found %q", Magic, found)
	}
	l.flags = r.U8("flags")
	version := r.Take("version", 3)
	if r.Err() != nil {
		return
	}
	if err := checkVersion(version); err != nil {
		r.Failf(5, "version", "%w", err)
		return
	}
	l.version = Version(version[2])
	l.form = l.version.form()
	switch {
	case l.flags&^definedFlags(l.form) != 0:
		r.Failf(4, "flags", "%#02x sets a bit that MAST %s does not define", l.flags, l.version)
	case l.form.StrippedFlag && l.flags == flagHashless:
		r.Failf(4, "flags", "a hashless forest must also be marked as stripped")
	}
}

// scanCounts returns the number of decorators, in the versions that give it here.
func (l *layout) scanCounts(r *midenwire.Reader) (decorators int) {
	l.nodes = r.Count("node count", entrySize)
	switch {
	case l.form.DigestTables:
		l.externals = r.Count("external node count", entrySize+wordSize)
		l.nodes += l.externals
	case l.form.Decorators:
		decorators = r.Count("decorator count", decoratorSize)
	default:
		r.Vint("decorator count") // the debug block repeats it
	}
	if l.nodes > MaxNodes {
		r.Failf(headerSize, "node count", "%d nodes exceed the limit of %d", l.nodes, MaxNodes)
	}
	return decorators
}

func (l *layout) scanNodes(r *midenwire.Reader) {
	l.entriesAt = r.Offset()
	r.Skip("node entries", int64(l.nodes)*l.entryStride())
	if !l.form.DigestTables {
		return
	}
	l.externalsAt = r.Offset()
	r.Skip("external digests", int64(l.externals)*wordSize)
	l.digestsAt = r.Offset()
	if !l.hashless() {
		r.Skip("node digests", int64(l.nodes-l.externals)*wordSize)
	}
}

func (l *layout) entryStride() int64 {
	if l.form.DigestTables {
		return entrySize
	}
	return entrySize + wordSize
}

func (l *layout) entryAt(i int) int64 { return l.entriesAt + int64(i)*l.entryStride() }

// digestAt locates the stored digest of node i, given how many external nodes precede it.
func (l *layout) digestAt(i int, kind Kind, externalsBefore int) int64 {
	switch {
	case !l.form.DigestTables:
		return l.entryAt(i) + entrySize
	case kind == External:
		return l.externalsAt + int64(externalsBefore)*wordSize
	default:
		return l.digestsAt + int64(i-externalsBefore)*wordSize
	}
}
