// Package lockfile reads and writes manifest.lock. Start with [Parse].
//
// The file lists each package with its digest and its own dependencies, so a
// graph can be rebuilt from it alone. Entries are sorted and a fact has a line
// of its own, so a change makes a small diff.
package lockfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/midenpkg/midenpkg/internal/diag"
	"github.com/midenpkg/midenpkg/internal/textfile"
	"github.com/midenpkg/midenpkg/internal/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	// formatVersion rises when a reader of the old format would misread the new.
	formatVersion = 1

	// MaxBytes caps the file, which is read whole: some 200,000 packages.
	MaxBytes = 64 << 20

	preamble = "# Written by midenpkg. Commit it; change it with \"midenpkg update\".\n"
	mendHint = `restore the file from version control, or run "midenpkg update" to write it anew`
)

// ErrNewerFormat means that a later midenpkg wrote the file.
var ErrNewerFormat = errors.New("upgrade midenpkg")

// An Entry is one locked package.
type Entry struct {
	Name         string
	Version      string
	Digest       manifest.Digest
	PinnedOnly   bool                  // it is not the version that unpinned dependencies on Name take
	NestedOnly   bool                  // it lies inside other packages, and nothing outside them needs it; implies PinnedOnly
	FromPath     bool                  // it was built from a folder, so no registry need have it
	Dependencies []manifest.Dependency // with only Name, Requirement and Digest
	Embeds       []manifest.Digest     // the packages inside it, which Dependencies leaves out
}

// Encode writes entries in the one form that the file has.
func Encode(entries []Entry) []byte {
	out := bytes.NewBufferString(preamble)
	fmt.Fprintf(out, "version = %d\n", formatVersion)
	for _, e := range slices.SortedFunc(slices.Values(entries), compare) {
		fmt.Fprintf(out, "\n[[package]]\nname = %s\nversion = %s\ndigest = \"%s\"\n", tomltree.Quote(e.Name), tomltree.Quote(e.Version), e.Digest)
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
	return text + " }"
}

func compare(a, b Entry) int {
	return cmp.Or(strings.Compare(a.Name, b.Name), strings.Compare(a.Version, b.Version), bytes.Compare(a.Digest[:], b.Digest[:]))
}

type storedFile struct {
	Version  int           `toml:"version"`
	Packages []storedEntry `toml:"package"`
}

type storedEntry struct {
	Name         string `toml:"name"`
	Version      string `toml:"version"`
	Digest       string `toml:"digest"`
	PinnedOnly   bool   `toml:"pinned-only"`
	NestedOnly   bool   `toml:"nested-only"`
	FromPath     bool   `toml:"from-path"`
	Dependencies []struct {
		Name    string  `toml:"name"`
		Version string  `toml:"version"`
		Digest  *string `toml:"digest"`
	} `toml:"dependencies"`
	Embeds []string `toml:"embeds"`
}

// Parse reads the file called fileName.
func Parse(fileName string, data []byte) ([]Entry, error) {
	text, err := textfile.Decode(fileName, data)
	if err != nil {
		return nil, err
	}
	if fault := findConflictMarker(fileName, text); fault != nil {
		return nil, fault
	}
	var stored storedFile
	err = toml.NewDecoder(strings.NewReader(text)).DisallowUnknownFields().Decode(&stored)
	if stored.Version > formatVersion {
		return nil, fmt.Errorf("%s has format version %d, and this midenpkg reads %d; %w", fileName, stored.Version, formatVersion, ErrNewerFormat)
	}
	if err != nil {
		return nil, locate(fileName, text, err)
	}
	entries, err := stored.entries()
	if err != nil {
		return nil, &diag.Diagnostic{File: fileName, Message: err.Error(), Hint: mendHint}
	}
	return entries, nil
}

// findConflictMarker also finds what is left of a conflict that was half mended.
func findConflictMarker(fileName, text string) *diag.Diagnostic {
	offset := 0
	for line := range strings.Lines(text) {
		for _, marker := range [...]string{"<<<<<<<", "|||||||", "=======", ">>>>>>>"} {
			if strings.HasPrefix(line, marker) {
				source := diag.Source{Name: fileName, Text: text}
				return source.At(offset, len(marker), "the file has an unresolved merge conflict").
					WithHint(`take either side and build, which keeps that side's versions; or run "midenpkg update" to choose all anew`)
			}
		}
		offset += len(line)
	}
	return nil
}

func locate(fileName, text string, err error) error {
	fault := &diag.Diagnostic{File: fileName, Message: strings.TrimPrefix(err.Error(), "toml: "), Hint: mendHint}
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		fault.Message = strings.TrimPrefix(located.Error(), "toml: ")
		fault.Line, fault.Column = located.Position()
		lines := strings.SplitN(text, "\n", fault.Line+1)
		fault.Source = lines[min(max(fault.Line, 1), len(lines))-1]
	}
	return fault
}

func (f *storedFile) entries() ([]Entry, error) {
	if f.Version != formatVersion {
		return nil, fmt.Errorf("the line \"version = %d\" is missing", formatVersion)
	}
	var entries []Entry
	digests, shared := map[manifest.Digest]bool{}, map[string]bool{}
	for i := range f.Packages {
		e, err := f.Packages[i].entry()
		switch {
		case err != nil:
			return nil, fmt.Errorf("package %d (%.80q): %w", i+1, f.Packages[i].Name, err)
		case digests[e.Digest] || shared[e.Name] && !e.PinnedOnly:
			return nil, fmt.Errorf("%s is locked twice", e.Name)
		}
		digests[e.Digest], shared[e.Name] = true, shared[e.Name] || !e.PinnedOnly
		entries = append(entries, e)
	}
	return entries, nil
}

func (s *storedEntry) entry() (e Entry, err error) {
	e = Entry{Name: s.Name, Version: s.Version, PinnedOnly: s.PinnedOnly || s.NestedOnly, NestedOnly: s.NestedOnly, FromPath: s.FromPath}
	if e.Digest, err = manifest.ParseDigest(s.Digest); err != nil {
		return e, err
	}
	if e.Digest == (manifest.Digest{}) {
		return e, errors.New("its digest is all zeros")
	}
	for _, stored := range s.Dependencies {
		d := manifest.Dependency{Name: stored.Name, Requirement: stored.Version}
		if stored.Digest != nil {
			d.Digest = new(manifest.Digest)
			if *d.Digest, err = manifest.ParseDigest(*stored.Digest); err != nil {
				return e, err
			}
		}
		e.Dependencies = append(e.Dependencies, d)
	}
	for _, text := range s.Embeds {
		digest, err := manifest.ParseDigest(text)
		if err != nil {
			return e, err
		}
		e.Embeds = append(e.Embeds, digest)
	}
	described := manifest.Manifest{Name: e.Name, Version: e.Version, Dependencies: e.Dependencies}
	return e, described.Validate()
}
