package manifest

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/rodata"
)

const (
	// MaxNameBytes keeps "name@version.mpkg.minisig" within a file name.
	MaxNameBytes = 128

	// MaxVersionBytes does the same, and keeps a version within an OCI tag.
	MaxVersionBytes = 100

	// MaxRequirementBytes leaves room for a range between two of the longest versions.
	MaxRequirementBytes = 256

	// MaxDependencies caps the direct dependencies of one package.
	MaxDependencies = 4096

	// MaxFileBytes caps manifest.toml, which is read whole. Large data belongs in files.
	MaxFileBytes = 16 << 20

	// bytesPerWord is what a word holds in the "bytes" encoding: four elements of 4 bytes.
	bytesPerWord = 16
)

// CheckName accepts "name" and "namespace/name", where each part is lower-case
// letters, digits, "-" and "_", and starts with a letter or digit.
func CheckName(name string) error {
	if len(name) > MaxNameBytes {
		return fmt.Errorf("the package name is longer than %d bytes", MaxNameBytes)
	}
	if fault := nameFault(name); fault != "" {
		return fmt.Errorf("%q is not a package name: %s", name, fault)
	}
	return nil
}

func nameFault(name string) string {
	if strings.Count(name, "/") > 1 {
		return "it has more than one slash"
	}
	for part := range strings.SplitSeq(name, "/") {
		if part == "" {
			return `want "name" or "namespace/name"`
		}
		for i, r := range part {
			switch {
			case r >= 'a' && r <= 'z', r >= '0' && r <= '9':
			case r != '-' && r != '_':
				return fmt.Sprintf(`it holds %q; use a-z, 0-9, "-" and "_"`, r)
			case i == 0:
				return "it must start with a letter or digit"
			}
		}
	}
	return ""
}

// CheckVersion accepts a full Semantic Versioning 2.0 version, such as "1.2.3-rc.1".
func CheckVersion(version string) error {
	if len(version) > MaxVersionBytes {
		return fmt.Errorf("the version is longer than %d bytes", MaxVersionBytes)
	}
	_, err := semreq.ParseVersion(version)
	return err
}

func checkRequirement(requirement string) error {
	if len(requirement) > MaxRequirementBytes {
		return fmt.Errorf("the version requirement is longer than %d bytes", MaxRequirementBytes)
	}
	_, err := semreq.Parse(requirement)
	return err
}

// checkKey looks only at the shape: "Ed", an 8-byte key ID and a 32-byte key, in base64.
func checkKey(key string) error {
	raw, err := base64.StdEncoding.Strict().DecodeString(key)
	if err != nil || len(key) != 56 || len(raw) != 42 || string(raw[:2]) != "Ed" {
		// The text is not repeated, in case it is a secret key.
		return errors.New(`not a minisign public key: want the 56 characters, starting with "RW", on the last line of the .pub file`)
	}
	return nil
}

func checkDependencyPath(path string) error {
	if path == "" {
		return errors.New("the path is empty")
	}
	if len(path) > pathrule.MaxPathBytes {
		return fmt.Errorf("the path is longer than %d bytes", pathrule.MaxPathBytes)
	}
	if strings.ContainsFunc(path, func(r rune) bool { return r < ' ' }) {
		return errors.New("the path holds a control character")
	}
	return nil
}

// checkInnerPath accepts the path of a file inside the package folder.
func checkInnerPath(path string) error {
	hasDrive := len(path) >= 2 && path[1] == ':'
	if path == ".." || strings.HasPrefix(path, "../") || strings.HasPrefix(path, "/") || hasDrive {
		return fmt.Errorf("the path %.80q leaves the package folder", path)
	}
	return pathrule.Check(path)
}

func (s *Segment) checkAddress() error {
	if s.ByteAddress && s.Address/bytesPerWord > math.MaxUint32 {
		return fmt.Errorf("byte address %#x is past the last one, %#x", s.Address, uint64(math.MaxUint32+1)*bytesPerWord-1)
	}
	if !s.ByteAddress && s.Address > math.MaxUint32 {
		return fmt.Errorf("word address %#x is past the last one, %#x", s.Address, uint32(math.MaxUint32))
	}
	return nil
}

func (s *Segment) checkUnit() error {
	if s.ByteAddress && s.Encoding != rodata.Bytes {
		return errors.New(`unit = "byte" goes only with encoding = "bytes"`)
	}
	return nil
}

// firstByte puts addresses of both units on one scale.
func (s *Segment) firstByte() uint64 {
	if s.ByteAddress {
		return s.Address
	}
	return s.Address * bytesPerWord
}
