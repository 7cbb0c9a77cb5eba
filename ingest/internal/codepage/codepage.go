// Package codepage turns names in old encodings into UTF-8. Get a [Page] from
// [Lookup], or from [Guess] when the user names none.
package codepage

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// A Page is a character encoding.
type Page struct {
	Name     string // as Lookup takes it
	encoding encoding.Encoding
}

// windowsNames are the numbers of Windows code pages that neither registry of names has.
var windowsNames = map[string]string{
	"cp874": "windows-874", "cp932": "shift_jis", "cp949": "euc-kr", "cp950": "big5", "cp858": "ibm00858", "cp1140": "ibm01140", "cp1047": "ibm1047",
}

// Lookup returns the page with an IANA or WHATWG name, or one like "cp932". It is nil if there is none.
func Lookup(name string) *Page {
	label := strings.ToLower(name)
	if registered, ok := windowsNames[label]; ok {
		label = registered
	}
	found, _ := ianaindex.IANA.Encoding(label)
	if found == nil {
		found, _ = htmlindex.Get(label)
	}
	if found == nil || found == encoding.Replacement {
		return nil
	}
	return &Page{name, found}
}

// Decode returns name in UTF-8, and false if it is not valid in this page.
func (p *Page) Decode(name string) (string, bool) {
	text, err := p.encoding.NewDecoder().String(name)
	return text, err == nil && !strings.ContainsRune(text, utf8.RuneError)
}
