package textfile

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"
)

func asUTF16(text string, order binary.AppendByteOrder) (out []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return out
}

func TestEverySavedFormReadsAlike(t *testing.T) {
	const clean = "a = 1\n# é 😀\n"
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	for form, data := range map[string][]byte{
		"clean":             []byte(clean),
		"BOM and CRLF":      []byte(byteOrderMark + crlf),
		"CR":                []byte(strings.ReplaceAll(clean, "\n", "\r")),
		"UTF-16LE":          asUTF16(byteOrderMark+crlf, binary.LittleEndian),
		"UTF-16BE":          asUTF16(byteOrderMark+clean, binary.BigEndian),
		"unmarked UTF-16LE": asUTF16(clean, binary.LittleEndian),
		"unmarked UTF-16BE": asUTF16(clean, binary.BigEndian),
	} {
		if got, err := Decode("f", data); err != nil || got != clean {
			t.Errorf("%s: got %q, %v", form, got, err)
		}
	}
}

func TestUnreadableTextIsLocated(t *testing.T) {
	for data, want := range map[string]string{
		"a\n# caf\xe9\n":             "f:2:6: byte 0xe9 is not valid UTF-8",
		"\xff\xfea\x00b":             "f:1:2: the file's UTF-16 is broken here",
		"\xff\xfea\x00\x00\xd8b\x00": "f:1:2: the file's UTF-16 is broken here",
	} {
		if _, err := Decode("f", []byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode("f", data); err == nil && !utf8.ValidString(text) {
			t.Errorf("accepted %q", text)
		}
	})
}
