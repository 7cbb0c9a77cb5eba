package maspmeta

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
)

const root = "0x0100000000000000020000000000000003000000000000000400000000000000"

// everything uses each key and each form of type and value, as Encode writes them.
const everything = "# What a .masp package has and a .mpkg has no field for. `midenpkg export` reads it.\n" + `schema = 1

[package]
name = "miden::demo"
kind = "account-component"
description = "It's \"new\"\u000A"
digest = "` + root + `"
format = 3
unversioned = true
unnamed-types = true
wit-section = false
wit-only = ["miden/base"]

[program]
path = "::demo::start"
variant = "0123456789abcdef"
kernel = ["` + root + `"]

[procedures.'::"a:b/c@1.0.0"::"get-x"']
root = "` + root + `"
variant = "0123456789abcdef"
signature = 'extern "component-model" fn(ptr<fn() -> felt, element>, list<[u32; 4]>) -> (i1, struct {})'
attributes = ["@inline", "@none()", "@none(=)", '@tags(a, name("b-c"), word, 1, "one", [1, 2, 3, 4])', '@cost(cycles = 12, "a-b" = x)']

[constants]
"::demo::A" = "18446744069414584320"
"::demo::B" = '"metres"'
"::demo::C" = 'event("x::y")'
"::demo::D" = 'word("z")'

[types]
"::demo::E" = 'enum "a/b": u128 {None, Some(ptr<u8>) = 340282366920938463463374607431768211455}'
"::demo::S" = 'struct struct @packed(2) {fn: u8, struct @big_endian {felt}, "größe": extern "C" fn()}'

[listed]

[listed.procedures."::demo::f"]
root = "` + root + `"

[modules]
"::demo" = ["inner"]
"::demo::inner" = []

[dependencies."a b"]
version = "1.0.0"
kind = "kernel"
digest = "` + root + `"

[sections]
notes = "masp/sections/notes.bin"
twice = ["a.bin", "b.bin"]
`

func TestEncodeUndoesParse(t *testing.T) {
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + everything)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, data := range map[string][]byte{
		"clean":        []byte(everything),
		"BOM and CRLF": []byte("\ufeff" + strings.ReplaceAll(everything, "\n", "\r\n")),
		"UTF-16":       wide,
	} {
		f, err := Parse("masp.toml", data, "demo")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := string(f.Encode()); got != everything {
			t.Errorf("%s: got\n%s", name, got)
		}
	}
}

func TestSingleNamesGoInThePackagesModule(t *testing.T) {
	contents := pkgtest.Contents("demo/my-math", "1.0.0")
	if f, err := Read(pkgtest.Parse(t, pkgtest.Marshal(t, contents))); f != nil || err != nil {
		t.Errorf("without the file: %v, %v", f, err)
	}
	text := "[procedures]\nsquare = \"" + root + "\"\nis-odd = { root = \"" + root + "\" }\n"
	contents.Extras = []codec.File{{Path: Path, Data: pkgtest.Data(text)}}
	f, err := Read(pkgtest.Parse(t, pkgtest.Marshal(t, contents)))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, e := range f.Exports {
		got = append(got, e.Path+" "+e.Digest.String())
	}
	if want := []string{`::my_math::"is-odd" ` + root, "::my_math::square " + root}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFaults(t *testing.T) {
	const procedure = "[procedures.f]\nroot = \"" + root + "\"\n"
	for text, want := range map[string]string{
		"schema = 2\n[future]":                      `1:10: schema 2 is not supported; this release of midenpkg reads schema 1`,
		"[procedure]":                               `1:2: unknown key "procedure"; did you mean "procedures"?`,
		"[package]\nkind = \"acount-component\"":    `2:8: unknown kind "acount-component"; did you mean "account-component"?`,
		"[package]\nformat = 5":                     `2:10: the format must be one of ` + diag.Abridge(release.Containers(), 100, ", "),
		"[procedures.f]":                            `1:13: "f" needs "root"`,
		"[types]\n'a::' = 'u8'":                     `2:1: "a::" is not a Miden Assembly path: a name is empty`,
		"[types]\nf = 'u8'\n'::m::f' = 'u8'":        `3:1: "::m::f" is exported twice`,
		"[constants]\nA = 'metres'":                 `2:5: a constant cannot be a name; text needs quotes of its own: '"metres"'`,
		"[constants]\nA = '18446744069414584321'":   `2:5: expected a number up to 18446744069414584320, found "18446744069414584321"`,
		"[constants]\nA = '[1, 2]'":                 `2:5: a word has four elements`,
		procedure + "signature = 'fn(flet)'":        `3:13: unknown type "flet"; did you mean "felt"?`,
		procedure + "signature = 'fn(u8 u8)'":       `3:13: expected "," or ")", found "u8)"`,
		procedure + "signature = 'fn() ->'":         `3:13: expected a type, found the end`,
		procedure + "attributes = ['@a(b = 1, c)']": `3:14: either all of an attribute's arguments have keys, or none`,
		procedure + "attributes = [1]":              `3:14: "attributes" must be an array of strings`,
		procedure + "[[procedures.f.attributes]]":   `3:16: "attributes" must be an array of strings`,
		procedure + "variant = '1'":                 `3:11: a variant is 16 hex digits`,

		"[types]\nT = '" + strings.Repeat("[", 1<<20) + "'": `2:5: types nest deeper than the limit of 128`,
	} {
		_, err := Parse("f", []byte(text), "m")
		if d, ok := errors.AsType[*diag.Diagnostic](err); !ok || d.Summary() != "f:"+want {
			t.Errorf("%.60q:\n got %.200v\nwant f:%s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(everything))
	f.Add([]byte("[procedures]\nsquare = \"" + root + "\"\n[constants]\nA = 0x10\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Parse("f", data, "m")
		if err != nil {
			return
		}
		again, err := Parse("f", file.Encode(), "m")
		if err != nil || !bytes.Equal(again.Encode(), file.Encode()) {
			t.Fatalf("the encoded file does not read back: %v\n%s", err, file.Encode())
		}
	})
}
