package wat

import (
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/decode"
)

// longestQuote is how many bytes of a token a message repeats.
const longestQuote = 60

// A parser assembles as it reads. It stops at the first fault by panicking
// with a *diag.Diagnostic, which assemble recovers.
type parser struct {
	lexer
	token  token    // the next one to consume
	open   []token  // the lists that enclose it
	scopes []*scope // the component and the types that enclose it

	declared, mentioned int // see maxDeclarations

	// locating keeps, for every declaration, the place in the text it came from.
	locating bool
}

func (p *parser) advance() token {
	t := p.token
	p.token = p.next()
	return t
}

// opens reports whether the next token begins the list "(keyword ...)".
func (p *parser) opens(keyword string) bool {
	return p.token.kind == tokenOpen && p.token.text == keyword
}

// enter consumes the start of a list that must begin with one of the keywords.
func (p *parser) enter(keywords ...string) token {
	for _, keyword := range keywords {
		if !p.opens(keyword) {
			continue
		}
		if len(p.open) == maxNesting {
			panic(p.at(p.token, "lists are nested more than %d deep", maxNesting))
		}
		p.open = append(p.open, p.token)
		return p.advance()
	}
	if p.token.kind == tokenOpen && isCode(p.token.text) {
		panic(p.holdsCode(p.token))
	}
	panic(p.unexpected(`"(`+strings.Join(keywords, `", "(`)+`"`, keywords...))
}

func (p *parser) leave() {
	if p.token.kind != tokenClose {
		panic(p.unexpected(`")"`))
	}
	p.open = p.open[:len(p.open)-1]
	p.advance()
}

func (p *parser) enclosing() token { return p.open[len(p.open)-1] }

// more reports whether the current list goes on.
func (p *parser) more() bool { return p.token.kind != tokenClose }

func (p *parser) accept(keyword string) bool {
	found := p.token.kind == tokenWord && p.token.text == keyword
	if found {
		p.advance()
	}
	return found
}

// optionalName returns the zero token if no $name comes next.
func (p *parser) optionalName() token {
	if p.token.kind != tokenName {
		return token{}
	}
	return p.advance()
}

func isIndex(t token) bool {
	return t.kind == tokenName || t.kind == tokenWord && t.text[0] >= '0' && t.text[0] <= '9'
}

func (p *parser) index() token {
	if !isIndex(p.token) {
		panic(p.unexpected("a $name or an index"))
	}
	return p.advance()
}

func (p *parser) number(t token) uint32 {
	n, ok := parseNumber(t.text)
	if !ok || t.kind != tokenWord {
		panic(p.at(t, "expected a number from 0 to 4294967295, found %s", p.quote(t)))
	}
	return n
}

func (p *parser) bytes() string {
	if p.token.kind != tokenString {
		panic(p.unexpected("a string"))
	}
	return p.advance().text
}

func (p *parser) string() string {
	t := p.token
	if !utf8.ValidString(p.bytes()) {
		panic(p.at(t, "this name is not valid UTF-8"))
	}
	return t.text
}

func (p *parser) quote(t token) string {
	text := p.source.Text[t.start:t.end]
	if len(text) > longestQuote {
		text = strings.ToValidUTF8(text[:longestQuote], "") + "..."
	}
	if t.kind == tokenString {
		return "the string " + text
	}
	return `"` + text + `"`
}

func (p *parser) unexpected(want string, spellings ...string) *diag.Diagnostic {
	switch {
	case p.token.kind != tokenEnd:
	case len(p.open) > 0:
		return p.unclosed(p.enclosing())
	default:
		return p.at(p.token, "expected %s, found the end of the file", want)
	}
	d := p.at(p.token, "expected %s, found %s", want, p.quote(p.token))
	if likely := diag.Suggest(p.token.text, spellings); likely != "" && likely != p.token.text {
		return d.WithHint("did you mean %q?", likely)
	}
	return d
}

func isCode(keyword string) bool {
	switch keyword {
	case "core", "module", "canon", "start", "value":
		return true
	}
	return false
}

func (p *parser) holdsCode(t token) *diag.Diagnostic {
	return p.at(t, "%s belongs to code, and a WIT package holds only types", p.quote(t)).
		WithHint(decode.CodeHint)
}
