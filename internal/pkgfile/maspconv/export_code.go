package maspconv

import (
	"cmp"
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
	canonical := ex.own.forest.Encode()
	for _, path := range keptPaths(ex.meta) {
		kept, err := readKept(ex.pkg, path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return fmt.Errorf("etc/%s: %w", path, err)
		case !holdsCode(kept, canonical):
			ex.warnf("etc/%s is left out: the code has changed since it was imported", path)
		case ex.canUse(kept, path):
			ex.kept = kept
			ex.from, ex.to = ex.own, indexRoots(kept.Forest(), ex.own)
			return ex.Package.SetForest(kept.ForestBytes())
		}
	}
	ex.from, ex.to = ex.own, ex.own
	return ex.Package.SetForest(canonical)
}

// canUse reports whether a kept file suits what was asked for.
func (ex *exporter) canUse(kept *masp.Package, path string) bool {
	vm := ex.opts.VM
	switch {
	case path != maspmeta.DebugPath:
		return vm == nil || (&masp.Bare{Forest: kept.Forest()}).CheckVM(vm.String()) == nil
	case ex.opts.LoadRodata:
		ex.warnf("etc/%s is left out: it describes the code without the loader", path)
	case kept.Format != ex.Package.Format || vm != nil && kept.CheckVM(vm.String()) != nil:
		ex.warnf("etc/%s is left out: its debug data is for Miden VM %s", path, cmp.Or(kept.VMReleases(), "releases that are not known"))
	default:
		return true
	}
	return false
}

// dropHashes makes the forest hashless, if that was asked for.
func (ex *exporter) dropHashes() error {
	if !ex.opts.Hashless {
		return nil
	}
	forest := ex.Package.Forest()
	if !ex.row.Forest.HashlessFlag {
		return fmt.Errorf("MAST %s, the code of Miden VM %s, has no hashless form", forest.Version(), forest.Version().VMReleases())
	}
	if len(ex.Package.ForestBytes()) > len(forest.Encode()) {
		ex.warnf("the debug data in the forest is left out: a hashless forest has none")
	}
	hashless, err := forest.EncodeHashless()
	if err != nil {
		return err
	}
	return ex.Package.SetForest(hashless)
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
