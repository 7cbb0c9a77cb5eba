package syntax

import (
	"strings"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// Damage is what the parser passed over in a file.
type Damage struct {
	model.Faults
	// Unread has the words of the items that were skipped, and the names that were
	// refused. That one of them is not defined may only follow from those faults.
	Unread map[string]bool
}

// tolerate reads one item, and skips it if that fails. Where braces do not pair
// up there is no telling where an item ends, so the fault ends the run.
func (p *parser) tolerate(read func()) {
	start := p.start
	for fault := p.damage.Try(read); fault != nil; fault = p.damage.Try(p.next) {
		if !p.bracesPair() {
			panic(fault)
		}
		end := p.skipItem(start)
		if end == start {
			panic(fault)
		}
		start, p.start, p.text = end, end, ""
	}
}

// skipItem returns the end of the item at start: after its ";" or its closing
// brace, or before the brace that closes the block around it.
func (p *parser) skipItem(start int) (end int) {
	text, depth := p.source.Text, 0
	for end = start; end < len(text); {
		piece := roughToken(text[end:])
		switch piece {
		case "{":
			depth++
		case "}":
			if depth == 0 {
				return end
			}
			depth--
		}
		end += len(piece)
		if word := strings.TrimPrefix(piece, "%"); word != "" && isLetter(word[0]) {
			p.damage.Unread[word] = true
		}
		if depth == 0 && (piece == ";" || piece == "}" && !strings.HasPrefix(strings.TrimLeft(text[end:], " \t\n"), ";")) {
			break
		}
	}
	return end
}

func (p *parser) bracesPair() bool {
	depth := 0
	for text := p.source.Text; text != "" && depth >= 0; {
		piece := roughToken(text)
		switch piece {
		case "{":
			depth++
		case "}":
			depth--
		}
		text = text[len(piece):]
	}
	return depth == 0
}

// roughToken returns the comment, string, word or byte that text begins with.
// Unlike the lexer it never fails: a comment or a string takes all that it can.
func roughToken(text string) string {
	switch c, comment := text[0], commentLength(text); {
	case comment < 0:
		return text
	case comment > 0:
		return text[:comment]
	case c == '%' || isLetter(c):
		return text[:wordEnd(text, 1)]
	case c == '"':
		if length := stringLength(text); length > 0 {
			return text[:length]
		}
		line, _, _ := strings.Cut(text, "\n")
		return line
	}
	return text[:1]
}
