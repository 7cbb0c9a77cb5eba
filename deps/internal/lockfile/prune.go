package lockfile

import (
	"slices"

	"github.com/midenpkg/midenpkg/manifest"
)

// Prune returns the entries that the dependencies of a manifest still lead to.
func Prune(entries []Entry, dependencies []manifest.Dependency) []Entry {
	byDigest, byName := map[manifest.Digest]*Entry{}, map[string][]*Entry{}
	for i := range entries {
		e := &entries[i]
		byDigest[e.Digest], byName[e.Name] = e, append(byName[e.Name], e)
	}
	// What an embedded package needs lies beside it, so its dependencies are not followed.
	kept, followed, shared := map[*Entry]bool{}, map[*Entry]bool{}, map[*Entry]bool{}
	var keep func(*Entry)
	keep = func(e *Entry) {
		if e != nil && !kept[e] {
			kept[e] = true
			for _, digest := range e.Embeds {
				keep(byDigest[digest])
			}
		}
	}
	for queue := slices.Clone(dependencies); len(queue) > 0; queue = queue[1:] {
		d := queue[0]
		for _, e := range byName[d.Name] {
			if !e.answers(d) {
				continue
			}
			keep(e)
			shared[e] = shared[e] || d.Path == "" && d.Digest == nil
			if !followed[e] {
				followed[e], queue = true, append(queue, e.Dependencies...)
			}
		}
	}

	var pruned []Entry
	for i, e := range entries {
		e.PinnedOnly, e.NestedOnly = !shared[&entries[i]], !followed[&entries[i]]
		if kept[&entries[i]] {
			pruned = append(pruned, e)
		}
	}
	return pruned
}

// answers reports whether e is the package locked for d, which has its name.
func (e *Entry) answers(d manifest.Dependency) bool {
	switch {
	case e.NestedOnly, d.Provided:
		return false
	case d.Path != "":
		return e.FromPath
	case d.Digest != nil:
		return e.Digest == *d.Digest
	}
	return !e.PinnedOnly
}
