package masp

import (
	"cmp"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/mast"
)

// A Format is the first number of a container version: 4 stands for MASP 4.0.0.
type Format uint8

// The formats that this package reads and writes. No release wrote MASP 5.
const (
	Format3 Format = 3
	Format4 Format = 4
	Format6 Format = 6
	Format7 Format = 7
	Format8 Format = 8
)

// form returns the properties of f, which are all false for an unsupported format.
func (f Format) form() release.Container {
	if form := release.ContainerOf(uint8(f)); form != nil {
		return *form
	}
	return release.Container{}
}

func (f Format) readers() release.Set { return release.ReadingContainer(uint8(f)) }

// readersOf returns the releases that read MAST version v in format f.
func (f Format) readersOf(v mast.Version) release.Set {
	return f.readers().Where(func(r *release.Row) bool { return r.Forest.Version == uint8(v) })
}

// FormatFor returns the format for code of version v when no VM release is named:
// the first that holds it, other than Format3 where there is a choice. So MAST
// 0.0.4 gets Format6, although releases from Miden VM 0.30 want it in Format7.
func FormatFor(v mast.Version) Format {
	readers := release.ReadingForest(uint8(v))
	later := readers.Where(func(r *release.Row) bool { return !r.Container.Artifact })
	return Format(cmp.Or(later.First(), readers.First(), release.Newest()).Container.Version)
}

// Holds reports whether some Miden VM release reads MAST version v in format f.
func (f Format) Holds(v mast.Version) bool { return len(f.readersOf(v)) > 0 }

// String returns the full version, such as "4.0.0".
func (f Format) String() string { return fmt.Sprintf("%d.0.0", uint8(f)) }

// VMReleases names the Miden VM releases that wrote f, such as "0.22.1 to 0.23".
// It is empty if none is known.
func (f Format) VMReleases() string {
	return cmp.Or(f.readers().String(), release.WritersOfOldContainer(uint8(f)))
}

// checkFormat accepts the three version bytes of a supported format.
func checkFormat(version []byte) error {
	f, whole := Format(version[0]), version[1] == 0 && version[2] == 0
	if whole && len(f.readers()) > 0 {
		return nil
	}
	err := fmt.Errorf("%w %d.%d.%d", ErrUnsupportedVersion, version[0], version[1], version[2])
	if whole && f.VMReleases() != "" {
		oldest := Format(release.Containers()[0])
		return diag.WithHint(fmt.Errorf("%w, written by Miden VM %s; the oldest that this midenpkg reads is %s (Miden VM %s)",
			err, f.VMReleases(), oldest, oldest.VMReleases()), "compile the package again with a newer toolchain")
	}
	newest := Format(release.Newest().Container.Version)
	return diag.WithHint(fmt.Errorf("%w, written by no known Miden VM release; the newest that this midenpkg knows is %s (Miden VM %s)",
		err, newest, newest.VMReleases()), "if the file is from a newer toolchain, %s", release.UpdateAdvice)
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
	if f.form().Artifact {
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
