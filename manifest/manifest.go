// Package manifest reads and writes manifest.toml, the description of a package.
// Start with [Parse]. [Manifest.Encode] writes the canonical form, and
// [Manifest.Validate] holds a value from elsewhere to the rules of the file.
package manifest

import (
	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

// FileName is the manifest's name in a package folder.
const FileName = "manifest.toml"

// A Kind tells libraries from programs. Its value is the type byte of a package.
type Kind uint8

// The kinds of package.
const (
	Library Kind = iota // [lib]
	Program             // [bin]
)

// String returns "library" or "program".
func (k Kind) String() string {
	if k == Program {
		return "program"
	}
	return "library"
}

// A Manifest describes a package.
type Manifest struct {
	Name         string // "name" or "namespace/name"
	Version      string
	MidenVersion string // the oldest VM that may load the package; "" for any
	Kind         Kind
	Start        mast.Digest // a program's entrypoint or a library's start; zero for none
	Docs         bool
	Debug        bool

	About About

	// Rodata is the [rodata] section. It is nil when there is no such section,
	// and only then does the rodata folder count. Parse sorts it by address.
	Rodata []Segment

	// Dependencies are sorted by name.
	Dependencies []Dependency

	// WITFeatures are the @unstable features that a build turns on. They are not
	// stored, since the package's binary WIT holds the items that they let in.
	WITFeatures []string

	// Exclude holds the patterns of what a build leaves out of etc/; see
	// [Manifest.Excludes]. They are not stored in the package.
	Exclude []string

	document *tomltree.Document // what Parse read, for Errorf
}

// ID returns "name@version".
func (m *Manifest) ID() string { return m.Name + "@" + m.Version }

// A Segment is one entry of [rodata].
type Segment struct {
	Key         string // the address as written, for messages
	Address     uint64 // in words, or in bytes if ByteAddress is set
	ByteAddress bool   // unit = "byte"
	Encoding    rodata.Encoding
	Path        string // slash-separated and inside the package folder; "" when Content is given
	Content     []byte
}

// A Dependency is one entry of [dependencies].
type Dependency struct {
	Name        string
	Requirement string  // as written; may be "" only beside Path
	Digest      *Digest // the pin, if any
	Vendored    bool

	// Provided says that the VM's host supplies it, so it is never looked up.
	// A package records that in etc/midenpkg.toml, not in its header.
	Provided bool

	// These guide a build and are not stored in the package.
	Path string // a package folder, relative to this one
	Key  string // the minisign public key that must have signed the package
}

// A Digest identifies a package: it is bytes 8 to 40 of the .mpkg file.
type Digest [32]byte

// ParseDigest reads "0x" and 64 hex digits, in either case.
func ParseDigest(text string) (Digest, error) {
	var d Digest
	err := d.UnmarshalText([]byte(text))
	return d, err
}

// String returns "0x" and 64 lower-case hex digits.
func (d Digest) String() string { return mast.Digest(d).String() }

// MarshalText writes the form of String.
func (d Digest) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads the form of ParseDigest.
func (d *Digest) UnmarshalText(text []byte) error {
	return (*mast.Digest)(d).UnmarshalText(text)
}
