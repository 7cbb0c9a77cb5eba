package codepage

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A guess takes the page in which the names read most like ordinary text. Each
// character has a cost, which is roughly the bits of surprise at meeting it.
const (
	costASCII     = 5
	costLetter    = 5  // of an alphabet, in lower case
	costCapital   = 8  // or a less usual letter
	costKana      = 9  // Japanese syllables are few
	costHangul    = 11 // Korean ones are fewer than ideographs
	costIdeograph = 12 // among the few thousand in daily use
	costMisplaced = 8  // added where a letter's script, case or accent does not suit its neighbour
	costRare      = 22
)

// A candidate is a page that may be guessed.
type candidate struct {
	name string
	// common are the ranges of first bytes under which a page of two-byte characters keeps its everyday ones.
	common [][2]byte
}

// candidates are in order of preference, which settles a tie.
var candidates = []candidate{
	{name: "cp437"},
	{name: "cp850"},
	{name: "windows-1252"},
	{"gbk", [][2]byte{{0xa1, 0xa1}, {0xa3, 0xa3}, {0xb0, 0xd7}}},
	{"shift_jis", [][2]byte{{0x81, 0x83}, {0x88, 0x98}}},
	{"big5", [][2]byte{{0xa1, 0xa1}, {0xa4, 0xc6}}},
	{"euc-kr", [][2]byte{{0xa1, 0xa1}, {0xb0, 0xc8}}},
	{"euc-jp", [][2]byte{{0xa1, 0xa1}, {0xa4, 0xa5}, {0xb0, 0xcf}}},
	{name: "cp866"},
	{name: "windows-1251"},
}

// Guess returns the likeliest page for names that are not UTF-8.
func Guess(names []string) *Page {
	var best *Page
	lowest := math.MaxInt
	for rank, c := range candidates {
		page, total := Lookup(c.name), rank/2
		for _, name := range names {
			cost, _, valid := c.cost(page, name)
			if !valid {
				total = math.MaxInt
				break
			}
			total += cost
		}
		if total < lowest {
			best, lowest = page, total
		}
	}
	return best // cp437 decodes everything
}

// Suits reports whether a name that is valid UTF-8 may well be so by chance, and
// belong to this guessed page. Short Chinese words often are.
func (p *Page) Suits(name string) bool {
	i := slices.IndexFunc(candidates, func(c candidate) bool { return c.name == p.Name })
	if i < 0 || candidates[i].common == nil {
		return false
	}
	_, rare, valid := candidates[i].cost(p, name)
	return valid && !rare
}

func (c candidate) cost(page *Page, name string) (total int, hasRare, valid bool) {
	text, valid := page.Decode(name)
	if isControl := func(r rune) bool { return r >= utf8.RuneSelf && unicode.IsControl(r) }; !valid || strings.ContainsFunc(text, isControl) {
		return 0, false, false
	}
	encoder, previous := page.encoding.NewEncoder(), ' '
	for _, r := range text {
		cost := costASCII
		if r >= utf8.RuneSelf && c.common == nil {
			cost = alphabetCost(r)
		} else if r >= utf8.RuneSelf {
			stored, _ := encoder.String(string(r))
			cost = c.wideCost(r, stored)
		}
		if misplaced(previous, r) {
			total += costMisplaced
		}
		total, hasRare, previous = total+cost, hasRare || cost == costRare, r
	}
	return total, hasRare, true
}

func alphabetCost(r rune) int {
	switch {
	case 'а' <= r && r <= 'я', strings.ContainsRune("àáâãäåæçèéêíñóôõöøúüß", r):
		return costLetter
	case 'А' <= r && r <= 'Я', 'À' <= r && r <= 'ÿ' && unicode.IsLetter(r), strings.ContainsRune("ёЁіїє°–’", r):
		return costCapital
	}
	return costRare
}

func (c candidate) wideCost(r rune, stored string) int {
	isCommon := len(stored) == 2 && slices.ContainsFunc(c.common, func(span [2]byte) bool { return span[0] <= stored[0] && stored[0] <= span[1] })
	isExtension := isCommon && stored[1] < 0xa1 && (c.name == "gbk" || c.name == "euc-kr") // which Windows added
	switch {
	case !isCommon, isExtension:
		return costRare
	case unicode.In(r, unicode.Hiragana, unicode.Katakana):
		return costKana
	case unicode.Is(unicode.Hangul, r):
		return costHangul
	}
	return costIdeograph
}

// misplaced reports whether two letters seldom stand side by side.
func misplaced(a, b rune) bool {
	if a < utf8.RuneSelf && b < utf8.RuneSelf || !unicode.IsLetter(a) || !unicode.IsLetter(b) {
		return false
	}
	latinA, latinB := unicode.Is(unicode.Latin, a), unicode.Is(unicode.Latin, b)
	return latinA != latinB || latinA && a >= utf8.RuneSelf && b >= utf8.RuneSelf || unicode.IsLower(a) && unicode.IsUpper(b)
}
