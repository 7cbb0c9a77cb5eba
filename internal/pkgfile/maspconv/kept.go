package maspconv

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// keptPaths lists where import keeps a form of the code, the fullest first.
func keptPaths(meta *maspmeta.File) []string {
	if meta.Original {
		return []string{maspmeta.DebugPath, maspmeta.OriginalPath}
	}
	return []string{maspmeta.DebugPath, maspmeta.ForestPath}
}

func readKept(pkg *codec.Package, path string) (*masp.Package, error) {
	data, err := maspmeta.ReadExtra(pkg, path, MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return decodeKept(path, data)
}

func decodeKept(path string, data []byte) (*masp.Package, error) {
	if path != maspmeta.ForestPath {
		return masp.Decode(data)
	}
	kept := &masp.Package{}
	return kept, kept.SetForest(data)
}

// holdsCode reports whether the canonical form of a kept file's code has these bytes.
func holdsCode(kept *masp.Package, canonical []byte) bool {
	merged, err := mast.Merge(kept.Forest())
	return err == nil && bytes.Equal(merged.Encode(), canonical)
}

// StaleOriginals returns a fault for each kept file, by its path under etc/, that
// does not hold the code of a canonical forest. read returns such a file, or an
// error that matches fs.ErrNotExist.
func StaleOriginals(meta *maspmeta.File, forest *mast.Forest, read func(path string) ([]byte, error)) map[string]error {
	stale := map[string]error{}
	canonical := sync.OnceValue(forest.Encode)
	for _, path := range keptPaths(meta) {
		data, err := read(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		var kept *masp.Package
		if err == nil {
			kept, err = decodeKept(path, data)
		}
		if err == nil && !holdsCode(kept, canonical()) {
			err = errors.New("it holds other code than the package")
		}
		if err != nil {
			stale[path] = err
		}
	}
	return stale
}

// CheckOriginals demands that the files which import kept hold the package's own
// code. The first release packed them without looking, so for a package that it
// imported they are only warnings: export leaves such a file out.
func CheckOriginals(pkg *codec.Package) (warnings []string, err error) {
	meta, _ := maspmeta.Read(pkg) // a faulty masp.toml keeps nothing, and export reports it
	if meta == nil || !meta.IsImported() && !meta.Original {
		return nil, nil
	}
	forest, err := pkg.Forest()
	if err != nil {
		return nil, err
	}
	if forest, err = mast.Merge(forest); err != nil {
		return nil, err
	}
	stale := StaleOriginals(meta, forest, func(path string) ([]byte, error) { return maspmeta.ReadExtra(pkg, path, MaxFileBytes) })
	for _, path := range slices.Sorted(maps.Keys(stale)) {
		if meta.Original {
			return nil, fmt.Errorf("etc/%s: %w", path, stale[path])
		}
		warnings = append(warnings, fmt.Sprintf("export will not use etc/%s: %v", path, stale[path]))
	}
	return warnings, nil
}
