package witgen

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/midenpkg/midenpkg/manifest"
)

// maxNameBytes keeps mangled names readable. The comment on an item has the whole name.
const maxNameBytes = 100

// kebab turns any text into a WIT name: lower-case words joined by hyphens. A
// letter or digit outside ASCII becomes a word of its own, as in "gr-uf6-udf-e".
func kebab(text string) string {
	var b []byte
	apart := false // the next character starts a word
	put := func(word string) {
		if apart && len(b) > 0 {
			b = append(b, '-')
		}
		b, apart = append(b, word...), false
	}
	runes := []rune(text)
	for i := 0; i < len(runes) && len(b) < maxNameBytes; i++ {
		switch r := runes[i]; {
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			apart = true
		case r > unicode.MaxASCII:
			apart = true
			put(fmt.Sprintf("u%x", r))
			apart = true
		default:
			apart = apart || startsCamelWord(runes, i)
			put(string(unicode.ToLower(r)))
		}
	}
	switch {
	case len(b) == 0:
		return "unnamed"
	case b[0] <= '9':
		return "n" + string(b)
	}
	return string(b)
}

// startsCamelWord finds the S and the I of "HTTPServerId".
func startsCamelWord(runes []rune, i int) bool {
	return i > 0 && unicode.IsUpper(runes[i]) &&
		(unicode.IsLower(runes[i-1]) || i+1 < len(runes) && unicode.IsLower(runes[i+1]))
}

// escape marks a keyword as a name.
func escape(name string) string {
	const keywords = " as async bool borrow char constructor enum error-context export f32 f64 flags from func future" +
		" import include interface list map option own package record resource result s16 s32 s64 s8 static stream" +
		" string tuple type u16 u32 u64 u8 use variant with world "
	if strings.Contains(keywords, " "+name+" ") {
		return "%" + name
	}
	return name
}

// A scope hands out distinct names. It holds, for each that is taken, the last number tried after it.
type scope map[string]int

// Names that differ only in their hyphens clash in a component.
func clashKey(name string) string { return strings.ReplaceAll(name, "-", "") }

func (s scope) has(name string) bool { return s[clashKey(name)] > 0 }

// take returns the preferred name, with a number after it if need be.
func (s scope) take(preferred string) string {
	name := preferred
	for key := clashKey(preferred); s.has(name); {
		s[key]++
		name = fmt.Sprintf("%s-%d", preferred, s[key])
	}
	s[clashKey(name)] = 1
	return name
}

// An interfaceID is a name such as miden:wallet/basic@0.1.0, which the compiler gives a component's module.
type interfaceID struct {
	namespace, pkg string
	version        string // with its "@", or ""
}

func parseInterfaceID(text string) *interfaceID {
	text, version, versioned := strings.Cut(text, "@")
	namespace, rest, _ := strings.Cut(text, ":")
	pkg, name, _ := strings.Cut(rest, "/")
	if kebab(namespace) != namespace || kebab(pkg) != pkg || kebab(name) != name || versioned && manifest.CheckVersion(version) != nil {
		return nil
	}
	if versioned {
		version = "@" + version
	}
	return &interfaceID{namespace, pkg, version}
}
