package tomltree

import (
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// MaxParts caps the elements, inner tables and dotted parts of one statement.
// The parser holds a statement whole, at some hundred bytes for each. A
// manifest with all its segments in one inline table has half as many.
const MaxParts = 1 << 19

// CheckParts reports the first statement with more than MaxParts, before a parser is let at it.
func CheckParts(source *diag.Source) *diag.Diagnostic {
	text := source.Text
	if len(text) <= MaxParts {
		return nil
	}
	start, depth, parts := 0, 0, 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"', '\'':
			i += stringLength(text[i:]) - 1
		case '#':
			comment, _, _ := strings.Cut(text[i:], "\n")
			i += len(comment) - 1
		case '[', '{':
			depth, parts = depth+1, parts+1
		case ']', '}':
			depth--
		case ',', '.':
			parts++
		case '\n':
			if depth <= 0 {
				start, depth, parts = i+1, 0, 0
			}
		}
		if parts > MaxParts {
			return source.At(start, 1, "this statement has more than %d parts, or is never closed", MaxParts)
		}
	}
	return nil
}

// stringLength measures the string with which text begins. One that is not closed ends with its line.
func stringLength(text string) int {
	quote := text[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text, triple) {
		quote = triple
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case text[i] == '\n' && len(quote) == 1:
			return i
		case strings.HasPrefix(text[i:], quote) && len(quote) == 1:
			return i + 1
		case strings.HasPrefix(text[i:], quote): // its content may end in quotes too
			return len(text) - len(strings.TrimLeft(text[i:], quote))
		}
	}
	return len(text)
}
