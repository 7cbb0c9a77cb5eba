package maspmeta

import (
	"fmt"
	"strconv"
	"strings"
)

// A scanner reads the text forms of package masp. It keeps its first error, and
// from then on is at the end of its input.
type scanner struct {
	rest  string
	err   error
	depth int
}

// whole makes a parser that wants all of its text to be one T.
func whole[T any](read func(*scanner) T) func(string) (T, error) {
	return func(text string) (T, error) {
		s := &scanner{rest: text}
		value := read(s)
		if s.peek() != "" {
			s.expected("the end")
		}
		return value, s.err
	}
}

func (s *scanner) fail(err error) {
	if s.err == nil && err != nil {
		s.err, s.rest = err, ""
	}
}

func (s *scanner) expected(what string) {
	if s.peek() == "" {
		s.fail(fmt.Errorf("expected %s, found the end", what))
		return
	}
	s.fail(fmt.Errorf("expected %s, found %.30q", what, s.rest))
}

func isWordByte(c byte) bool {
	return c == '_' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

// peek returns the next token: a word, a quoted string, an arrow, an ellipsis, any other byte, or "".
func (s *scanner) peek() string {
	s.rest = strings.TrimLeft(s.rest, " \t\n")
	size := 0
	for size < len(s.rest) && isWordByte(s.rest[size]) {
		size++
	}
	switch {
	case size > 0 || s.rest == "":
		return s.rest[:size]
	case strings.HasPrefix(s.rest, "->"):
		return "->"
	case strings.HasPrefix(s.rest, "..."):
		return "..."
	case s.rest[0] == '"':
		if quoted, err := strconv.QuotedPrefix(s.rest); err == nil {
			return quoted
		}
	}
	return s.rest[:1]
}

func (s *scanner) next() string {
	token := s.peek()
	s.rest = s.rest[len(token):]
	return token
}

// second returns the token after the next.
func (s *scanner) second() string {
	ahead := *s
	ahead.next()
	return ahead.peek()
}

func (s *scanner) accept(token string) bool {
	if s.peek() != token {
		return false
	}
	s.next()
	return true
}

func (s *scanner) expect(token string) {
	if !s.accept(token) {
		s.expected(strconv.Quote(token))
	}
}

// name reads a word or a quoted string.
func (s *scanner) name() string {
	token := s.peek()
	if token != "" && isWordByte(token[0]) {
		return s.next()
	}
	text, err := strconv.Unquote(token)
	if err != nil {
		s.expected("a name")
	}
	s.next()
	return text
}

// number reads a decimal or 0x number up to limit.
func (s *scanner) number(limit uint64) uint64 {
	token, base := s.peek(), 10
	if digits, ok := strings.CutPrefix(token, "0x"); ok {
		token, base = digits, 16
	}
	n, err := strconv.ParseUint(token, base, 64)
	if err != nil || n > limit {
		s.expected(fmt.Sprintf("a number up to %d", limit))
	}
	s.next()
	return n
}

// items reads a list between open and end, with an optional last comma.
func items[T any](s *scanner, open string, item func() T, end string) []T {
	var list []T
	for s.expect(open); s.err == nil && !s.accept(end); {
		list = append(list, item())
		if s.peek() != end && !s.accept(",") {
			s.expected(fmt.Sprintf(`"," or %q`, end))
		}
	}
	return list
}
