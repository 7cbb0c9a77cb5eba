package masp

import (
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/mast"
)

// A Format is the first number of a container version: 4 stands for MASP 4.0.0.
type Format uint8

// The formats that this package reads and writes. No release wrote MASP 5.
const (
	Format3 Format = 3
	Format4 Format = 4
	Format6 Format = 6
)

// FormatFor returns the format in which the last release that reads v stores it.
func FormatFor(v mast.Version) Format {
	switch v {
	case mast.Version0:
		return Format3
	case mast.Version2, mast.Version3:
		return Format4
	default:
		return Format6
	}
}

// Holds reports whether some Miden VM release reads MAST version v in format f.
func (f Format) Holds(v mast.Version) bool {
	return f == FormatFor(v) || f == Format3 && v == mast.Version2
}

// String returns the full version, such as "4.0.0".
func (f Format) String() string { return fmt.Sprintf("%d.0.0", uint8(f)) }

// VMReleases names the Miden VM releases that wrote f, such as "0.22.1 to 0.23".
// It is empty if none is known.
func (f Format) VMReleases() string {
	releases := [...]string{
		0:       "0.13 to 0.16",
		1:       "0.17",
		2:       "0.18 and 0.19",
		Format3: "0.20 to 0.22.0",
		Format4: "0.22.1 to 0.23",
		Format6: "0.24 and later",
	}
	if int(f) >= len(releases) {
		return ""
	}
	return releases[f]
}

// VMReleases names the Miden VM releases that load p, such as "0.23". That
// takes both its format and its forest; without a forest it is empty.
func (p *Package) VMReleases() string {
	switch {
	case p.forest == nil || !p.Format.Holds(p.forest.Version()):
		return ""
	case p.forest.Version() != mast.Version2:
		return p.forest.Version().VMReleases()
	case p.Format == Format4:
		return "0.22.1 to 0.22.4"
	case p.UnnamedTypes:
		return "0.21"
	default:
		return "0.21 or 0.22.0"
	}
}

// checkFormat accepts the three version bytes of a supported format.
func checkFormat(version []byte) error {
	supported := []Format{Format3, Format4, Format6}
	f, whole := Format(version[0]), version[1] == 0 && version[2] == 0
	if whole && slices.Contains(supported, f) {
		return nil
	}
	writer := "no known Miden VM release"
	if whole && f.VMReleases() != "" {
		writer = "Miden VM " + f.VMReleases()
	}
	var names []string
	for _, f := range supported {
		names = append(names, fmt.Sprintf("%s (Miden VM %s)", f, f.VMReleases()))
	}
	return fmt.Errorf("%w %d.%d.%d, written by %s; supported are %s",
		ErrUnsupportedVersion, version[0], version[1], version[2], writer, strings.Join(names, ", "))
}

// A Kind says what a package is for.
type Kind uint8

// The kinds of package. [Format3] has no Kernel: there a kernel is a Library.
const (
	Library Kind = iota
	Executable
	Kernel
	AccountComponent
	Note
	TransactionScript
)

// String returns the name that the Miden tools use, such as "account-component".
func (k Kind) String() string {
	return nameOf(k, "library", "executable", "kernel", "account-component", "note", "transaction-script")
}

// kinds lists the kinds of a format by their byte on the wire.
func (f Format) kinds() []Kind {
	if f == Format3 {
		return []Kind{Library, Executable, AccountComponent, Note, TransactionScript}
	}
	return []Kind{Library, Executable, Kernel, AccountComponent, Note, TransactionScript}
}

func nameOf[T ~uint8](value T, names ...string) string {
	if int(value) >= len(names) {
		return fmt.Sprintf("invalid(%d)", uint8(value))
	}
	return names[value]
}
