package mast

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
)

// A Version is the last number of a MAST format version: 4 stands for 0.0.4.
type Version uint8

// The versions that this package reads and writes. No release wrote 0.0.1.
const (
	Version0 Version = 0
	Version2 Version = 2
	Version3 Version = 3
	Version4 Version = 4
	Version5 Version = 5
)

// emptyVersion is the version of a package without code. Changing it would change
// the bytes of every such package.
const emptyVersion = Version4

// Bits of the header's flags byte.
const (
	flagStripped = 0x01 // no debug block follows the advice map
	flagHashless = 0x02 // only external nodes have stored digests
)

// unknownForm lets a scan of an unsupported version come to its end.
var unknownForm = new(release.Forest)

// form returns what sets v apart from the other versions.
func (v Version) form() *release.Forest {
	if form := release.ForestOf(uint8(v)); form != nil {
		return form
	}
	return unknownForm
}

func (v Version) readers() release.Set { return release.ReadingForest(uint8(v)) }

// everyReaderHas reports whether no release that reads v is without a rule.
func (v Version) everyReaderHas(rule release.Rules) bool {
	return !slices.ContainsFunc(v.readers(), func(r *release.Row) bool { return !r.Has(rule) })
}

// definedFlags returns the bits of the flags byte that exist in a form.
func definedFlags(form *release.Forest) (flags uint8) {
	if form.StrippedFlag {
		flags |= flagStripped
	}
	if form.HashlessFlag {
		flags |= flagHashless
	}
	return flags
}

// String returns the full version, such as "0.0.4".
func (v Version) String() string { return fmt.Sprintf("0.0.%d", uint8(v)) }

// VMReleases names the known Miden VM releases that read v, such as "0.21 and 0.22".
// It is empty for an unsupported version.
func (v Version) VMReleases() string { return v.readers().String() }

// MinVM returns the first Miden VM release that reads v, such as "0.24.0".
// It is empty for an unsupported version.
func (v Version) MinVM() string {
	if first := v.readers().First(); first != nil {
		return first.First
	}
	return ""
}

// withReleases returns text such as "0.0.3 (Miden VM 0.23)".
func (v Version) withReleases() string { return fmt.Sprintf("%s (Miden VM %s)", v, v.VMReleases()) }

// checkVersion accepts the three version bytes of a supported form.
func checkVersion(version []byte) error {
	if version[0] == 0 && version[1] == 0 && release.ForestOf(version[2]) != nil {
		return nil
	}
	err := fmt.Errorf("%w %d.%d.%d", ErrUnsupportedVersion, version[0], version[1], version[2])
	newest := release.Newest().Forest.Version
	if bytes.Compare(version, []byte{0, 0, newest}) > 0 {
		return diag.WithHint(fmt.Errorf("%w; the newest that this midenpkg knows is %s", err, Version(newest).withReleases()),
			"if the file is from a newer toolchain, %s", release.UpdateAdvice)
	}
	var names []string
	for _, form := range release.Forests() {
		names = append(names, Version(form.Version).withReleases())
	}
	return fmt.Errorf("%w; supported are %s", err, strings.Join(names, ", "))
}
