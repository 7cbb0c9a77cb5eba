package ingest

import (
	"slices"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
	"github.com/midenpkg/midenpkg/plugins"
)

// What happens when an entry's path is taken already.

func duplicate(path string) *Issue {
	return newIssue(codeDuplicateName, path, "an earlier entry has this path").inZip(zipDuplicate).
		curedBy(cureCompat).hint("pass --compat to let the last one win")
}

// changesNothing reports whether a link only says again what stands at its
// path. `find | tar -T -` writes many such entries.
func (r *profileRules) changesNothing(existing node, path string, entry *plugins.Entry) bool {
	if entry.Type == plugins.Symlink {
		return existing.isSymlink() && r.links[existing.index].target == r.linkTarget(entry.Link)
	}
	if entry.Type != plugins.HardLink || existing.isFolder() {
		return false
	}
	target, violation := r.paths.Apply(entry.Link, false)
	if violation != pathpolicy.None {
		return false
	}
	original := r.nodes[target.Clean]
	if existing.kind == storedFile && original.kind == storedFile {
		return r.result.Entries[existing.index].origin == r.result.Entries[original.index].origin
	}
	return target.Clean == path
}

// vacate frees a path for a later entry, or returns refusal if the first one must stand.
func (r *profileRules) vacate(path string, refusal *Issue) error {
	existing := r.nodes[path]
	switch {
	case existing.hasChildren || path == "":
		return refusal.curedBy(cureNone).hint("a folder with entries cannot give way to a file or a link; make the archive again")
	case !r.options.Compat:
		return refusal
	}
	delete(r.nodes, path)
	switch existing.kind {
	case storedFile:
		r.result.Entries[existing.index].replaced = true
		r.skip(r.result.Entries[existing.index].Path, "a file that a later entry replaces")
	case pendingLink:
		r.links[existing.index].replaced = true
		r.skip(path, "a symlink that a later entry replaces")
		return nil
	case impliedFolder, storedFolder:
		r.skip(path, "an empty folder that a later entry replaces")
	default:
		return nil
	}
	return r.out.remove(path)
}

func (r *profileRules) dropReplaced() {
	r.result.Entries = slices.DeleteFunc(r.result.Entries, func(e Entry) bool { return e.replaced })
}
