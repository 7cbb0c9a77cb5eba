package disk

import "strings"

// maxOpenFolders bounds the handles that one cursor holds, however deep a tree is.
const maxOpenFolders = 24

// A cursor keeps the folders along the last path open. Archives list
// neighbours together, so most files need no folder opened at all.
type cursor struct {
	root folder
	open []openFolder // each lies below the one before
}

type openFolder struct {
	folder
	prefix string // its path and a slash
}

// seek returns the folder that holds path, valid until the next call, and the name in it.
func (c *cursor) seek(path string) (parent folder, name string, err error) {
	for len(c.open) > 0 && !strings.HasPrefix(path, c.open[len(c.open)-1].prefix) {
		c.pop()
	}
	at := openFolder{folder: c.root}
	if len(c.open) > 0 {
		at = c.open[len(c.open)-1]
	}
	for {
		name, rest, deeper := strings.Cut(path[len(at.prefix):], "/")
		if !deeper {
			return at.folder, name, nil
		}
		child, err := at.enter(name)
		if err != nil {
			return at.folder, "", err
		}
		if len(c.open) == maxOpenFolders {
			c.pop()
		}
		at = openFolder{child, path[:len(path)-len(rest)]}
		c.open = append(c.open, at)
	}
}

func (c *cursor) pop() {
	c.open[len(c.open)-1].close()
	c.open = c.open[:len(c.open)-1]
}

func (c *cursor) close() {
	for len(c.open) > 0 {
		c.pop()
	}
}
