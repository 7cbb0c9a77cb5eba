// Package dot quotes text for Graphviz, so that a name from a package is drawn
// as it is and can add nothing to the graph.
package dot

import (
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// MaxLineRunes caps one line of a label. Graphviz cannot lay out a node that is
// a few thousand characters wide.
const MaxLineRunes = 120

// Label returns lines as one quoted string, for a label attribute that centres
// them. It shortens long lines, so nodes need identifiers of their own, such as n1.
func Label(lines ...string) string {
	return `"` + strings.Join(escape(lines), `\n`) + `"`
}

// LeftLabel is like [Label] but aligns the lines on the left.
func LeftLabel(lines ...string) string {
	return `"` + strings.Join(escape(lines), `\l`) + `\l"`
}

func escape(lines []string) []string {
	// Graphviz expands \N and the like, and HTML entities, even between quotes.
	// It copies the two noncharacters into SVG, where XML forbids them.
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`, "\ufffe", `\\ufffe`, "\uffff", `\\uffff`)
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = escaper.Replace(shorten(safetext.Line(line)))
	}
	return escaped
}

// shorten keeps both ends, since paths differ at either.
func shorten(line string) string {
	runes := []rune(line)
	if len(runes) <= MaxLineRunes {
		return line
	}
	const half = MaxLineRunes / 2
	return string(runes[:half-1]) + "…" + string(runes[len(runes)-half:])
}
