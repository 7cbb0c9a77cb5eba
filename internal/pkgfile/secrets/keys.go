package secrets

import (
	"bytes"
	"regexp"
	"strings"
	"sync"
)

// A keyFormat is one way to write a private key as text.
type keyFormat struct {
	noun    string
	marker  string         // has one of rareLetters
	pattern *regexp.Regexp // of what follows the marker; it tells a key from a mention of one
}

// rareLetters are searched for in place of the markers, which takes fewer and faster passes.
const rareLetters = "YQ"

var keyFormats = sync.OnceValue(func() []keyFormat {
	// Between base64 lines there may be indentation, or the escapes and quotes of a string.
	const gap = `(?:\s|\\[rn]|["',+])*`
	const headers = `(?:[A-Z][A-Za-z-]+: [^\n\\]*` + gap + `)*`
	minisign := regexp.MustCompile(`^[A-Za-z0-9+/]{203}=`)
	return []keyFormat{
		{"a minisign secret key", "RWQAAEIy", minisign},
		{"a minisign secret key", "RWRTY0Iy", minisign}, // encrypted
		{"a private key", "PRIVATE KEY", regexp.MustCompile(`^(?: BLOCK)?-----` + gap + headers + `[A-Za-z0-9+/]{48}`)},
		{"an age secret key", "AGE-SECRET-KEY-1", regexp.MustCompile(`^[0-9A-Z]{58}`)},
		{"a PuTTY private key", "PuTTY-User-Key-File-", regexp.MustCompile(`^\d: \S+\s+Encryption: `)},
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
	for _, letter := range []byte(rareLetters) {
		for at := 0; ; at++ {
			skipped := bytes.IndexByte(data[at:], letter)
			if skipped < 0 {
				break
			}
			at += skipped
			if noun := keyAround(data, at); noun != "" {
				return noun
			}
		}
	}
	return ""
}

// keyAround names the key whose marker has its rare letter at data[at].
func keyAround(data []byte, at int) string {
	for _, format := range keyFormats() {
		before := strings.IndexByte(format.marker, data[at])
		if before < 0 || before > at {
			continue
		}
		if rest, marked := bytes.CutPrefix(data[at-before:], []byte(format.marker)); marked && format.pattern.Match(rest[:min(len(rest), maxMatchBytes)]) {
			return format.noun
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
