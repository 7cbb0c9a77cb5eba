package ingest

import (
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/plugins"
)

// profileRules are those of Archive v1: names by a profile, and one entry for each path.
type profileRules struct {
	*job
	caps
	out   sink
	paths pathpolicy.Policy

	nodes      map[string]node // by clean path
	lastFolder string          // known to be in nodes, and to have children
	links      []symlink

	warned map[string]bool
}

// A node is what stands at a path.
type node struct {
	kind        nodeKind
	hasChildren bool
	index       int32 // in the result's entries for a file, in links for a symlink
}

type nodeKind uint8

const (
	absent nodeKind = iota
	impliedFolder
	storedFolder
	storedFile
	pendingLink // a symlink that is to be kept or copied
	skippedLink
	leftOut
)

func (n node) isFolder() bool  { return n.kind == impliedFolder || n.kind == storedFolder }
func (n node) isSymlink() bool { return n.kind == pendingLink || n.kind == skippedLink }

func newProfileRules(j *job, out sink) *profileRules {
	r := &profileRules{
		job: j, caps: newCaps(j), out: out, paths: j.profile.Paths,
		nodes: map[string]node{"": {kind: impliedFolder}}, warned: map[string]bool{},
	}
	if j.options.Compat {
		r.paths = j.compatPolicy()
	}
	return r
}

// warnOnce keeps only the first warning of each format.
func (r *profileRules) warnOnce(format string, args ...any) {
	if !r.warned[format] {
		r.warned[format] = true
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf(format, args...))
	}
}

func (r *profileRules) add(entry *plugins.Entry, content io.Reader) (err error) {
	r.sent += int64(len(entry.Name) + len(entry.Link))
	if entry.Features&plugins.Sparse == 0 {
		r.sent += entry.Size
	}
	if entry.Name, err = r.decode(entry.Name, entry.Features); err != nil {
		return err
	}
	if entry.Link, err = r.decode(entry.Link, entry.Features); err != nil {
		return err
	}
	// Old Windows tools end a folder's name in a backslash, and mark it in no other way.
	isFolder := entry.Type == plugins.Directory ||
		entry.Type == plugins.File && entry.Size == 0 && !r.paths.KeepBackslash && strings.HasSuffix(entry.Name, `\`)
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
	if existing := r.nodes[path.Clean]; existing.kind != absent {
		if !r.isStrict() && r.changesNothing(existing, path.Clean, entry) {
			return r.countOther(path.Shown)
		}
		if err := r.vacate(path.Clean, duplicate(path.Shown)); err != nil {
			return err
		}
	}
	switch entry.Type {
	case plugins.File:
		e, err := r.addFile(path, Entry{Size: entry.Size, Mode: entry.Mode, private: private, origin: int32(len(r.result.Entries))})
		if err != nil {
			return err
		}
		return r.out.write(path.Clean, e, content)
	case plugins.HardLink:
		return r.addHardLink(path, entry.Link)
	}
	return r.addSpecial(path, entry)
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
	r.longestLink = max(r.longestLink, int64(len(entry.Link)))
	return r.countName(len(entry.Name) + len(entry.Link))
}

func (r *profileRules) addFolder(path pathpolicy.Path, mode fs.FileMode) error {
	isZip := r.result.Format == formatZip
	if isZip {
		if err := r.countEntry(path.Shown); err != nil {
			return err
		}
	}
	switch existing := r.nodes[path.Clean]; {
	case existing.kind == storedFolder && !r.isStrict():
		return r.countOther(path.Shown)
	case existing.kind == storedFolder && isZip: // appending to a tar repeats folders, so there the contract allows it
		return duplicate(path.Shown)
	case existing.isFolder():
		existing.kind = storedFolder
		r.nodes[path.Clean] = existing
		return nil
	case existing.kind != absent:
		if err := r.vacate(path.Clean, duplicate(path.Shown)); err != nil {
			return err
		}
	}
	if err := r.makeParents(path); err != nil {
		return err
	}
	return r.makeFolder(path.Clean, node{kind: storedFolder}, mode)
}

func (r *profileRules) makeFolder(path string, folder node, mode fs.FileMode) error {
	if err := r.countOther(path); err != nil {
		return err
	}
	r.nodes[path] = folder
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
	at := parent
	for ; !r.nodes[at].isFolder(); at = parentOf(at) {
		if r.nodes[at].kind == storedFile {
			refusal := duplicate(path.Shown)
			refusal.Message = fmt.Sprintf("it needs a folder where %.200q is a file", at)
			if err := r.vacate(at, refusal); err != nil {
				return err
			}
		}
		missing = append(missing, at)
	}
	r.nodes[at] = node{kind: r.nodes[at].kind, hasChildren: true}
	for _, folder := range slices.Backward(missing) {
		if err := r.makeFolder(folder, node{kind: impliedFolder, hasChildren: true}, fs.ModePerm); err != nil {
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
	r.nodes[path.Clean] = node{kind: storedFile, index: int32(index)}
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
	target, violation := r.paths.Apply(link, false)
	if violation != pathpolicy.None {
		issue := r.pathIssue(link, false, violation)
		issue.Path, issue.Message = path.Shown, "as the target of this hard link, "+issue.Message
		return issue
	}
	switch original := r.nodes[target.Clean]; original.kind {
	case storedFile:
		if !r.options.Compat || !strings.HasPrefix(path.Clean, target.Clean+"/") { // or its folder would replace the original
			return r.addCopy(path, target.Clean)
		}
	case pendingLink:
		return r.addSpecial(path, &plugins.Entry{Type: plugins.Symlink, Link: r.links[original.index].target})
	case skippedLink, leftOut:
		return r.addSpecial(path, &plugins.Entry{Type: plugins.HardLink, Link: link})
	}
	return newIssue(codeInvalidArchive, path.Shown, "a hard link to %.200q, which is no earlier file of the archive", link).
		hint("make the archive again with `tar --hard-dereference`")
}

// addSpecial takes an entry that is neither a file nor a folder.
func (r *profileRules) addSpecial(path pathpolicy.Path, entry *plugins.Entry) error {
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
	if entry.Type != plugins.Symlink {
		r.nodes[path.Clean] = node{kind: leftOut}
		r.skip(path.Shown, what)
		return nil
	}
	target := what[len(what)-len(entry.Link):] // so that its bytes are held once
	link := node{kind: pendingLink, index: int32(len(r.links))}
	r.links = append(r.links, symlink{path: path, target: r.linkTarget(target)})
	if r.options.Links != SkipLinks {
		r.nodes[path.Clean] = link
		return r.makeParents(path)
	}
	link.kind = skippedLink
	r.nodes[path.Clean] = link
	r.result.SkippedSymlinks++
	r.skip(path.Shown, what)
	return nil
}

// linkTarget has backslashes separate folders wherever the system or [Options.Compat] does.
func (r *profileRules) linkTarget(stored string) string {
	if r.options.Compat && !r.paths.KeepBackslash {
		return strings.ReplaceAll(stored, `\`, "/")
	}
	return filepath.ToSlash(stored)
}

func (r *profileRules) finish(inflated int64) error {
	if err := r.finishLinks(); err != nil {
		return err
	}
	r.dropReplaced()
	r.noteUse(inflated)
	return nil
}
