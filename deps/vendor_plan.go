package deps

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

func (g *Graph) planVendor(ctx context.Context, opts VendorOptions) (files []VendorFile, err error) {
	embedded, err := g.fetchEmbedded(ctx)
	if err != nil {
		return nil, err
	}
	byPath, byDigest := map[string]*localPackage{}, map[manifest.Digest]*localPackage{}
	for _, local := range slices.Backward(g.folder.vendored) {
		byPath[local.location], byDigest[local.described.Digest] = local, local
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
	for _, local := range unneeded {
		if byPath[local.location] != nil {
			files = append(files, g.planRemoval(ctx, local, opts)...)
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
func (g *Graph) checkReplace(ctx context.Context, old *localPackage, n *Node, oldIsNeeded bool, opts VendorOptions) error {
	if oldIsNeeded {
		return diag.WithHint(fmt.Errorf("%s holds %s, which is needed, in the place of %s", old.location, old.described.ID(), n.ID()), "rename the file")
	}
	reason := g.session.whyIrreplaceable(ctx, old)
	switch {
	case reason == "":
		return nil
	case opts.Force, n.Source == FromPath && n.ID() == old.described.ID():
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s had the digest %s and is replaced, though %s", old.location, old.described.Digest, reason))
		return nil
	}
	return diag.WithHint(fmt.Errorf("%s is not the package that is needed, and may be the only copy: %s", old.location, reason),
		"move it away, or replace it with --force")
}

func (g *Graph) planRemoval(ctx context.Context, local *localPackage, opts VendorOptions) []VendorFile {
	if reason := g.session.whyIrreplaceable(ctx, local); reason != "" && !opts.Force {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is not needed, but is kept since %s; --force removes it", local.location, reason))
		return []VendorFile{{Path: local.location, Action: VendorKept}}
	} else if reason != "" {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is removed, though %s", local.location, reason))
	}
	files := []VendorFile{{Path: local.location, Action: VendorRemoved}}
	if _, err := os.Lstat(local.location + signing.Suffix); err == nil {
		files = append(files, VendorFile{Path: local.location + signing.Suffix, Action: VendorRemoved})
	}
	return files
}

// whyIrreplaceable says why local might not be fetched again, or is "" if the registry has it.
func (s *session) whyIrreplaceable(ctx context.Context, local *localPackage) string {
	r, err := s.registry()
	if err != nil {
		return "the registry cannot be opened"
	}
	metadata, err := r.Metadata(ctx, local.described.Name, local.described.Version.Original())
	switch {
	case err == nil && metadata.Digest == local.described.Digest:
		return ""
	case err == nil, errors.Is(err, registry.ErrNotFound):
		return "the registry does not have it"
	}
	return "the registry could not be asked whether it has it"
}
