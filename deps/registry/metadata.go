package registry

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

const (
	// metadataSchema rises when a reader of the old schema would misread the
	// new. Added keys do not raise it: readers ignore those they do not know.
	metadataSchema = 1

	// maxMetadataBytes holds the most dependencies a package may have, each of the greatest length.
	maxMetadataBytes = 4 << 20

	// maxPackageBytes bounds what a registry can make a client download. A
	// package's offsets are 32 bits wide; this leaves as much again for its files.
	maxPackageBytes = 8 << 30
)

// Metadata is what resolving needs to know of a published package.
// [Registry.Fetch] checks it against the package.
type Metadata struct {
	Name         string
	Version      string
	Digest       manifest.Digest
	Size         int64  // of the .mpkg file, in bytes
	MidenVersion string // the oldest VM that may load the package; "" for any
	MASTVersion  string // such as "0.0.3"; "" for a library with no code

	// Dependencies are sorted by name, and have only Name, Requirement, Digest and Provided.
	Dependencies []manifest.Dependency

	// The rest is optional, and absent from what the first release of midenpkg published.

	// MidenDigest is the digest by which Miden's own tools pin the package.
	MidenDigest *mast.Digest

	About manifest.About

	vm   *vmSupport // see LoadsOn
	yank *Yank      // in an index

	aboutFault error // why About was dropped
}

// ID returns "name@version".
func (m *Metadata) ID() string { return m.Name + "@" + m.Version }

type storedMetadata struct {
	Schema       int                `json:"schema"`
	Name         string             `json:"name"`
	Version      string             `json:"version"`
	Digest       manifest.Digest    `json:"digest"`
	Size         int64              `json:"size"`
	MidenVersion string             `json:"miden_version,omitempty"`
	MASTVersion  string             `json:"mast_version,omitempty"`
	Dependencies []storedDependency `json:"dependencies"`
	MidenDigest  *mast.Digest       `json:"miden_digest,omitempty"`
	VM           *vmSupport         `json:"vm,omitempty"`
	manifest.About
	Yanked *Yank `json:"yanked,omitempty"`
}

type storedDependency struct {
	Name        string           `json:"name"`
	Requirement string           `json:"requirement"`
	Digest      *manifest.Digest `json:"digest,omitempty"`
	Provided    bool             `json:"provided,omitempty"`
}

// encode returns one line of JSON. Its bytes decide the digest of the OCI
// manifest, so the keys keep their order from release to release.
func (m *Metadata) encode() []byte {
	stored := storedMetadata{
		Schema: metadataSchema, Name: m.Name, Version: m.Version, Digest: m.Digest, Size: m.Size,
		MidenVersion: m.MidenVersion, MASTVersion: m.MASTVersion, Dependencies: []storedDependency{}, MidenDigest: m.MidenDigest, VM: m.vm,
		About: m.About,
	}
	for _, d := range m.Dependencies {
		stored.Dependencies = append(stored.Dependencies, storedDependency{d.Name, d.Requirement, d.Digest, d.Provided})
	}
	blob, _ := json.Marshal(stored) // these types cannot fail
	return blob
}

func decodeMetadata(blob []byte) (*Metadata, error) {
	if len(blob) > maxMetadataBytes {
		return nil, fmt.Errorf("its metadata is over %d bytes", maxMetadataBytes)
	}
	var stored storedMetadata
	err := json.Unmarshal(blob, &stored)
	if stored.Schema > metadataSchema {
		return nil, fmt.Errorf("its metadata has schema %d, and this midenpkg reads %d; upgrade midenpkg", stored.Schema, metadataSchema)
	}
	m := &Metadata{
		Name: stored.Name, Version: stored.Version, Digest: stored.Digest, Size: stored.Size,
		MidenVersion: stored.MidenVersion, MASTVersion: stored.MASTVersion, MidenDigest: stored.MidenDigest, vm: stored.VM,
		About: stored.About, yank: stored.Yanked.abridged(),
	}
	for _, d := range stored.Dependencies {
		m.Dependencies = append(m.Dependencies, manifest.Dependency{Name: d.Name, Requirement: d.Requirement, Digest: d.Digest, Provided: d.Provided})
	}
	if m.aboutFault = m.About.Validate(); m.aboutFault != nil { // words alone are no reason to stop a build
		m.About = manifest.About{}
	}
	if err == nil && stored.Schema != metadataSchema {
		err = errors.New("it states no schema")
	}
	if err == nil {
		err = m.validate()
	}
	if err != nil {
		return nil, fmt.Errorf("its metadata is damaged: %w", err)
	}
	return m, nil
}

func (m *Metadata) validate() error {
	if m.Digest == (manifest.Digest{}) {
		return errors.New("it states no digest")
	}
	if m.Size <= 0 || m.Size > maxPackageBytes {
		return fmt.Errorf("a size of %d bytes is not between 1 and %d", m.Size, int64(maxPackageBytes))
	}
	if m.MASTVersion != "" && manifest.CheckVersion(m.MASTVersion) != nil {
		return fmt.Errorf("%.40q is not a MAST version", m.MASTVersion)
	}
	if err := m.vm.validate(); err != nil {
		return err
	}
	described := manifest.Manifest{Name: m.Name, Version: m.Version, MidenVersion: m.MidenVersion, Dependencies: m.Dependencies}
	return described.Validate()
}

// difference names the first thing that a resolver relies on in which m, as a
// registry states it, is not true of other, as the package states it. It is "" for none.
func (m *Metadata) difference(other *Metadata) string {
	switch {
	case m.ID() != other.ID():
		return "name or version"
	case m.Digest != other.Digest:
		return "digest"
	case m.Size != other.Size:
		return "size"
	case m.MidenVersion != other.MidenVersion:
		return "miden-version"
	case m.MASTVersion != other.MASTVersion:
		return "MAST version"
	case !slices.EqualFunc(m.Dependencies, other.Dependencies, sameDependency):
		return "dependencies"
	case m.MidenDigest != nil && (other.MidenDigest == nil || *m.MidenDigest != *other.MidenDigest):
		return "Miden digest"
	}
	return ""
}

func sameDependency(stated, actual manifest.Dependency) bool {
	samePin := stated.Digest == actual.Digest || stated.Digest != nil && actual.Digest != nil && *stated.Digest == *actual.Digest
	// The first release of midenpkg publishes no Provided, so only a false claim of it counts.
	return stated.Name == actual.Name && stated.Requirement == actual.Requirement && samePin && (!stated.Provided || actual.Provided)
}
