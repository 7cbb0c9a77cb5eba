package deps

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// VendorOptions adjust [Graph.Vendor].
type VendorOptions struct {
	// Force also removes and replaces packages that could not be fetched again.
	Force bool

	// WriteLock also calls [Graph.WriteLock], before the first file moves. Otherwise
	// a kill could leave packages there of which no lock says that they are a registry's.
	WriteLock bool
}

// A VendorAction is what [Graph.Vendor] did to one file.
type VendorAction string

// The things that happen to a file in etc/vendor.
const (
	VendorAdded     VendorAction = "added"
	VendorReplaced  VendorAction = "replaced"
	VendorUnchanged VendorAction = "unchanged"
	VendorRemoved   VendorAction = "removed"
	VendorKept      VendorAction = "kept" // it is not needed, but may be the only copy
)

// A VendorFile is a package or a signature in etc/vendor.
type VendorFile struct {
	Path   string       `json:"path"`
	Action VendorAction `json:"action"`

	content *io.SectionReader // to be written
}

// Vendor copies the packages that a build embeds to the folder's etc/vendor,
// with the signatures that the manifest requires, so that it builds with no
// registry and no cache. It closes the graph.
//
// A package there that is no longer needed is removed if the registry has it,
// and otherwise kept, with a warning added to the graph. An earlier build of a
// path dependency is replaced. Other files are left alone. Nothing changes
// until every package has been fetched and written aside.
func (g *Graph) Vendor(ctx context.Context, opts VendorOptions) ([]VendorFile, error) {
	defer g.Close()
	files, err := g.planVendor(ctx, opts)
	if err != nil {
		return nil, err
	}
	dir := g.folder.vendorDir()
	atomicfs.Sweep(dir)
	staged := func(int) string { return "" }
	if slices.ContainsFunc(files, func(f VendorFile) bool { return f.content != nil }) {
		stage, err := atomicfs.StageDirAll(dir)
		if err != nil {
			return nil, err
		}
		defer stage.Discard()
		staged = func(i int) string { return filepath.Join(stage.Path(), strconv.Itoa(i)) }
		if err := inParallel(ctx, files, func(_ context.Context, i int, f VendorFile) error { return f.stage(staged(i)) }); err != nil {
			return nil, err
		}
	}
	if opts.WriteLock {
		if err := g.WriteLock(); err != nil {
			return nil, err
		}
	}
	_ = g.Close() // Windows replaces no file that is open
	// The plan puts removals last, so that a kill leaves too much and never too little.
	moved := false
	for i, f := range files {
		if f.content != nil {
			err = f.moveFrom(staged(i))
		} else if f.Action == VendorRemoved {
			err = os.Remove(f.Path)
			if parent := filepath.Dir(f.Path); parent != dir {
				_ = os.Remove(parent) // a namespace's folder, if that was its last file
			}
		}
		if err != nil {
			// Once a package has moved in, the lock must stay to say where it is from.
			if opts.WriteLock && !moved {
				g.restoreLock()
			}
			return nil, err
		}
		moved = moved || f.content != nil
	}
	return files, nil
}

// stage writes the file's content, if it has any, to a place from which it can be renamed.
func (f VendorFile) stage(place string) error {
	if f.content == nil {
		return nil
	}
	file, err := os.Create(place)
	if err != nil {
		return atomicfs.WriteError(f.Path, err)
	}
	defer file.Close()
	if _, err = io.Copy(file, f.content); err == nil {
		err = file.Sync()
	}
	return atomicfs.WriteError(f.Path, err)
}

func (f VendorFile) moveFrom(place string) error {
	err := os.MkdirAll(filepath.Dir(f.Path), 0o777)
	if err == nil {
		err = os.Rename(place, f.Path)
	}
	return atomicfs.WriteError(f.Path, err)
}
