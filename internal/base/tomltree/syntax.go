package tomltree

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// skipSyntaxError reports the parser's error and moves on to the next line.
func (r *reader) skipSyntaxError(err error) {
	at := Span{r.base, r.base}
	if located, ok := errors.AsType[*unstable.ParserError](err); ok && located.Highlight != nil {
		at = r.span(r.parser.Range(located.Highlight))
	}
	text := r.Source.Text
	start := strings.LastIndexByte(text[:at.Start], '\n') + 1
	line, _, _ := strings.Cut(text[start:], "\n")
	rest := line[at.Start-start:]

	fault := r.At(at, "invalid TOML: %s", nameWholeCharacter(err.Error(), rest))
	fault.Hint = syntaxHint(strings.TrimSpace(line), rest, err.Error())
	r.faults = append(r.faults, fault)
	if strings.HasPrefix(strings.TrimSpace(line), "[") {
		r.table = nil
	}
	r.base = start + len(line) + 1
}

// nameWholeCharacter corrects the parser, which takes a character's first byte for the character.
func nameWholeCharacter(message, rest string) string {
	character, size := utf8.DecodeRuneInString(rest)
	if size < 2 {
		return message
	}
	return strings.Replace(message, fmt.Sprintf("%#U", rest[0]), fmt.Sprintf("%#U", character), 1)
}

// syntaxHint knows the usual slips. rest is the line from the fault on.
func syntaxHint(line, rest, message string) string {
	key, value, isPair := strings.Cut(line, "=")
	key, value = strings.TrimSpace(key), strings.TrimSpace(value)
	switch first, size := utf8.DecodeRuneInString(rest); {
	case size > 1 && unicode.IsSpace(first):
		return fmt.Sprintf("%U only looks like a space; replace it with an ordinary one", first)
	case unicode.Is(unicode.Cf, first):
		return fmt.Sprintf("delete the invisible character %U", first)
	case strings.HasPrefix(line, "```"):
		return "delete this line, which is a Markdown code fence"
	case strings.HasPrefix(line, "<<<<<<<"), strings.HasPrefix(line, "======="), strings.HasPrefix(line, ">>>>>>>"):
		return "this is the marker of an unresolved merge conflict"
	case strings.HasPrefix(line, "//"), strings.HasPrefix(line, ";"):
		return `comments start with "#"`
	case strings.HasPrefix(rest, "/"):
		if !strings.Contains(key, "/") {
			break
		}
		return `a name with a slash needs quotes, as in "namespace/name"`
	case strings.ContainsAny(line, "“”‘’"):
		return `use straight quotes (") instead of curly ones`
	case strings.Contains(message, "escape") && strings.Contains(line, `\`):
		return "write a path with forward slashes, or in 'single quotes'"
	}
	if isPair && value != "" && !strings.ContainsAny(value, `"'{}[] `) && len(line) <= 120 && len(rest) <= len(value) {
		return fmt.Sprintf("text needs quotes: %s = %q", key, value)
	}
	return ""
}

// Quote writes text as a TOML string.
func Quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteByte('\\')
			out.WriteRune(r)
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	out.WriteByte('"')
	return out.String()
}

// QuoteKey writes one part of a key, in quotes only if it needs them.
func QuoteKey(key string) string {
	const bare = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"
	if key != "" && strings.Trim(key, bare) == "" {
		return key
	}
	return Quote(key)
}

// QuoteList writes an array of strings on one line.
func QuoteList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = Quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
