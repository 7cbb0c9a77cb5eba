package deps

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/manifest"
)

// A Change is a package that enters or leaves the lock, or takes another's place
// there. If the two digests are equal, only what the lock says about it changes.
type Change struct {
	Name      string
	From      string // the version that leaves, if any
	To        string // the version that enters, if any
	OldDigest manifest.Digest
	NewDigest manifest.Digest
}

// String words the change, as in "updated foo 1.0.0 -> 1.1.0".
func (c Change) String() string {
	switch {
	case c.From == "":
		return fmt.Sprintf("locked %s %s", c.Name, c.To)
	case c.To == "":
		return fmt.Sprintf("dropped %s %s", c.Name, c.From)
	case c.OldDigest == c.NewDigest:
		return fmt.Sprintf("relocked %s %s", c.Name, c.To)
	case c.From == c.To:
		return fmt.Sprintf("changed %s %s, digest %.14s... -> %.14s...", c.Name, c.To, c.OldDigest, c.NewDigest)
	}
	verb := "updated"
	if from, to := parseVersion(c.From), parseVersion(c.To); from != nil && to != nil && to.LessThan(from) {
		verb = "downgraded"
	}
	return fmt.Sprintf("%s %s %s -> %s", verb, c.Name, c.From, c.To)
}

// changes pairs, for each name, the packages that leave with those that enter.
func changes(before, after []lockfile.Entry) (list []Change) {
	leaving, entering := absentFrom(after, before), absentFrom(before, after)
	names := slices.AppendSeq(slices.Collect(maps.Keys(leaving)), maps.Keys(entering))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		for i := range max(len(leaving[name]), len(entering[name])) {
			change := Change{Name: name}
			if i < len(leaving[name]) {
				change.From, change.OldDigest = leaving[name][i].Version, leaving[name][i].Digest
			}
			if i < len(entering[name]) {
				change.To, change.NewDigest = entering[name][i].Version, entering[name][i].Digest
			}
			list = append(list, change)
		}
	}
	return append(list, relocked(before, after)...)
}

// relocked finds the packages that stay in the lock under another entry, as when only a pin still leads to one.
func relocked(before, after []lockfile.Entry) (list []Change) {
	old := map[manifest.Digest]lockfile.Entry{}
	for _, e := range before {
		old[e.Digest] = e
	}
	for _, e := range after {
		if was, stays := old[e.Digest]; stays && !bytes.Equal(lockfile.Encode([]lockfile.Entry{was}), lockfile.Encode([]lockfile.Entry{e})) {
			list = append(list, Change{Name: e.Name, From: was.Version, To: e.Version, OldDigest: e.Digest, NewDigest: e.Digest})
		}
	}
	return list
}

// absentFrom returns, by name, the entries whose digests others lack.
func absentFrom(others, entries []lockfile.Entry) map[string][]lockfile.Entry {
	present := map[manifest.Digest]bool{}
	for _, e := range others {
		present[e.Digest] = true
	}
	absent := map[string][]lockfile.Entry{}
	for _, e := range entries {
		if !present[e.Digest] {
			absent[e.Name] = append(absent[e.Name], e)
		}
	}
	return absent
}
