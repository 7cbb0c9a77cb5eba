package ingest

import (
	"errors"
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/midenpkg/midenpkg/ingest/internal/pathpolicy"
)

// Symbolic links wait until every other entry is in place. So nothing is ever
// written through one, and each is judged on the finished tree.

// A LinkMode says what becomes of an archive's symbolic links.
type LinkMode uint8

// The modes. Each lists in [Result.Skipped] the links that it leaves out.
const (
	// SkipLinks leaves all of them out.
	SkipLinks LinkMode = iota
	// KeepLinks makes those that stay inside the target, whether or not they lead to anything.
	KeepLinks
	// CopyLinks writes a copy of the file or folder that each leads to in the archive.
	CopyLinks
)

// maxKeptLinkHops is how many links one path may lead through, as on Linux.
const maxKeptLinkHops = 40

type symlink struct {
	path     pathpolicy.Path
	target   string
	replaced bool
}

func (r *profileRules) finishLinks() error {
	if r.options.Links == SkipLinks || len(r.links) == 0 {
		return nil
	}
	finish := r.keepLink
	if r.options.Links == CopyLinks {
		finish = newLinkCopier(r).copyLink
	}
	var standing []symlink
	for _, link := range r.links {
		if link.replaced {
			continue
		}
		if r.nodes[link.path.Clean].kind == pendingLink {
			standing = append(standing, link)
		} else {
			r.skip(link.path.Shown, "a symlink to "+link.target+", where later entries need a folder")
		}
	}
	for _, link := range standing {
		if err := finish(link); err != nil {
			return err
		}
	}
	return nil
}

func (r *profileRules) keepLink(link symlink) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	walk := linkWalk{profileRules: r, at: parentOf(link.path.Clean), hops: maxKeptLinkHops}
	if reason := walk.follow(link.target); reason != nil {
		r.skip(link.path.Shown, "a symlink to "+link.target+", which "+reason.Error())
		return r.countName(0)
	}
	if err := r.countName(0); err != nil {
		return err
	}
	r.result.Links = append(r.result.Links, Link{link.path.Shown, link.target})
	return r.out.symlink(link.path.Clean, link.target)
}

// The reasons that a link is not kept.
var (
	errLeadsOutside = errors.New("leads outside the target")
	errNoTarget     = errors.New("is no path")
	errCircle       = errors.New("leads in a circle, or through too many links")
	// Whoever makes that name later, as a link, would decide where ".." leads.
	errUnsure = errors.New(`goes back with ".." from a folder that does not exist`)
)

// A linkWalk follows a link as the system will, through the archive's entries
// and through what the target holds already.
type linkWalk struct {
	*profileRules
	at       string // a folder, with no link on the way to it
	dangling bool   // the walk has left at, for a name that is no folder
	hops     int
}

func (w *linkWalk) follow(target string) error {
	w.hops--
	switch {
	case w.hops < 0:
		return errCircle
	case target == "" || strings.Contains(target, "\x00"):
		return errNoTarget
	case target[0] == '/', runtime.GOOS == "windows" && !filepath.IsLocal(path.Join(w.at, target)): // Windows takes ".." by the letter
		return errLeadsOutside
	}
	for name := range strings.SplitSeq(target, "/") {
		if err := w.step(name); err != nil {
			return err
		}
	}
	return nil
}

func (w *linkWalk) step(name string) error {
	switch {
	case name == ".." && w.dangling:
		return errUnsure
	case name == ".." && w.at == "":
		return errLeadsOutside
	case name == "..":
		w.at = parentOf(w.at)
		return nil
	case name == "" || name == "." || w.dangling:
		return nil
	}
	next := strings.TrimPrefix(w.at+"/"+name, "/")
	w.names += int64(len(next)) // so that the cap on names bounds this work too
	entry := w.nodes[next]
	isFolder, target := entry.isFolder(), ""
	switch entry.kind {
	case pendingLink:
		return w.follow(w.links[entry.index].target)
	case absent, leftOut, skippedLink:
		isFolder, target = w.out.lookUp(next)
	}
	switch {
	case target != "":
		return w.follow(target)
	case isFolder:
		w.at = next
	default:
		w.dangling = true
	}
	return nil
}
