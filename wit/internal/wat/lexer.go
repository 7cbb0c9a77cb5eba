package wat

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/wit/internal/syntax"
)

type tokenKind uint8

const (
	tokenEnd    tokenKind = iota
	tokenOpen             // "(" together with the word that follows, which is its text
	tokenClose            // ")"
	tokenWord             // a keyword or a number
	tokenName             // $name; the text has no "$"
	tokenString           // the text has its escapes undone
)

type token struct {
	kind       tokenKind
	text       string
	start, end int
}

// A lexer is a position in the text, so a copy of one can look ahead.
type lexer struct {
	source *diag.Source
	offset int
}

// next skips annotations that do not reach the binary, as the text format asks.
func (l *lexer) next() token {
	for {
		t := l.scan()
		if t.kind != tokenOpen || !strings.HasPrefix(t.text, "@") || t.text == "@custom" || t.text == "@producers" {
			return t
		}
		l.skipList(t)
	}
}

func (l *lexer) skipList(open token) {
	for depth := 1; depth > 0; {
		switch l.scan().kind {
		case tokenOpen:
			depth++
		case tokenClose:
			depth--
		case tokenEnd:
			panic(l.unclosed(open))
		}
	}
}

func (l *lexer) at(t token, format string, args ...any) *diag.Diagnostic {
	return l.source.At(t.start, t.end-t.start, format, args...)
}

func (l *lexer) unclosed(open token) *diag.Diagnostic {
	return l.at(open, `this "(" is never closed`)
}

func (l *lexer) scan() token {
	l.skipSpace()
	text := l.source.Text
	t := token{start: l.offset}
	switch rest := text[l.offset:]; {
	case rest == "":
	case rest[0] == '(':
		l.offset++
		l.skipSpace()
		t.kind, t.text = tokenOpen, l.word()
	case rest[0] == ')':
		l.offset++
		t.kind = tokenClose
	case rest[0] == '"':
		t.kind, t.text = tokenString, l.quoted()
	case rest[0] == '$':
		l.offset++
		t.kind = tokenName
		if strings.HasPrefix(rest, `$"`) {
			t.text = l.quoted()
		} else {
			t.text = l.word()
		}
		if t.text == "" {
			panic(l.source.At(t.start, 1, `expected a name after "$"`))
		}
	default:
		t.kind, t.text = tokenWord, l.word()
		if t.text == "" {
			r, size := utf8.DecodeRuneInString(rest)
			panic(l.source.At(t.start, size, "unexpected character %q", r))
		}
	}
	t.end = l.offset
	return t
}

func (l *lexer) word() string {
	text, start := l.source.Text, l.offset
	for l.offset < len(text) && isWordByte(text[l.offset]) {
		l.offset++
	}
	return text[start:l.offset]
}

func isWordByte(c byte) bool {
	switch c {
	case '"', '(', ')', ',', ';', '[', ']', '{', '}':
		return false
	}
	return c > ' ' && c < 0x7f
}

func (l *lexer) skipSpace() {
	for text := l.source.Text; l.offset < len(text); {
		switch rest := text[l.offset:]; {
		case rest[0] == ' ', rest[0] == '\n', rest[0] == '\t', rest[0] == '\r':
			l.offset++
		case strings.HasPrefix(rest, ";;"):
			line, _, _ := strings.Cut(rest, "\n")
			l.offset += len(line)
		case strings.HasPrefix(rest, "(;"):
			l.skipBlockComment()
		default:
			return
		}
	}
}

func (l *lexer) skipBlockComment() {
	text, start := l.source.Text, l.offset
	for depth := 0; l.offset+2 <= len(text); {
		switch text[l.offset : l.offset+2] {
		case "(;":
			depth++
			l.offset += 2
		case ";)":
			l.offset += 2
			depth--
			if depth == 0 {
				return
			}
		default:
			l.offset++
		}
	}
	panic(l.source.At(start, 2, "this comment is never closed").WithHint(`end it with ";)"`))
}

func (l *lexer) quoted() string {
	text, start := l.source.Text, l.offset
	var value []byte
	for l.offset++; l.offset < len(text) && text[l.offset] != '\n'; {
		switch c := text[l.offset]; {
		case c == '"':
			l.offset++
			return string(value)
		case c == '\\':
			value = l.appendEscape(value)
		case c < ' ' || c == 0x7f:
			panic(l.source.At(l.offset, 1, "control character in a string").WithHint(`write it as \%02x`, c))
		default:
			value = append(value, c)
			l.offset++
		}
	}
	panic(l.source.At(start, l.offset-start, "this string is never closed"))
}

func (l *lexer) appendEscape(value []byte) []byte {
	if value, length := syntax.Unescape(value, l.source.Text[l.offset:]); length > 0 {
		l.offset += length
		return value
	}
	panic(l.source.At(l.offset, 2, "invalid escape in a string").
		WithHint(`the escapes are \t \n \r \" \' \\, two hex digits as in \0a, and \u{1f600}`))
}

// parseNumber reads decimal or 0x hex, with single underscores between digits.
func parseNumber(text string) (uint32, bool) {
	base := 10
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		base, text = 16, digits
	}
	if strings.HasPrefix(text, "_") || strings.HasSuffix(text, "_") || strings.Contains(text, "__") {
		return 0, false
	}
	n, err := strconv.ParseUint(strings.ReplaceAll(text, "_", ""), base, 32)
	return uint32(n), err == nil
}
