package ingest

import (
	"io"
	"io/fs"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/plugins"
)

// profileRules are those of Archive v1: names by a profile, and one entry for each path.
type profileRules struct {
	*job
	caps
	out sink

	nodes      map[string]node // by clean path
	lastFolder string          // known to be in nodes
	links      []symlink       // only with copyLinks
}

// A node is what stands at a path.
type node struct {
	kind  nodeKind
	index int32 // in the result's entries for a file, in links for a link
}

type nodeKind uint8

const (
	absent nodeKind = iota
	impliedFolder
	storedFolder
	storedFile
	keptLink
	leftOut
)

func (n node) isFolder() bool { return n.kind == impliedFolder || n.kind == storedFolder }

func newProfileRules(j *job, out sink) *profileRules {
	return &profileRules{job: j, caps: newCaps(j), out: out, nodes: map[string]node{"": {kind: impliedFolder}}}
}

func (r *profileRules) add(entry *plugins.Entry, content io.Reader) error {
	// Old Windows tools end a folder's name in a backslash, and mark it in no other way.
	isFolder := entry.Type == plugins.Directory ||
		entry.Type == plugins.File && entry.Size == 0 && strings.HasSuffix(entry.Name, `\`)
	path, err := r.checkName(entry.Name, isFolder)
	if err != nil {
		return err
	}
	if err := r.checkHeader(entry, path); err != nil {
		return err
	}
	private := entry.Features&plugins.NoPermissions != 0
	if isFolder {
		return r.addFolder(path, folderPermissions(entry.Mode, private))
	}
	if r.nodes[path.Clean].kind != absent {
		return duplicate(path.Shown)
	}
	switch entry.Type {
	case plugins.File:
		e, err := r.addFile(path, Entry{Size: entry.Size, Mode: entry.Mode, private: private})
		if err != nil {
			return err
		}
		return r.out.write(path.Clean, e, content)
	case plugins.HardLink:
		return r.addHardLink(path, entry.Link)
	}
	return r.leaveOut(path, entry)
}

func (r *profileRules) checkHeader(entry *plugins.Entry, path pathpolicy.Path) error {
	forbidden := func(what, option string) error {
		return newIssue(codeInvalidArchive, path.Shown, "the entry has %s, and the profile sets %s to false", what, option).
			hint("make the archive with `tar --format=ustar`, or use another profile")
	}
	switch {
	case entry.Features&plugins.PAX != 0 && !r.profile.AllowPAX:
		return forbidden("a PAX header", "tar_allow_pax")
	case entry.Features&plugins.GNULongName != 0 && !r.profile.AllowGNULongName:
		return forbidden("a GNU long name", "tar_allow_gnu_longname")
	case entry.Link != "" && int64(len(entry.Link)) > r.limits[profile.MaxLinkBytes]:
		return r.overLimit(codePathPolicy+uint32(pathpolicy.PathTooLong), path.Shown, profile.MaxLinkBytes, "the link's target has %d bytes", len(entry.Link))
	}
	return r.countName(len(entry.Name) + len(entry.Link))
}

func duplicate(path string) *Issue {
	return newIssue(codeDuplicateName, path, "an earlier entry has this path").inZip(zipDuplicate)
}

func (r *profileRules) addFolder(path pathpolicy.Path, mode fs.FileMode) error {
	isZip := r.result.Format == formatZip
	if isZip {
		if err := r.countEntry(path.Shown); err != nil {
			return err
		}
	}
	switch existing := r.nodes[path.Clean]; {
	case existing.kind == absent:
		if err := r.makeParents(path); err != nil {
			return err
		}
		return r.makeFolder(path.Clean, storedFolder, mode)
	case !existing.isFolder(), isZip && existing.kind == storedFolder: // appending to a tar repeats folders, harmlessly
		return duplicate(path.Shown)
	}
	r.nodes[path.Clean] = node{kind: storedFolder}
	return nil
}

func (r *profileRules) makeFolder(path string, kind nodeKind, mode fs.FileMode) error {
	if err := r.countOther(path); err != nil {
		return err
	}
	r.nodes[path] = node{kind: kind}
	return r.out.mkdir(path, mode)
}

func parentOf(path string) string { return path[:max(strings.LastIndexByte(path, '/'), 0)] }

// makeParents makes the folders that path implies. One that takes the place of
// a link is a real folder, so nothing is ever written through a link.
func (r *profileRules) makeParents(path pathpolicy.Path) error {
	parent := parentOf(path.Clean)
	if parent == r.lastFolder {
		return nil
	}
	var missing []string
	for at := parent; !r.nodes[at].isFolder(); at = parentOf(at) {
		if r.nodes[at].kind == storedFile {
			return newIssue(codeDuplicateName, path.Shown, "it needs a folder where %.200q is a file", at).inZip(zipDuplicate)
		}
		missing = append(missing, at)
	}
	for i := len(missing) - 1; i >= 0; i-- {
		if err := r.makeFolder(missing[i], impliedFolder, fs.ModePerm); err != nil {
			return err
		}
	}
	r.lastFolder = parent
	return nil
}

// addFile counts and lists a file. The pointer is valid until the next call.
func (r *profileRules) addFile(path pathpolicy.Path, e Entry) (*Entry, error) {
	if err := r.countEntry(path.Shown); err != nil {
		return nil, err
	}
	if err := r.countBytes(path.Shown, e.Size); err != nil {
		return nil, err
	}
	if err := r.makeParents(path); err != nil {
		return nil, err
	}
	e.Path = path.Shown
	index := len(r.result.Entries)
	r.nodes[path.Clean] = node{storedFile, int32(index)}
	r.result.Entries = append(r.result.Entries, e)
	return &r.result.Entries[index], nil
}

func (r *profileRules) addCopy(path pathpolicy.Path, original string) error {
	e, err := r.addFile(path, r.result.Entries[r.nodes[original].index])
	if err != nil {
		return err
	}
	return r.out.repeat(path.Clean, e, original)
}

func (r *profileRules) addHardLink(path pathpolicy.Path, link string) error {
	target, violation := r.profile.Paths.Apply(link, false)
	if violation != pathpolicy.None {
		issue := r.pathIssue(path.Shown, violation)
		issue.Message = "as the target of this hard link, " + issue.Message
		return issue
	}
	switch original := r.nodes[target.Clean]; original.kind {
	case storedFile:
		return r.addCopy(path, target.Clean)
	case keptLink:
		return r.leaveOut(path, &plugins.Entry{Type: plugins.Symlink, Link: r.links[original.index].target})
	case leftOut:
		return r.leaveOut(path, &plugins.Entry{Type: plugins.HardLink, Link: link})
	}
	return newIssue(codeInvalidArchive, path.Shown, "a hard link to %.200q, which is no earlier file of the archive", link).
		hint("make the archive again with `tar --hard-dereference`")
}

func (r *profileRules) leaveOut(path pathpolicy.Path, entry *plugins.Entry) error {
	what := "a " + entry.Type.String()
	if entry.Link != "" {
		what += " to " + entry.Link
	}
	if r.options.DenyLinks {
		return newIssue(codeSymlinkDenied, path.Shown, "it is %s", what)
	}
	if err := r.countOther(path.Shown); err != nil {
		return err
	}
	if r.copyLinks && entry.Type == plugins.Symlink {
		r.nodes[path.Clean] = node{keptLink, int32(len(r.links))}
		r.links = append(r.links, symlink{path, entry.Link})
		return r.makeParents(path)
	}
	r.nodes[path.Clean] = node{kind: leftOut}
	r.skip(path.Shown, what)
	return nil
}

func (r *profileRules) finish() error { return r.copyKeptLinks() }

func (r *profileRules) checkName(name string, isFolder bool) (pathpolicy.Path, error) {
	path, violation := r.profile.Paths.Apply(name, isFolder)
	if violation != pathpolicy.None {
		return path, r.pathIssue(name, violation)
	}
	return path, nil
}

func (r *profileRules) pathIssue(name string, violation pathpolicy.Violation) *Issue {
	issue := newIssue(codePathPolicy+uint32(violation), name, "the path %s", r.profile.Paths.Describe(violation))
	switch violation {
	case pathpolicy.NotUTF8, pathpolicy.Backslash:
		if r.result.Format == formatZip {
			return issue.hint("old Windows tools write such names; read them with --profile %s", profile.CompatID)
		}
	case pathpolicy.Absolute, pathpolicy.Parent:
		return issue.hint("make the archive again from inside its top folder, with relative names")
	}
	return issue
}
