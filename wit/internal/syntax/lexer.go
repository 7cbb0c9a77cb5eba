package syntax

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/model"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	identifier
	keyword
	integer
	stringLiteral
	punctuation
)

// A lexer stands at one token. Copy it to look ahead.
type lexer struct {
	source *diag.Source
	kind   tokenKind
	text   string // the token as written
	start  int
	before string // the spaces and comments in front of the token
}

func (l *lexer) span(start, length int) model.Pos {
	return model.Pos{Source: l.source, Offset: int32(start), Length: int32(length)}
}

func (l *lexer) pos() model.Pos { return l.span(l.start, len(l.text)) }

// next moves to the following token.
func (l *lexer) next() {
	text := l.source.Text
	previousEnd := l.start + len(l.text)
	start := l.skipBlanks(previousEnd)
	end := start + 1
	l.before, l.start = text[previousEnd:start], start
	if start == len(text) {
		l.kind, l.text = endOfFile, ""
		return
	}
	switch c := text[start]; {
	case isDigit(c):
		l.kind = integer
		for end < len(text) && isDigit(text[end]) {
			end++
		}
	case c == '%' || c == '_' || isLetter(c):
		end = wordEnd(text, end)
		l.kind = identifier
		if IsKeyword(text[start:end]) {
			l.kind = keyword
		}
	case c == '"':
		l.kind, end = stringLiteral, l.stringEnd(start)
	case strings.HasPrefix(text[start:], "->"):
		l.kind, end = punctuation, start+2
	case strings.IndexByte("=,:.;(){}<>*@/+-", c) >= 0:
		l.kind = punctuation
	default:
		r, size := utf8.DecodeRuneInString(text[start:])
		fault := l.span(start, size).Errorf("unexpected character %q", r)
		switch {
		case c == '#':
			fault.Hint = "a comment begins with //"
		case c == '[':
			fault.Hint = "a list is written list<T>, or list<T, N> if its length is fixed"
		case unicode.IsSpace(r):
			fault.Hint = "replace it with an ordinary space"
		case unicode.IsLetter(r):
			fault.Hint = nameRule
		}
		panic(fault)
	}
	l.text = text[start:end]
	if len(l.text) > wire.MaxNameBytes {
		panic(l.span(start, 1).Errorf("a name or string is longer than %d bytes", wire.MaxNameBytes))
	}
}

func (l *lexer) skipBlanks(at int) int {
	text := l.source.Text
	for at < len(text) {
		switch text[at] {
		case ' ', '\n', '\t':
			at++
		case '/':
			length := commentLength(text[at:])
			if length < 0 {
				panic(l.span(at, 2).Errorf("this comment never ends").WithHint("block comments nest: every /* needs its own */"))
			}
			if length == 0 {
				return at
			}
			at += length
		default:
			return at
		}
	}
	return at
}

// commentLength measures the comment that text begins with. It is 0 for none,
// and -1 for one without an end.
func commentLength(text string) int {
	if strings.HasPrefix(text, "//") {
		line, _, _ := strings.Cut(text, "\n")
		return len(line)
	}
	if !strings.HasPrefix(text, "/*") {
		return 0
	}
	for at, depth := 0, 0; at+1 < len(text); at++ {
		switch text[at : at+2] {
		case "/*":
			depth++
			at++
		case "*/":
			at++
			depth--
			if depth == 0 {
				return at + 1
			}
		}
	}
	return -1
}

// wordEnd takes in more than a name may hold, so that the fault is reported
// for the whole word.
func wordEnd(text string, at int) int {
	for at < len(text) {
		if c := text[at]; isLetter(c) || isDigit(c) || c == '-' || c == '_' {
			at++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[at:])
		if !unicode.IsLetter(r) {
			break
		}
		at += size
	}
	return at
}

func (l *lexer) stringEnd(start int) int {
	length := stringLength(l.source.Text[start:])
	if length == 0 {
		panic(l.span(start, 1).Errorf("this string has no closing quote"))
	}
	return start + length
}

// stringLength measures the string that text begins with. It is 0 if the line ends first.
func stringLength(text string) int {
	for at := 1; at < len(text) && text[at] != '\n'; at++ {
		switch text[at] {
		case '\\':
			at++
		case '"':
			return at + 1
		}
	}
	return 0
}

func (l *lexer) describe() string {
	switch l.kind {
	case endOfFile:
		return "the end of the file"
	case keyword:
		return fmt.Sprintf("the keyword %q", l.text)
	case stringLiteral:
		return "a string"
	}
	return fmt.Sprintf("%q", l.text)
}

// checkCharacters refuses, even in comments, what makes text read other than
// it parses.
func (l *lexer) checkCharacters() {
	for at, r := range l.source.Text {
		if (r < ' ' || r > '~') && IsForbidden(r) {
			panic(l.span(at, utf8.RuneLen(r)).Errorf("the character %U is not allowed in WIT", r).
				WithHint("control codes, text-direction overrides and deprecated characters are refused even in comments"))
		}
	}
}

// IsForbidden reports whether r may appear nowhere in WIT text.
func IsForbidden(r rune) bool {
	switch r {
	case '\n', '\r', '\t':
		return false
	case 0x149, 0x673, 0xf77, 0xf79, 0x17a3, 0x17a4, 0x17b4, 0x17b5:
		return true
	}
	return unicode.IsControl(r) || r >= 0x202a && r <= 0x202e || r >= 0x2066 && r <= 0x2069
}

// IsKeyword reports whether word needs a "%" to serve as a name.
func IsKeyword(word string) bool {
	switch word {
	case "_", "as", "async", "constructor", "enum", "export", "flags", "from", "func", "import", "include",
		"interface", "package", "record", "resource", "static", "type", "use", "variant", "with", "world":
		return true
	}
	return typeKeyword(word) != 0
}

func isDigit(c byte) bool  { return c >= '0' && c <= '9' }
func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }
