package ingest

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
)

// maxLinkHops is how many links the path of a copy may lead through, as in os.Root.
const maxLinkHops = 8

// A linkCopier turns symbolic links into copies. It resolves them among the
// archive's own entries, and never asks the disk.
type linkCopier struct {
	*profileRules
	stored   map[string]node     // the nodes before any copy
	children map[string][]string // paths, by folder
}

func newLinkCopier(r *profileRules) *linkCopier {
	c := &linkCopier{r, maps.Clone(r.nodes), map[string][]string{}}
	for _, name := range slices.Sorted(maps.Keys(c.stored))[1:] { // the first is the root
		c.children[parentOf(name)] = append(c.children[parentOf(name)], name)
	}
	return c
}

func (c *linkCopier) copyLink(link symlink) error {
	return c.copy(link.path.Clean, link.path.Clean, nil)
}

// copy puts at destination what the stored path from leads to. Inside are the
// folders that are being copied.
func (c *linkCopier) copy(destination, from string, inside []string) error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	to, err := c.checkName(destination, false)
	if err != nil {
		return err
	}
	if err := c.countName(len(destination)); err != nil {
		return err
	}
	hops := maxLinkHops
	original, found := c.resolve(parentOf(from), path.Base(from), &hops)
	switch {
	case hops < 0:
		c.skip(destination, fmt.Sprintf("a symlink that leads in a circle, or through more than %d links", maxLinkHops))
		return c.countOther(destination)
	case !found:
		c.skip(destination, "a symlink that leads to nothing in the archive")
		return c.countOther(destination)
	case c.stored[original].kind == storedFile:
		return c.addCopy(to, original)
	case original == "" || strings.HasPrefix(from, original+"/") || slices.Contains(inside, original):
		c.skip(destination, "a symlink back to a folder above it")
		return c.countOther(destination)
	}
	if err := c.makeFolder(destination, node{kind: storedFolder}, fs.ModePerm); err != nil {
		return err
	}
	for _, child := range c.children[original] {
		if c.stored[child].kind == leftOut {
			continue
		}
		if err := c.copy(destination+child[len(original):], child, append(inside, original)); err != nil {
			return err
		}
	}
	return nil
}

// resolve follows a relative path from the folder at, to a stored file or folder.
func (c *linkCopier) resolve(at, relative string, hops *int) (string, bool) {
	if relative == "" || relative[0] == '/' {
		return "", false
	}
	for name := range strings.SplitSeq(relative, "/") {
		if !c.stored[at].isFolder() || name == ".." && at == "" {
			return "", false
		}
		switch name {
		case "", ".":
		case "..":
			at = parentOf(at)
		default:
			at = strings.TrimPrefix(at+"/"+name, "/")
		}
		c.names += int64(len(at)) // so that the cap on names bounds this work too
		if next := c.stored[at]; next.kind == pendingLink {
			*hops--
			if *hops < 0 {
				return "", false
			}
			var found bool
			if at, found = c.resolve(parentOf(at), c.links[next.index].target, hops); !found {
				return "", false
			}
		}
	}
	return at, c.stored[at].isFolder() || c.stored[at].kind == storedFile
}
