// Package textfile reads text as editors and shells save it.
package textfile

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	byteOrderMark = "\ufeff"
	resaveHint    = "save the file as UTF-8"
)

// Decode returns data as UTF-8 with "\n" line endings and no byte-order mark.
// It takes UTF-8 and UTF-16, and refuses a legacy code page rather than guess
// which one it is. The error is a *diag.Diagnostic in the file called name.
func Decode(name string, data []byte) (string, error) {
	text, whole := string(data), true
	if order := utf16Order(data); order != nil {
		text, whole = fromUTF16(data, order)
	}
	text = strings.TrimLeft(text, byteOrderMark)
	text = strings.ReplaceAll(text, "\r\n", "\n")
	if !strings.Contains(text, "\n") { // classic Mac endings
		text = strings.ReplaceAll(text, "\r", "\n")
	}

	source := diag.Source{Name: name, Text: text}
	if !whole {
		return "", source.At(len(text), 1, "the file's UTF-16 is broken here").WithHint(resaveHint)
	}
	if !utf8.ValidString(text) {
		at := FirstInvalid(text)
		return "", source.At(at, 1, "byte 0x%02x is not valid UTF-8", text[at]).WithHint(resaveHint)
	}
	return text, nil
}

// utf16Order tells UTF-16 by its mark or, since our files begin with ASCII,
// by the zero halves of the first two characters.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return binary.BigEndian
	case len(data) < 4:
		return nil
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return binary.LittleEndian
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 converts data up to its first fault and reports whether that was all of it.
func fromUTF16(data []byte, order binary.ByteOrder) (text string, whole bool) {
	var out strings.Builder
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		out.WriteRune(r)
		data = data[size:]
	}
	return out.String(), len(data) == 0
}

// FirstInvalid returns the offset of the first byte that is not UTF-8, or the length of text.
func FirstInvalid(text string) int {
	at := 0
	for {
		r, size := utf8.DecodeRuneInString(text[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}
