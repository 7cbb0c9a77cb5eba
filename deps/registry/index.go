package registry

import (
	"context"
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/manifest"
)

// A folder registry holds these files, on a disk or on a static file host:
//
//	v1/catalog                                    a line for each name
//	v1/@namespace+name/index                      a line for each version: "VERSION METADATA"
//	v1/@namespace+name/VERSION.mpkg
//	v1/@namespace+name/VERSION.signatures/ID.minisig
//	v1/@namespace+name/VERSION.signatures/list    a line for each ID
//
// The catalog and the lists are for a host that cannot list a folder. Each is
// written before what it names, so it may name what is not there.
const (
	folderLayout      = "v1"
	catalogPath       = folderLayout + "/catalog"
	signatureListName = "list"

	// maxIndexBytes caps one name's index, which is read whole: some 100,000 versions. It caps the catalog too.
	maxIndexBytes = 64 << 20
)

// nameFolder puts "@" first because Windows reserves names such as "con" and "aux".
func nameFolder(name string) string { return folderLayout + "/@" + strings.ReplaceAll(name, "/", "+") }

func indexPath(name string) string { return nameFolder(name) + "/index" }

func packagePath(m *Metadata) string { return nameFolder(m.Name) + "/" + m.Version + ".mpkg" }

func signaturesPath(m *Metadata) string { return nameFolder(m.Name) + "/" + m.Version + ".signatures" }

// indexed is the part of a store that a folder and a static host have in common.
type indexed struct{}

func (indexed) read(_ context.Context, _, version string, list lister) ([]byte, error) {
	l, err := list()
	if err != nil {
		return nil, err
	}
	if entry, listed := l.entries[version]; listed {
		return []byte(entry), nil
	}
	if len(l.damage) > 0 { // that may have been its line
		return nil, l.damage[0]
	}
	return nil, ErrNotFound
}

func (indexed) yank(_ context.Context, m *Metadata, _ lister) (*Yank, error) { return m.yank, nil }

// maxDamagedLines bounds the report on a file that is no index at all.
const maxDamagedLines = 10

// parseIndex leaves each version's JSON unread until it is asked for. Messages call the file label.
func parseIndex(label string, data []byte) (l *listing, text string, err error) {
	if text, err = textfile.Decode(label, data); err != nil {
		return nil, "", err
	}
	l = &listing{entries: map[string]string{}}
	damaged := func(number int, fault string) {
		if len(l.damage) < maxDamagedLines {
			l.damage = append(l.damage, fmt.Errorf("%s:%d: the index is damaged: %s", label, number, fault))
		}
	}
	var ambiguous []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		version, entry, _ := strings.Cut(strings.TrimSpace(line), " ")
		earlier, seen := l.entries[version]
		switch {
		case version == "":
		case entry == "" || manifest.CheckVersion(version) != nil:
			damaged(number, "want a version, a space and JSON")
		case seen && earlier != entry:
			damaged(number, version+" is listed twice")
			ambiguous = append(ambiguous, version)
		default:
			l.entries[version] = entry
		}
	}
	for _, version := range ambiguous {
		delete(l.entries, version)
	}
	for version := range l.entries {
		l.versions = append(l.versions, version)
	}
	if len(l.versions) > 1 {
		l.versions = sortVersions(l.versions)
	}
	return l, text, nil
}

// withEntry returns the text of an index in which version has entry, in place of any other.
func withEntry(index, version string, entry []byte) []byte {
	var updated []byte
	wanted, placed := fmt.Sprintf("%s %s\n", version, entry), false
	for line := range strings.Lines(index) {
		if listed, _, _ := strings.Cut(strings.TrimSpace(line), " "); listed == version {
			line, placed = wanted, true
		}
		updated = append(append(updated, strings.TrimSuffix(line, "\n")...), '\n')
	}
	if !placed {
		updated = append(updated, wanted...)
	}
	return updated
}
