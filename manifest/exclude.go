package manifest

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

// These bound the cost of matching, since every pattern is tried on every file.
const (
	maxExcludePatterns     = 256
	maxExcludePatternBytes = 256
	maxDoubleStars         = 3
)

// Excludes reports whether a pattern of [extras] exclude matches a file or folder,
// given by its slash-separated path from etc/. As in .gitignore, a pattern with no
// slash matches a name at any depth, any other matches from etc/, and one that
// ends in a slash matches only folders. A pattern may also start with "etc/".
func (m *Manifest) Excludes(path string, isFolder bool) bool {
	name := path[strings.LastIndexByte(path, '/')+1:]
	return slices.ContainsFunc(m.Exclude, func(pattern string) bool {
		pattern, onlyFolders := strings.CutSuffix(pattern, "/")
		switch {
		case onlyFolders && !isFolder:
			return false
		case !strings.Contains(pattern, "/"):
			return doublestar.MatchUnvalidated(pattern, name)
		}
		pattern = strings.TrimPrefix(strings.TrimPrefix(pattern, "./"), "/")
		return doublestar.MatchUnvalidated(pattern, path) || strings.HasPrefix(pattern, "etc/") && doublestar.MatchUnvalidated(pattern, "etc/"+path)
	})
}

func (p *parser) readExclude(node *tomltree.Node) []string {
	patterns := p.texts(node, checkExcludePattern)
	if len(patterns) > maxExcludePatterns {
		p.check(node.KeyAt, fmt.Errorf("a package can have at most %d patterns to exclude", maxExcludePatterns))
	}
	return patterns
}

func checkExcludePattern(pattern string) error {
	switch {
	case strings.Trim(pattern, "/") == "":
		return errors.New("the pattern is empty")
	case len(pattern) > maxExcludePatternBytes:
		return fmt.Errorf("the pattern is longer than %d bytes", maxExcludePatternBytes)
	case strings.Count(pattern, "**") > maxDoubleStars:
		return fmt.Errorf(`the pattern has "**" more than %d times`, maxDoubleStars)
	case strings.Contains(pattern, `\`):
		return advise(errors.New("the pattern holds a backslash"), `separate folders with "/" on every system`)
	case strings.HasPrefix(pattern, "!"):
		return errors.New(`a pattern cannot start with "!": nothing that is excluded can be brought back`)
	case strings.ContainsAny(pattern, "{}"):
		return advise(errors.New("the pattern holds a brace"), "write one pattern for each alternative")
	case slices.Contains(strings.Split(pattern, "/"), ".."):
		return errors.New(`the pattern has a ".." part, and only what is under etc/ can be excluded`)
	case !doublestar.ValidatePattern(pattern):
		return fmt.Errorf(`%q is not a pattern: a "[" is not closed`, pattern)
	}
	return nil
}
