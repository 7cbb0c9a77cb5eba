package mast

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/internal/miden/midenhash"
)

// A Version is the last number of a MAST format version: 4 stands for 0.0.4.
type Version uint8

// The versions that this package reads and writes. No release wrote 0.0.1.
const (
	Version0 Version = 0
	Version2 Version = 2
	Version3 Version = 3
	Version4 Version = 4
)

// Bits of the header's flags byte.
const (
	flagStripped = 0x01 // no debug block follows the advice map
	flagHashless = 0x02 // only external nodes have stored digests
)

// A dialect is what sets one version apart from the others.
type dialect struct {
	releases, minVM string
	hash            midenhash.Func
	flags           uint8 // the flags that exist
	storesBatches   bool  // a block carries its group sizes and padding
	digestTables    bool  // digests follow the node entries instead of sitting in them
}

var dialects = [...]dialect{
	Version0: {"0.20", "0.20.0", midenhash.RPO, 0, false, false},
	Version2: {"0.21 and 0.22", "0.21.0", midenhash.Poseidon2A, flagStripped, true, false},
	Version3: {"0.23", "0.23.0", midenhash.Poseidon2B, flagStripped | flagHashless, true, true},
	Version4: {"0.24 and later", "0.24.0", midenhash.Poseidon2B, flagHashless, true, true},
}

func (v Version) dialect() dialect {
	if int(v) >= len(dialects) {
		return dialect{}
	}
	return dialects[v]
}

// String returns the full version, such as "0.0.4".
func (v Version) String() string { return fmt.Sprintf("0.0.%d", uint8(v)) }

// VMReleases names the Miden VM releases that read v, such as "0.21 and 0.22".
// It is empty for an unsupported version.
func (v Version) VMReleases() string { return v.dialect().releases }

// MinVM returns the first Miden VM release that reads v, such as "0.24.0".
// It is empty for an unsupported version.
func (v Version) MinVM() string { return v.dialect().minVM }

func supportedVersions() string {
	var names []string
	for v, d := range dialects {
		if d.releases != "" {
			names = append(names, fmt.Sprintf("%s (Miden VM %s)", Version(v), d.releases))
		}
	}
	return strings.Join(names, ", ")
}
