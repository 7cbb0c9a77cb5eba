package secrets

import (
	"bytes"
	"regexp"
	"sync"
)

// A keyFormat is one way to write a private key as text. The marker is searched
// for, which is fast; the pattern then tells a key from a mention of one.
type keyFormat struct {
	noun    string
	marker  string
	pattern *regexp.Regexp // matches from the marker on
}

var keyFormats = sync.OnceValue(func() []keyFormat {
	// Between base64 lines there may be indentation, or the escapes and quotes of a string.
	const gap = `(?:\s|\\[rn]|["',+])*`
	const headers = `(?:[A-Z][A-Za-z-]+: [^\n\\]*` + gap + `)*`
	return []keyFormat{
		{"a minisign secret key", "RW", regexp.MustCompile(`^RW(?:QAAEIy|RTY0Iy)[A-Za-z0-9+/]{203}=`)},
		{"a private key", "PRIVATE KEY", regexp.MustCompile(`^PRIVATE KEY(?: BLOCK)?-----` + gap + headers + `[A-Za-z0-9+/]{48}`)},
		{"an age secret key", "AGE-SECRET-KEY-1", regexp.MustCompile(`^AGE-SECRET-KEY-1[0-9A-Z]{58}`)},
		{"a PuTTY private key", "Private-Lines: ", regexp.MustCompile(`^Private-Lines: \d+\s+[A-Za-z0-9+/]{40}`)},
	}
})

// maxMatchBytes is the most that a pattern reads after its marker.
const maxMatchBytes = 1024

// KeyIn names the kind of private key that a whole file holds, or returns "".
func KeyIn(file []byte) string {
	if noun := findKey(file); noun != "" {
		return noun
	}
	return findSpacedKey(file)
}

// findKey names the kind of private key that data holds, or returns "".
func findKey(data []byte) string {
	for _, format := range keyFormats() {
		for rest := data; ; rest = rest[len(format.marker):] {
			at := bytes.Index(rest, []byte(format.marker))
			if at < 0 {
				break
			}
			rest = rest[at:]
			if format.pattern.Match(rest[:min(len(rest), maxMatchBytes)]) {
				return format.noun
			}
		}
	}
	return ""
}

// findSpacedKey finds a key whose letters stand between zero bytes, as they do
// in UTF-16 and in field elements. It looks at the first headBytes of data.
func findSpacedKey(data []byte) string {
	data = data[:min(len(data), headBytes)]
	if bytes.IndexByte(data, 0) < 0 {
		return ""
	}
	text := make([]byte, 0, len(data))
	for _, b := range data {
		if b != 0 {
			text = append(text, b)
		}
	}
	return findKey(text)
}
