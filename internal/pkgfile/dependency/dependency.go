// Package dependency says what a dependency record means, for the resolver and
// for everything else that matches packages against one. Start with [MetBy].
package dependency

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/manifest"
)

// Admits reports whether a requirement admits a version. Text that does not parse admits nothing.
func Admits(requirement, version string) bool {
	r, requirementErr := semreq.Parse(requirement)
	v, versionErr := semreq.ParseVersion(version)
	return requirementErr == nil && versionErr == nil && r.Admits(v)
}

// Accepts reports whether the package with this name, version and digest will do
// for d. A pin narrows the requirement, and does not replace it.
func Accepts(d manifest.Dependency, name, version string, digest manifest.Digest) bool {
	return name == d.Name && (d.Digest == nil || *d.Digest == digest) && Admits(d.Requirement, version)
}

// MetBy is [Accepts] for an opened package.
func MetBy(d manifest.Dependency, pkg *codec.Package) bool {
	m := pkg.Manifest()
	return Accepts(d, m.Name, m.Version, pkg.Digest())
}

// Terms words all of d but its name, as in `"1.2", pinned, vendored`.
func Terms(d manifest.Dependency) string {
	var terms []string
	if d.Requirement != "" {
		terms = append(terms, `"`+d.Requirement+`"`)
	}
	if d.Path != "" {
		terms = append(terms, fmt.Sprintf("path %q", d.Path))
	} else if d.Digest != nil {
		terms = append(terms, "pinned")
	}
	if d.Vendored {
		terms = append(terms, "vendored")
	}
	if d.Provided {
		terms = append(terms, "provided")
	}
	if d.Key != "" {
		terms = append(terms, "signed")
	}
	return strings.Join(terms, ", ")
}

// Exactly returns the requirement that admits one version.
func Exactly(version string) string {
	version, _, _ = strings.Cut(version, "+")
	return "=" + version
}

// Pin returns the dependency that only one package meets.
func Pin(name, version string, digest manifest.Digest) manifest.Dependency {
	return manifest.Dependency{Name: name, Requirement: Exactly(version), Digest: &digest}
}

// NoVersion stands for the version of a .masp that has none. A compiler that was told no version writes it too.
const NoVersion = "0.0.0"
