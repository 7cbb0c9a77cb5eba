package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/semreq"
	"github.com/midenpkg/midenpkg/wit/internal/model"
)

const nameRule = "a name is words of ASCII letters and digits joined by hyphens, each word all lower or all upper case"

// name reads an identifier.
func (p *parser) name() Name {
	if p.kind != identifier {
		fault := p.expected("a name")
		if p.kind == keyword && p.text != "_" {
			fault.Hint = "to use a keyword as a name, write %" + p.text
		}
		panic(fault)
	}
	name := Name{Text: strings.TrimPrefix(p.text, "%"), Pos: p.pos()}
	if !model.IsLabel(name.Text) && !p.damage.Unread[name.Text] {
		fault := name.Pos.Errorf("%q is not a valid name", name.Text).WithHint(nameRule)
		if mended := toKebab(name.Text); model.IsLabel(mended) {
			fault.Hint = "names are in kebab-case: write " + mended
			p.damage.Unread[mended] = true
		}
		p.damage.Unread[name.Text] = true
		p.damage.Add(fault)
	}
	p.next()
	return name
}

// toKebab rewrites snake_case and camelCase.
func toKebab(name string) string {
	var out strings.Builder
	var previous rune
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			out.WriteByte('-')
		}
		out.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.Join(strings.FieldsFunc(out.String(), func(r rune) bool { return r == '_' || r == '-' }), "-")
}

// version reads a semantic version, which spans several tokens.
func (p *parser) version() string {
	rest := p.source.Text[p.start:]
	length := 0
	for length < len(rest) && (isDigit(rest[length]) || isLetter(rest[length]) || strings.IndexByte(".+-", rest[length]) >= 0) {
		length++
	}
	if length == 0 {
		panic(p.expected("a version"))
	}
	p.text = strings.TrimSuffix(rest[:length], ".") // the dot of "use a:b/c@1.0.0.{t}"
	version := p.text
	if version != p.validVersion {
		if _, err := semreq.ParseVersion(version); err != nil {
			panic(p.pos().Errorf("%q is not a semantic version", version).
				WithHint("write three numbers without leading zeros, such as 1.0.0 or 0.2.0-rc.1"))
		}
		p.validVersion = version
	}
	p.next()
	return version
}

// quoted reads a string literal.
func (p *parser) quoted() string {
	if p.kind != stringLiteral {
		panic(p.expected("a string"))
	}
	var out []byte
	for at, end := 1, len(p.text)-1; at < end; {
		c, length := p.text[at], 1
		switch {
		case c == '\\':
			if out, length = Unescape(out, p.text[at:end]); length == 0 {
				panic(p.span(p.start+at, 2).Errorf("invalid escape in a string").
					WithHint(`the escapes are \" \' \\ \t \n \r, \u{1F600}, and \ with two hex digits`))
			}
		case c < ' ':
			panic(p.span(p.start+at, 1).Errorf("the character %q must be escaped in a string", c))
		default:
			out = append(out, c)
		}
		at += length
	}
	if !utf8.Valid(out) {
		panic(p.pos().Errorf("the escapes in this string do not make valid UTF-8"))
	}
	p.next()
	return string(out)
}

// Unescape appends what the escape at the start of text stands for, and
// returns the escape's length, or 0 if it is invalid. WAT has the same escapes.
func Unescape(out []byte, text string) ([]byte, int) {
	if len(text) < 2 {
		return out, 0
	}
	if i := strings.IndexByte(`"'\tnr`, text[1]); i >= 0 {
		return append(out, "\"'\\\t\n\r"[i]), 2
	}
	if rest, ok := strings.CutPrefix(text, `\u{`); ok {
		digits, _, closed := strings.Cut(rest, "}")
		code, err := strconv.ParseUint(strings.ReplaceAll(digits, "_", ""), 16, 31)
		if !closed || err != nil || strings.Trim(digits, "_") != digits || !utf8.ValidRune(rune(code)) {
			return out, 0
		}
		return utf8.AppendRune(out, rune(code)), len(`\u{}`) + len(digits)
	}
	if len(text) >= 3 {
		if b, err := strconv.ParseUint(text[1:3], 16, 8); err == nil {
			return append(out, byte(b)), 3
		}
	}
	return out, 0
}

// docs returns the comments in front of the current token. As in wasm-tools,
// every comment counts, whether or not it is marked as documentation.
func (p *parser) docs() model.Docs {
	comments := p.comments[:0]
	indent := len(p.before)
	for rest := p.before; ; {
		start := strings.IndexByte(rest, '/')
		if start < 0 {
			break
		}
		end := start + commentLength(rest[start:])
		text := commentText(rest[start:end])
		if text != "" {
			indent = min(indent, len(text)-len(strings.TrimLeft(text, " \t\n\r")))
		}
		comments, rest = append(comments, text), rest[end:]
	}
	p.comments = comments
	if len(comments) == 0 {
		return model.Docs{}
	}
	for i, text := range comments {
		if len(text) >= indent && strings.Trim(text[:indent], " ") == "" {
			comments[i] = text[indent:]
		}
	}
	return model.Docs{Text: strings.TrimRight(strings.Join(comments, "\n"), "\n"), Present: true}
}

func commentText(comment string) string {
	if strings.HasPrefix(comment, "/**") {
		comment = comment[3:max(3, len(comment)-2)]
	} else {
		comment = strings.TrimLeft(comment, "/")
	}
	return strings.TrimRightFunc(comment, unicode.IsSpace)
}
