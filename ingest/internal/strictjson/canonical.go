package strictjson

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

// AppendCanonical appends v without white space, keys in byte order and
// strings as [AppendString] writes them. Numbers stay as written, which for
// ASCII keys and plain integers makes it the form of RFC 8785.
func (v Value) AppendCanonical(dst []byte) []byte {
	switch {
	case v.IsObject():
		members := maps.Collect(v.Members())
		dst = append(dst, '{')
		for i, key := range slices.Sorted(maps.Keys(members)) {
			dst = append(AppendString(appendComma(dst, i), key), ':')
			dst = members[key].AppendCanonical(dst)
		}
		return append(dst, '}')
	case v.IsArray():
		dst = append(dst, '[')
		for i, element := range slices.Collect(v.Elements()) {
			dst = element.AppendCanonical(appendComma(dst, i))
		}
		return append(dst, ']')
	}
	if text, ok := v.Text(); ok {
		return AppendString(dst, text)
	}
	return append(dst, v.raw()...)
}

func appendComma(dst []byte, index int) []byte {
	if index > 0 {
		return append(dst, ',')
	}
	return dst
}

// AppendString appends text as a JSON string, escaping only what JSON requires.
// Bytes that are not UTF-8 become U+FFFD.
func AppendString(dst []byte, text string) []byte {
	const escaped, letters, hex = "\"\\\b\f\n\r\t", `"\bfnrt`, "0123456789abcdef"
	dst = append(dst, '"')
	for _, r := range text {
		if r >= ' ' && r != '"' && r != '\\' {
			dst = utf8.AppendRune(dst, r)
		} else if i := strings.IndexRune(escaped, r); i >= 0 {
			dst = append(dst, '\\', letters[i])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hex[r>>4], hex[r&15])
		}
	}
	return append(dst, '"')
}
