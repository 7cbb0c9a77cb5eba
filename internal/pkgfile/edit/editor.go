package edit

import (
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
	"github.com/midenpkg/midenpkg/manifest"
)

// An editor changes TOML text that ends in a newline. It parses the text again
// after each change, so no position is ever stale.
type editor struct{ *tomltree.Document }

func (e *editor) load(text string) { e.Document, _ = tomltree.Parse(manifest.FileName, text) }

func (e *editor) replace(at tomltree.Span, text string) {
	e.load(e.Source.Text[:at.Start] + text + e.Source.Text[at.End:])
}

func (e *editor) insert(at int, text string) { e.replace(tomltree.Span{Start: at, End: at}, text) }

func (e *editor) lineStart(at int) int { return strings.LastIndexByte(e.Source.Text[:at], '\n') + 1 }
func (e *editor) lineEnd(at int) int   { return at + strings.IndexByte(e.Source.Text[at:], '\n') + 1 }
func (e *editor) indent(at int) string { return e.Source.Text[e.lineStart(at):at] }

func (e *editor) statementsUnder(path ...string) (found []tomltree.Statement) {
	for _, s := range e.Statements {
		if len(s.Path) >= len(path) && slices.Equal(s.Path[:len(path)], path) {
			found = append(found, s)
		}
	}
	return found
}

// insertAfter adds a pair in the manner of its sibling: within the same braces, or on a new line.
func (e *editor) insertAfter(sibling tomltree.Statement, path []string, value string) {
	var keys []string
	for _, key := range path[sibling.Scope:] {
		keys = append(keys, tomltree.QuoteKey(key))
	}
	pair := strings.Join(keys, ".") + " = " + value
	if sibling.Inline {
		e.insert(sibling.At.End, ", "+pair)
	} else {
		e.insert(e.lineEnd(sibling.At.End), e.indent(sibling.At.Start)+pair+"\n")
	}
}

// remove deletes all that is under path, last first so that a header outlasts its keys.
func (e *editor) remove(path ...string) {
	for found := e.statementsUnder(path...); len(found) > 0; found = e.statementsUnder(path...) {
		if last := found[len(found)-1]; last.Inline {
			e.removeInline(last.At)
		} else {
			e.removeLines(last)
		}
	}
}

func (e *editor) removeLines(s tomltree.Statement) {
	text, at := e.Source.Text, tomltree.Span{Start: e.lineStart(s.At.Start), End: e.lineEnd(s.At.End)}
	// A table takes with it the blank line that set it apart.
	if s.Header && strings.HasSuffix(text[:at.Start], "\n\n") && (at.End == len(text) || text[at.End] == '\n') {
		at.Start--
	}
	e.replace(at, "")
}

// removeInline deletes a pair between braces, and one comma with it.
func (e *editor) removeInline(at tomltree.Span) {
	text := e.Source.Text
	after := strings.TrimLeft(text[at.End:], " \t\n")
	for strings.HasPrefix(after, "#") {
		_, after, _ = strings.Cut(after, "\n")
		after = strings.TrimLeft(after, " \t\n")
	}
	before := strings.TrimRight(text[:at.Start], " \t")
	if rest, hasComma := strings.CutPrefix(after, ","); hasComma {
		between := text[at.End : len(text)-len(after)]
		e.load(text[:at.Start] + between + strings.TrimLeft(rest, " \t"))
	} else {
		e.load(strings.TrimSuffix(before, ",") + text[at.End:])
	}
	if start := len(before); strings.HasSuffix(before, "\n") && strings.TrimSpace(e.Source.Text[start:e.lineEnd(start)]) == "" {
		e.replace(tomltree.Span{Start: start, End: e.lineEnd(start)}, "")
	}
}
