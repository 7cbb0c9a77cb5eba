package decode

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/wit/internal/model"
)

// A jsonReader walks JSON that is known to be well formed. Unlike encoding/json
// it matches keys exactly, refuses repeated ones, and keeps offsets.
type jsonReader struct{ reader }

func newJSONReader(r reader) *jsonReader {
	text := r.data[r.offset:]
	if !utf8.ValidString(text) {
		panic(place{r.offset, model.MetadataSection}.fault("the JSON is not valid UTF-8"))
	}
	if syntax, bad := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); bad {
		panic(place{r.offset + max(int(syntax.Offset)-1, 0), model.MetadataSection}.fault("invalid JSON: %v", syntax))
	}
	return &jsonReader{r}
}

// next returns the first byte of the next key or value, or a closing brace.
func (j *jsonReader) next() byte {
	for strings.IndexByte(" \t\r\n,:", j.peek(model.MetadataSection)) >= 0 {
		j.offset++
	}
	return j.data[j.offset]
}

func (j *jsonReader) object(member func(key string)) {
	if j.next() != '{' {
		panic(j.last.fault("expected an object"))
	}
	seen := map[string]bool{}
	for j.offset++; j.next() != '}'; {
		key := j.text()
		if seen[key] {
			panic(j.last.fault("the key %.80q is repeated", key))
		}
		seen[key] = true
		member(key)
	}
	j.offset++
}

func (j *jsonReader) unknown(key string) *Error { return j.last.fault("unknown key %.80q", key) }

func (j *jsonReader) null() bool {
	found := j.next() == 'n'
	if found {
		j.offset += len("null")
	}
	return found
}

func (j *jsonReader) text() string {
	if j.next() != '"' {
		panic(j.last.fault("expected a string"))
	}
	var text []byte
	for j.offset++; ; {
		run := j.data[j.offset:]
		run = run[:strings.IndexAny(run, `"\`)]
		j.offset += len(run) + 1
		switch {
		case j.data[j.offset-1] == '\\':
			text = utf8.AppendRune(append(text, run...), j.escape())
		case text == nil:
			return run
		default:
			return string(append(text, run...))
		}
	}
}

func (j *jsonReader) escape() rune {
	if i := strings.IndexByte(`"\/bfnrt`, j.data[j.offset]); i >= 0 {
		j.offset++
		return rune("\"\\/\b\f\n\r\t"[i])
	}
	r := j.codeUnit()
	if !utf16.IsSurrogate(r) {
		return r
	}
	if strings.HasPrefix(j.data[j.offset:], `\u`) {
		j.offset++
		if r = utf16.DecodeRune(r, j.codeUnit()); r != utf8.RuneError {
			return r
		}
	}
	panic(j.last.fault("the string holds half of a surrogate pair"))
}

func (j *jsonReader) codeUnit() rune {
	j.offset += len("u0000")
	unit, _ := strconv.ParseUint(j.data[j.offset-4:j.offset], 16, 16)
	return rune(unit)
}
