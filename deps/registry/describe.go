package registry

import (
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/manifest"
)

// metadataOf returns the metadata that publishing pkg would store.
func metadataOf(pkg *codec.Package) (*Metadata, error) {
	forest, err := pkg.Forest()
	if err != nil {
		return nil, err
	}
	stated := pkg.Manifest()
	m := &Metadata{Name: stated.Name, Version: stated.Version, Digest: pkg.Digest(), Size: pkg.Size(), MidenVersion: stated.MidenVersion}
	if forest.NumNodes() > 0 {
		m.MASTVersion = pkg.MASTVersion().String()
	}
	for _, d := range stated.Dependencies {
		m.Dependencies = append(m.Dependencies, manifest.Dependency{Name: d.Name, Requirement: d.Requirement, Digest: d.Digest})
	}
	return m, nil
}
