package maspconv

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/masmpath"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

const (
	// MaxLoadedElements caps the elements that are not zero. Each costs the
	// loader some 22 bytes, and the program 4 cycles.
	MaxLoadedElements = 1 << 22

	// firstLocal is the address of the element at which procedure locals begin.
	firstLocal = 1 << 31
)

// loadRodata makes a program store the segments, its own and those of its dependencies, before it starts.
func (ex *exporter) loadRodata() error {
	if !ex.opts.LoadRodata {
		return nil
	}
	if ex.manifest.Kind != manifest.Program {
		return errors.New("only a program can load its rodata: in a library the loader would have to wrap every export, and so change the roots that callers hold")
	}
	stores, err := ex.gatherRodata()
	if err != nil {
		return err
	}
	if len(stores) == 0 {
		ex.warnf("no loader is added: there is no rodata other than zeros")
		return nil
	}
	p := ex.Package
	entry := ex.entryNode()
	if err := ex.checkOneContext(entry); err != nil {
		return fmt.Errorf("the rodata cannot be loaded: %w", err)
	}
	forest, start, err := p.Forest().WithStores(entry, stores)
	if err != nil {
		return err
	}
	return ex.restartAt(forest, start)
}

func (ex *exporter) entryNode() uint32 {
	p := ex.Package
	if p.Program != nil {
		return p.Program.Entry
	}
	for _, e := range slices.Concat(p.Library, p.Exports) {
		if ex.isEntry(e) && e.Node != nil {
			return *e.Node
		}
	}
	return ex.to.byDigest[ex.manifest.Start][0].Node
}

func (ex *exporter) isEntry(e masp.Export) bool {
	path := ex.meta.Program.Path
	return e.Kind == masp.ProcedureExport && (e.Path == path || path == "" && masmpath.IsMain(e.Path))
}

// restartAt replaces the code by a canonical forest that holds it, and the entry by start.
func (ex *exporter) restartAt(forest *mast.Forest, start mast.Digest) error {
	p := ex.Package
	after := indexRoots(forest, nil)
	before := indexRoots(p.Forest(), after)
	startNode := after.byDigest[start][0].Node
	rebind := func(exports []masp.Export) []masp.Export {
		exports = slices.Clone(exports)
		for i, e := range exports {
			switch {
			case ex.isEntry(e):
				exports[i].Digest, exports[i].Node = start, &startNode
			case e.Node != nil:
				exports[i].Node = new(after.counterpart(before, *e.Node))
			}
			exports[i].SourceNode = nil
		}
		return exports
	}
	p.Exports, p.Library = rebind(p.Exports), rebind(p.Library)
	if p.Program != nil {
		p.Program.Entry = startNode
	}
	return p.SetForest(forest.Encode())
}

// gatherRodata returns the elements that are not zero, and refuses segments that overlap.
func (ex *exporter) gatherRodata() ([]mast.Store, error) {
	type placed struct {
		codec.Segment
		owner *codec.Package
	}
	var segments []placed
	for _, pkg := range append([]*codec.Package{ex.pkg}, ex.met...) {
		for _, s := range pkg.Segments() {
			segments = append(segments, placed{s, pkg})
		}
	}
	slices.SortStableFunc(segments, func(a, b placed) int { return cmp.Compare(a.Base, b.Base) })
	var stores []mast.Store
	var end int64
	for i, s := range segments {
		address := int64(s.Base) * (rodata.WordSize / rodata.ElementSize)
		if address < end {
			return nil, fmt.Errorf("the rodata of %s at %#x overlaps that of %s", s.owner.Manifest().ID(), s.Base, segments[i-1].owner.Manifest().ID())
		}
		end = address + s.Size/rodata.ElementSize
		if end > firstLocal {
			return nil, fmt.Errorf("the rodata of %s at %#x reaches the procedures' locals, which begin at word %#x", s.owner.Manifest().ID(), s.Base, firstLocal/4)
		}
		elements := bufio.NewReader(s.owner.Reader(s.Span))
		var element [rodata.ElementSize]byte
		for ; address < end; address++ {
			if _, err := io.ReadFull(elements, element[:]); err != nil {
				return nil, err
			}
			if value := binary.LittleEndian.Uint64(element[:]); value != 0 {
				stores = append(stores, mast.Store{Address: uint32(address), Value: value})
			}
			if len(stores) > MaxLoadedElements {
				return nil, fmt.Errorf("the rodata is %w of %d elements that are not zero", codec.ErrTooLarge, MaxLoadedElements)
			}
		}
	}
	return stores, nil
}

// A place is a node of some forest.
type place struct {
	forest *mast.Forest
	node   uint32
}

// checkOneContext demands that all code which the entry can reach runs in the root
// context, the only one whose memory the loader fills. A syscall stays in it.
func (ex *exporter) checkOneContext(entry uint32) error {
	providers, err := ex.providers()
	if err != nil {
		return err
	}
	seen := map[place]bool{}
	for queue := []place{{ex.Package.Forest(), entry}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if seen[at] {
			continue
		}
		seen[at] = true
		node := at.forest.Node(at.node)
		switch node.Kind {
		case mast.Call, mast.Dyncall:
			return fmt.Errorf("the program has a %s, %s, and the code that it runs starts with zeroed memory", node.Kind, node.Digest)
		case mast.Dyn:
			return errors.New("the program has a dynexec, whose target is not known and could make a call, which starts with zeroed memory")
		case mast.External:
			provider, ok := providers[node.Digest]
			if !ok {
				return diag.WithHint(fmt.Errorf("the code of the external node %s is not at hand, and could make a call, which starts with zeroed memory", node.Digest),
					"give the package that has it as --with FILE.masp, or as --with FILE.mpkg if it is a dependency that is not provided")
			}
			queue = append(queue, provider)
		}
		for _, child := range node.Children {
			queue = append(queue, place{at.forest, child})
		}
	}
	return nil
}

// providers finds the code of external nodes among the packages at hand.
func (ex *exporter) providers() (map[mast.Digest]place, error) {
	packages := append(ex.upstream(), ex.Package)
	for _, other := range ex.exported {
		if other != nil {
			packages = append(packages, other.Package)
		}
	}
	if kernel, err := ex.Package.EmbeddedKernel(); err != nil {
		return nil, err
	} else if kernel != nil {
		packages = append(packages, kernel)
	}
	providers := map[mast.Digest]place{}
	for _, p := range packages {
		for _, root := range p.Forest().Roots() {
			if !root.External {
				providers[root.Digest] = place{p.Forest(), root.Node}
			}
		}
	}
	return providers, nil
}
