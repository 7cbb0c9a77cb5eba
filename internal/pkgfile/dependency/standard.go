package dependency

import (
	"slices"

	"github.com/midenpkg/midenpkg/manifest"
)

// BaseWIT is the name under which a manifest lists the WIT package miden:base. It has no code.
const BaseWIT = "miden/base"

// standard lists the packages that come with a Miden toolchain.
var standard = []string{"miden-core", "miden-precompiles", "miden-protocol", "miden-standards", "miden-tx-kernel", BaseWIT}

// IsStandard reports whether name is that of a package that comes with a Miden toolchain.
func IsStandard(name string) bool { return slices.Contains(standard, name) }

// IsStandardRecord is [IsStandard] for a dependency record of a .masp file.
// Older compilers recorded "std" and "base", with no version or at 0.0.0.
func IsStandardRecord(name, version string) bool {
	return IsStandard(name) || (name == "std" || name == "base") && (version == "" || version == NoVersion)
}

// IsProvided reports whether the VM's host supplies d: it says so, or it names a
// standard package and asks for nothing that only an .mpkg file can give.
func IsProvided(d manifest.Dependency) bool {
	return d.Provided || IsStandard(d.Name) && d.Digest == nil && !d.Vendored && d.Path == "" && d.Key == ""
}
