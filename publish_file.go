package midenpkg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/rodata"
	"github.com/midenpkg/midenpkg/signing"
)

// A releaseFile is one package on its way through [Publish].
type releaseFile struct {
	path     string
	pkg      *pkgopen.PackageFile
	manifest *manifest.Manifest

	signaturePaths []string
	signatures     []*signing.Signature

	upload *registry.Upload
	result Published
}

type releaseFiles []*releaseFile

func (r *releaseFile) id() string { return r.manifest.ID() }

// openReleases returns each package once, after those that it depends on. Close them even after an error.
func openReleases(paths, signaturePaths []string) (releases releaseFiles, err error) {
	byID := map[string]*releaseFile{}
	for _, path := range paths {
		pkg, err := pkgopen.Package(path)
		if err != nil {
			return releases, err
		}
		r := &releaseFile{path: path, pkg: pkg, manifest: pkg.Manifest()}
		if same := byID[r.id()]; same == nil {
			byID[r.id()], releases = r, append(releases, r)
		} else {
			_ = pkg.Close()
			if same.pkg.Digest() != pkg.Digest() {
				return releases, fmt.Errorf("%s and %s are both %s, with the digests %s and %s", same.path, path, r.id(), same.pkg.Digest(), pkg.Digest())
			}
		}
		if err := byID[r.id()].loadSignatures(path, signaturePaths); err != nil {
			return releases, err
		}
	}
	return releases.inDependencyOrder(), nil
}

func (releases releaseFiles) close() {
	for _, r := range releases {
		_ = r.pkg.Close()
	}
}

// inDependencyOrder keeps the given order where dependencies allow. Only unpinned ones can form a cycle, which is cut anywhere.
func (releases releaseFiles) inDependencyOrder() (ordered releaseFiles) {
	unplaced := map[string]releaseFiles{}
	for _, r := range releases {
		unplaced[r.manifest.Name] = append(unplaced[r.manifest.Name], r)
	}
	var place func(name string)
	place = func(name string) {
		versions := unplaced[name]
		delete(unplaced, name)
		for _, r := range versions {
			for _, d := range r.manifest.Dependencies {
				place(d.Name)
			}
		}
		ordered = append(ordered, versions...)
	}
	for _, r := range releases {
		place(r.manifest.Name)
	}
	return ordered
}

func (r *releaseFile) dependsOnAny(names map[string]bool) bool {
	return slices.ContainsFunc(r.manifest.Dependencies, func(d manifest.Dependency) bool { return names[d.Name] })
}

// loadSignatures reads the files named, or else the one beside the package if it is there.
func (r *releaseFile) loadSignatures(packagePath string, paths []string) error {
	beside := packagePath + signing.Suffix
	if _, err := os.Lstat(beside); len(paths) == 0 && !errors.Is(err, fs.ErrNotExist) {
		paths = []string{beside}
	}
	for _, path := range paths {
		s, err := signing.LoadSignature(path)
		if err != nil {
			return err
		}
		r.signaturePaths, r.signatures = append(r.signaturePaths, path), append(r.signatures, s)
	}
	return nil
}

func (r *releaseFile) prepare(ctx context.Context, to *registry.Registry, checks registry.PublishOptions, earlier []*registry.Upload) (err error) {
	checks.Signatures = r.signatures
	// Describing a package takes about as long as checking it, so the two overlap.
	var described *describe.Description
	var describing sync.WaitGroup
	describing.Go(func() { described = describe.Package{Package: r.pkg.Package}.Describe() })
	r.upload, err = to.Prepare(ctx, r.pkg.Package, checks, earlier...)
	describing.Wait()
	if err != nil {
		return err
	}
	r.result = Published{
		Path: r.path, Name: r.manifest.Name, Version: r.manifest.Version, Digest: r.pkg.Digest(),
		Registry: r.upload.Registry.String(), ComparedWith: r.upload.ComparedWith, Warnings: []string{},
	}
	r.result.Warnings = append(r.result.Warnings, described.Warnings...)
	r.result.Warnings = append(r.result.Warnings, r.upload.Warnings...)
	if r.upload.NewSignatures == 0 {
		return nil
	}
	return r.checkUnverifiedSignatures(slices.Concat(checks.Keys, to.RequiredKeys(r.manifest.Name)))
}

// checkUnverifiedSignatures looks at those that minisign made with a key that is
// not at hand. They name no digest, so only their age can tell a stale one.
func (r *releaseFile) checkUnverifiedSignatures(keys []*signing.PublicKey) error {
	for i, s := range r.signatures {
		_, namesDigest := s.Digest()
		if namesDigest || slices.ContainsFunc(keys, func(key *signing.PublicKey) bool { return key.ID() == s.KeyID() }) {
			continue
		}
		path := r.signaturePaths[i]
		signed, signedErr := os.Stat(path)
		built, builtErr := os.Stat(r.path)
		if signedErr == nil && builtErr == nil && signed.ModTime().Before(built.ModTime()) {
			return diag.WithHint(fmt.Errorf("%s is older than %s, so it may be the signature of an earlier build", path, r.path),
				"sign the package again, or have the signature checked with --key and the public key %s", s.KeyID())
		}
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf("%s is not checked, because it names no digest; --key checks it against the public key %s", path, s.KeyID()))
	}
	return nil
}

// finish uploads the package, or in a dry run lists it.
func (r *releaseFile) finish(ctx context.Context, dryRun bool) (err error) {
	change := r.upload.Publication
	if dryRun {
		r.result.Files, err = r.packedFiles()
	} else {
		change, err = r.upload.Commit(ctx)
	}
	r.result.NewPackage, r.result.NewSignatures = change.NewPackage, change.NewSignatures
	return err
}

// A PackedFile is a part of a package, under its path in the unpacked folder. All the code counts as one, "lib/".
type PackedFile struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
}

func (r *releaseFile) packedFiles() ([]PackedFile, error) {
	sections := r.pkg.Sections()
	files := []PackedFile{
		{manifest.FileName, int64(len(r.manifest.Encode()))},
		{layout.Component, sections.Component.Size},
		{layout.CodeFolder + "/", sections.Forest.Size},
	}
	for _, segment := range r.pkg.Segments() {
		files = append(files, PackedFile{layout.RodataFolder + "/" + rodata.FileName(segment.Base), segment.Size})
	}
	extras, err := r.pkg.Extras()
	for _, extra := range extras {
		files = append(files, PackedFile{layout.ExtrasFolder + "/" + extra.Path, extra.Size})
	}
	return files, err
}
