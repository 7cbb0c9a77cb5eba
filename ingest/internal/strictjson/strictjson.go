// Package strictjson reads JSON that every parser would read alike: valid
// UTF-8, no key twice in one object, bounded nesting. Start with [Parse].
//
// A [Value] is a view into the input, so a large document costs no more memory
// than its keys, and every value knows its position for a message.
package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/textfile"
)

// An Error locates a fault in a document.
type Error struct {
	Line, Column int // from 1; columns count characters
	Message      string
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

func errorAt(doc []byte, offset int, format string, args ...any) *Error {
	before := doc[:max(0, min(offset, len(doc)))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return &Error{
		Line:    bytes.Count(before, []byte("\n")) + 1,
		Column:  utf8.RuneCount(line) + 1,
		Message: fmt.Sprintf(format, args...),
	}
}

// Parse checks doc and returns its root, or an [*Error]. Objects and arrays
// both count towards maxDepth, and the root is level 1.
func Parse(doc []byte, maxDepth int) (Value, error) {
	if !utf8.Valid(doc) {
		return Value{}, errorAt(doc, textfile.FirstInvalid(string(doc)), "not valid UTF-8")
	}
	// Depth comes first: encoding/json has a limit of its own, with a worse message.
	if err := checkDepth(doc, maxDepth); err != nil {
		return Value{}, err
	}
	if !json.Valid(doc) {
		return Value{}, syntaxError(doc)
	}
	if err := checkKeys(doc); err != nil {
		return Value{}, err
	}
	return valueAt(doc, skipSpace(doc, 0)), nil
}

func syntaxError(doc []byte) *Error {
	err := json.Unmarshal(doc, new(json.RawMessage))
	offset := len(doc)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = int(syntax.Offset) - 1
	}
	return errorAt(doc, offset, "not valid JSON: %v", err)
}

func checkDepth(doc []byte, maxDepth int) error {
	depth := 0
	for at := 0; at < len(doc); at++ {
		switch doc[at] {
		case '"':
			at = skipString(doc, at) - 1
		case '{', '[':
			depth++
			if depth > maxDepth {
				return errorAt(doc, at, "nested deeper than %d levels", maxDepth)
			}
		case '}', ']':
			depth--
		}
	}
	return nil
}

// checkKeys compares keys after unescaping, so "a" and "\u0061" are one key.
func checkKeys(doc []byte) error {
	var open []map[string]bool
	for at := 0; at < len(doc); at++ {
		switch doc[at] {
		case '{':
			open = append(open, map[string]bool{})
		case '}':
			open = open[:len(open)-1]
		case '"':
			end := skipString(doc, at)
			if next := skipSpace(doc, end); next < len(doc) && doc[next] == ':' {
				seen, key := open[len(open)-1], unquote(doc[at:end])
				if seen[key] {
					return errorAt(doc, at, "duplicate key %.80q", key)
				}
				seen[key] = true
			}
			at = end - 1
		}
	}
	return nil
}

// skipString returns the offset after the string that opens at doc[at].
func skipString(doc []byte, at int) int {
	for at++; at < len(doc); at++ {
		switch doc[at] {
		case '\\':
			at++
		case '"':
			return at + 1
		}
	}
	return len(doc)
}

func skipSpace(doc []byte, at int) int {
	for at < len(doc) && (doc[at] == ' ' || doc[at] == '\n' || doc[at] == '\t' || doc[at] == '\r') {
		at++
	}
	return at
}

func unquote(quoted []byte) string {
	var text string
	if bytes.IndexByte(quoted, '\\') < 0 || json.Unmarshal(quoted, &text) != nil {
		return string(quoted[1 : len(quoted)-1])
	}
	return text
}
