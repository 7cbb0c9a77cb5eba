// Package lockfile reads and writes manifest.lock. Start with [Parse].
//
// The file lists each package with its digest and its own dependencies, so a
// graph can be rebuilt from it alone. Entries are sorted and a fact has a line
// of its own, so a change makes a small diff.
package lockfile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	// formatVersion rises when a reader of the old format would misread the new.
	formatVersion = 1

	// MaxBytes caps the file, which is read whole: some 200,000 packages.
	MaxBytes = 64 << 20

	preamble = "# Written by midenpkg. Commit it; change it with \"midenpkg update\".\n"
)

// The sources that are not the address of a server.
const (
	SourceVendor   = "vendor"   // a file in etc/vendor
	SourceRegistry = "registry" // a registry in a folder, whose path would mean nothing elsewhere
)

// An Entry is one locked package.
type Entry struct {
	Name         string
	Version      string
	Digest       manifest.Digest
	Source       string                // where it first came from; "" if the lock does not say
	PinnedOnly   bool                  // it is not the version that unpinned dependencies on Name take
	NestedOnly   bool                  // it lies inside other packages, and nothing outside them needs it; implies PinnedOnly
	FromPath     bool                  // it was built from a folder, so no registry need have it
	Dependencies []manifest.Dependency // with only Name, Requirement, Digest and Provided
	Embeds       []manifest.Digest     // the packages inside it, which Dependencies leaves out
}

// ID returns "name@version".
func (e Entry) ID() string { return e.Name + "@" + e.Version }

// IsFromServer reports whether Source is the address of a registry.
func (e Entry) IsFromServer() bool { return strings.Contains(e.Source, "://") }

// IsFromRegistry reports whether the package is known to have come from a registry.
func (e Entry) IsFromRegistry() bool { return e.Source == SourceRegistry || e.IsFromServer() }

// Encode writes entries in the one form that the file has.
func Encode(entries []Entry) []byte {
	out := bytes.NewBufferString(preamble)
	fmt.Fprintf(out, "version = %d\n", formatVersion)
	for _, e := range slices.SortedFunc(slices.Values(entries), compare) {
		fmt.Fprintf(out, "\n[[package]]\nname = %s\nversion = %s\ndigest = \"%s\"\n", tomltree.Quote(e.Name), tomltree.Quote(e.Version), e.Digest)
		if e.Source != "" && !e.NestedOnly && !e.FromPath {
			fmt.Fprintf(out, "source = %s\n", tomltree.Quote(e.Source))
		}
		if e.NestedOnly {
			out.WriteString("nested-only = true\n")
		} else if e.PinnedOnly {
			out.WriteString("pinned-only = true\n")
		}
		if e.FromPath {
			out.WriteString("from-path = true\n")
		}
		writeList(out, "dependencies", e.Dependencies, encodeDependency)
		writeList(out, "embeds", e.Embeds, func(d manifest.Digest) string { return tomltree.Quote(d.String()) })
	}
	return out.Bytes()
}

func writeList[T any](out *bytes.Buffer, key string, items []T, encode func(T) string) {
	if len(items) == 0 {
		return
	}
	fmt.Fprintf(out, "%s = [\n", key)
	for _, item := range items {
		fmt.Fprintf(out, "  %s,\n", encode(item))
	}
	out.WriteString("]\n")
}

func encodeDependency(d manifest.Dependency) string {
	text := fmt.Sprintf("{ name = %s, version = %s", tomltree.Quote(d.Name), tomltree.Quote(d.Requirement))
	if d.Digest != nil {
		text += fmt.Sprintf(", digest = \"%s\"", d.Digest)
	}
	if d.Provided {
		text += ", provided = true"
	}
	return text + " }"
}

func compare(a, b Entry) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Version, b.Version), bytes.Compare(a.Digest[:], b.Digest[:]))
}
