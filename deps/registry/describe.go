package registry

import (
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/manifest"
)

// metadataOf returns the metadata that publishing pkg would store.
func metadataOf(pkg *codec.Package) (*Metadata, error) {
	m, err := statedMetadata(pkg)
	if err != nil || m.MASTVersion == "" {
		return m, err
	}
	// A package that cannot be exported has no Miden identity, and can still be published.
	if identity, err := maspconv.Identify(pkg); err == nil {
		m.MidenDigest, m.vm = identity.Digest, newVMSupport(identity.Loads)
	}
	return m, nil
}

// statedMetadata is the part of the metadata that takes no hashing.
func statedMetadata(pkg *codec.Package) (*Metadata, error) {
	forest, err := pkg.Forest()
	if err != nil {
		return nil, err
	}
	stated, err := supplement.Manifest(pkg)
	if err != nil {
		return nil, err
	}
	m := &Metadata{Name: stated.Name, Version: stated.Version, Digest: pkg.Digest(), Size: pkg.Size(), MidenVersion: stated.MidenVersion, About: stated.About}
	if forest.NumNodes() > 0 {
		m.MASTVersion = pkg.MASTVersion().String()
	}
	for _, d := range stated.Dependencies {
		m.Dependencies = append(m.Dependencies, manifest.Dependency{Name: d.Name, Requirement: d.Requirement, Digest: d.Digest, Provided: d.Provided})
	}
	return m, nil
}
