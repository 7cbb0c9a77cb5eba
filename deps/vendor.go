package deps

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/atomicfs"
	"github.com/midenpkg/midenpkg/internal/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// VendorOptions adjust [Graph.Vendor].
type VendorOptions struct {
	// Force also removes and replaces packages that could not be fetched again.
	Force bool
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
		prune, err := atomicfs.MakeFolder(dir)
		if err != nil {
			return nil, err
		}
		defer prune()
		stage, err := atomicfs.StageDir(dir)
		if err != nil {
			return nil, err
		}
		defer stage.Discard()
		staged = func(i int) string { return filepath.Join(stage.Path(), strconv.Itoa(i)) }
		if err := inParallel(ctx, files, func(_ context.Context, i int, f VendorFile) error { return f.stage(staged(i)) }); err != nil {
			return nil, err
		}
	}
	_ = g.Close() // Windows replaces no file that is open
	// The plan puts removals last, so that a kill leaves too much and never too little.
	for i, f := range files {
		if f.content != nil {
			err = atomicfs.Blame(f.Path, cmp.Or(os.MkdirAll(filepath.Dir(f.Path), 0o777), os.Rename(staged(i), f.Path)))
		} else if f.Action == VendorRemoved {
			err = os.Remove(f.Path)
			if parent := filepath.Dir(f.Path); parent != dir {
				_ = os.Remove(parent) // a namespace's folder, if that was its last file
			}
		}
		if err != nil {
			return nil, err
		}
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
		return atomicfs.Blame(f.Path, err)
	}
	defer file.Close()
	if _, err = io.Copy(file, f.content); err == nil {
		err = file.Sync()
	}
	return atomicfs.Blame(f.Path, err)
}

func (g *Graph) planVendor(ctx context.Context, opts VendorOptions) (files []VendorFile, err error) {
	embedded, err := g.fetchEmbedded(ctx)
	if err != nil {
		return nil, err
	}
	byPath, byDigest := map[string]*holding{}, map[manifest.Digest]*holding{}
	for _, h := range slices.Backward(g.folder.vendored) {
		byPath[h.location], byDigest[h.described.Digest] = h, h
	}
	unneeded := g.unneededFiles()
	for _, n := range embedded {
		file := VendorFile{filepath.Join(g.folder.dir, "etc", codec.VendorPath(n.Package.Manifest())), VendorAdded, wholePackage(n.Package)}
		if present := byDigest[n.Digest]; present != nil {
			if err := present.verify(ctx); err != nil {
				return nil, err
			}
			file = VendorFile{Path: present.location, Action: VendorUnchanged}
		} else if old := byPath[file.Path]; old != nil {
			if err := g.checkReplace(ctx, old, n, !slices.Contains(unneeded, old), opts); err != nil {
				return nil, err
			}
			file.Action = VendorReplaced
			delete(byPath, file.Path)
		} else if _, err := os.Lstat(file.Path); err == nil { // a folder, or a file behind a linked one
			return nil, diag.WithHint(fmt.Errorf("%s is in the way of %s", file.Path, n.ID()), "move it away")
		}
		files = append(files, file)
		if n.signature != nil {
			files = append(files, planSignature(file.Path+signing.Suffix, n.signature.Bytes()))
		}
	}
	for _, h := range unneeded {
		if byPath[h.location] != nil {
			files = append(files, g.planRemoval(ctx, h, opts)...)
		}
	}
	return files, nil
}

func planSignature(path string, signature []byte) VendorFile {
	file := VendorFile{path, VendorAdded, io.NewSectionReader(bytes.NewReader(signature), 0, int64(len(signature)))}
	if old, err := signing.LoadSignature(path); err == nil && bytes.Equal(old.Bytes(), signature) {
		return VendorFile{Path: path, Action: VendorUnchanged}
	} else if !isAbsent(err) {
		file.Action = VendorReplaced
	}
	return file
}

// checkReplace says whether the file of old may make way for n.
func (g *Graph) checkReplace(ctx context.Context, old *holding, n *Node, oldIsNeeded bool, opts VendorOptions) error {
	if oldIsNeeded {
		return diag.WithHint(fmt.Errorf("%s holds %s, which is needed, in the place of %s", old.location, old.described.ID(), n.ID()), "rename the file")
	}
	doubt := g.session.doubtPublished(ctx, old)
	switch {
	case doubt == "":
		return nil
	case opts.Force, n.Source == FromPath && n.ID() == old.described.ID():
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s had the digest %s and is replaced, though %s", old.location, old.described.Digest, doubt))
		return nil
	}
	return diag.WithHint(fmt.Errorf("%s is not the package that is needed, and may be the only copy: %s", old.location, doubt),
		"move it away, or replace it with --force")
}

func (g *Graph) planRemoval(ctx context.Context, h *holding, opts VendorOptions) []VendorFile {
	if doubt := g.session.doubtPublished(ctx, h); doubt != "" && !opts.Force {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is not needed, but is kept since %s; --force removes it", h.location, doubt))
		return []VendorFile{{Path: h.location, Action: VendorKept}}
	} else if doubt != "" {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is removed, though %s", h.location, doubt))
	}
	files := []VendorFile{{Path: h.location, Action: VendorRemoved}}
	if _, err := os.Lstat(h.location + signing.Suffix); err == nil {
		files = append(files, VendorFile{Path: h.location + signing.Suffix, Action: VendorRemoved})
	}
	return files
}

// doubtPublished says why h might not be fetched again, or is "" if the registry has it.
func (s *session) doubtPublished(ctx context.Context, h *holding) string {
	r, err := s.registry()
	if err != nil {
		return "the registry cannot be opened"
	}
	metadata, err := r.Metadata(ctx, h.described.Name, h.described.Version.Original())
	switch {
	case err == nil && metadata.Digest == h.described.Digest:
		return ""
	case err == nil, errors.Is(err, registry.ErrNotFound):
		return "the registry does not have it"
	}
	return "the registry could not be asked whether it has it"
}
