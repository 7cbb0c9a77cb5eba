package maspconv

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// MaxFileBytes caps a .masp file, which is held in memory, at what lib/ takes.
const MaxFileBytes = codec.MaxForestBytes

// chooseForest prefers a form of the code that import kept, if it is still this code.
func (ex *exporter) chooseForest() error {
	if ex.opts.Link && len(ex.vendored) > 0 {
		return ex.link()
	}
	p, canonical := ex.Package, ex.own.forest.Encode()
	for _, path := range []string{maspmeta.DebugPath, maspmeta.ForestPath} {
		kept, err := ex.readKept(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return fmt.Errorf("etc/%s: %w", path, err)
		}
		merged, err := mast.Merge(kept.Forest())
		if err != nil || !bytes.Equal(merged.Encode(), canonical) {
			ex.warnf("etc/%s is left out: the code has changed since it was imported", path)
			continue
		}
		if path == maspmeta.DebugPath {
			ex.debug = kept
		}
		ex.from, ex.to = ex.own, indexRoots(kept.Forest(), ex.own)
		return p.SetForest(kept.ForestBytes())
	}
	ex.from, ex.to = ex.own, ex.own
	return p.SetForest(canonical)
}

func (ex *exporter) readKept(path string) (*masp.Package, error) {
	data, err := maspmeta.ReadExtra(ex.pkg, path, MaxFileBytes)
	if err != nil {
		return nil, err
	}
	if path == maspmeta.DebugPath {
		return masp.Decode(data)
	}
	kept := &masp.Package{}
	return kept, kept.SetForest(data)
}

func (ex *exporter) link() error {
	forests := []*mast.Forest{ex.own.forest}
	for _, pkg := range ex.vendored {
		forest, err := pkg.Forest()
		if err != nil {
			return err
		}
		if forest.NumNodes() > 0 || forest.NumAdvice() > 0 {
			forests = append(forests, forest)
		}
	}
	linked, err := mast.Merge(forests...)
	if err != nil {
		return fmt.Errorf("link the vendored packages: %w", err)
	}
	if _, err := ex.pkg.Extra(maspmeta.DebugPath); err == nil {
		ex.warnf("etc/%s is left out: it describes the code as it was before linking", maspmeta.DebugPath)
	}
	ex.to = indexRoots(linked, nil)
	ex.from = indexRoots(ex.own.forest, ex.to)
	return ex.Package.SetForest(linked.Encode())
}
