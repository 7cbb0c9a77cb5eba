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
	"strings"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// keyIDDigits is the length of a minisign key's ID.
const keyIDDigits = 16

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
		file := VendorFile{g.folder.vendorPath(n), VendorAdded, wholePackage(n.Package)}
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
		for i, signature := range n.signatures {
			path := file.Path + signing.Suffix
			if i > 0 {
				path = keyedSignaturePath(file.Path, signature.KeyID())
			}
			files = append(files, planSignature(path, signature.Bytes()))
		}
	}
	files = append(files, g.planNestedSignatures(files)...)
	for _, local := range unneeded {
		if byPath[local.location] != nil {
			for _, removal := range g.planRemoval(ctx, local, opts) {
				// A nested package may still need a signature that lay beside this file.
				if !slices.ContainsFunc(files, func(f VendorFile) bool { return f.Path == removal.Path }) {
					files = append(files, removal)
				}
			}
		}
	}
	return files, nil
}

// planNestedSignatures saves the signatures of the packages inside others, so that checking them needs no registry.
func (g *Graph) planNestedSignatures(planned []VendorFile) (files []VendorFile) {
	taken := map[string]bool{}
	for _, file := range planned {
		taken[file.Path] = true
	}
	for _, n := range g.Packages {
		for _, signature := range n.signatures {
			if path := keyedSignaturePath(g.folder.vendorPath(n), signature.KeyID()); n.Source == FromNested && !taken[path] {
				taken[path], files = true, append(files, planSignature(path, signature.Bytes()))
			}
		}
	}
	return files
}

// signaturesBeside lists the signature files of the package at path.
func signaturesBeside(path string) (found []string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		other := filepath.Join(filepath.Dir(path), entry.Name())
		keyID := strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(other, packageSuffix+signing.Suffix)), ".")
		if other == path+signing.Suffix || len(keyID) == keyIDDigits && other == keyedSignaturePath(path, keyID) {
			found = append(found, other)
		}
	}
	return found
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
		return diag.WithHint(fmt.Errorf("%s holds %s, which is needed, in the place of %s", safetext.Line(old.location), old.described.ID(), n.ID()), "rename the file")
	}
	reason := g.session.whyIrreplaceable(ctx, old)
	switch {
	case reason == "":
		return nil
	case opts.Force, n.Source == FromPath && n.ID() == old.described.ID():
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s had the digest %s and is replaced, though %s", safetext.Line(old.location), old.described.Digest, reason))
		return nil
	}
	return diag.WithHint(fmt.Errorf("%s is not the package that is needed, and may be the only copy: %s", safetext.Line(old.location), reason),
		"move it away, or replace it with --force")
}

func (g *Graph) planRemoval(ctx context.Context, local *localPackage, opts VendorOptions) []VendorFile {
	if reason := g.session.whyIrreplaceable(ctx, local); reason != "" && !opts.Force {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is not needed, but is kept since %s", safetext.Line(local.location), reason))
		return []VendorFile{{Path: local.location, Action: VendorKept}}
	} else if reason != "" {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is removed, though %s", safetext.Line(local.location), reason))
	}
	files := []VendorFile{{Path: local.location, Action: VendorRemoved}}
	for _, path := range signaturesBeside(local.location) {
		files = append(files, VendorFile{Path: path, Action: VendorRemoved})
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
