package wat

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit/internal/wire"
)

func read(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func wasmTools(t *testing.T, input string, args ...string) []byte {
	t.Helper()
	cmd := exec.Command(testenv.Tool(t, "wasm-tools"), args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), t.Output()
	output, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return output
}

func withoutNames(component []byte) []byte {
	kept := bytes.Clone(component[:len(wire.Preamble)])
	for rest := component[len(wire.Preamble):]; len(rest) > 0; {
		size, width := binary.Uvarint(rest[1:])
		section := rest[:1+width+int(size)]
		if rest[0] != wire.CustomSection || !bytes.HasPrefix(section[1+width:], []byte("\x0ecomponent-name")) {
			kept = append(kept, section...)
		}
		rest = rest[len(section):]
	}
	return kept
}

func wantBytes(t *testing.T, text string, want []byte) {
	t.Helper()
	got, err := Assemble("test.wat", text)
	if err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(got, want) {
		t.Errorf("got\n%q\nwant\n%q", got, want)
	}
}

func TestAssemble(t *testing.T) {
	wantBytes(t, `(component (type $x (component (export "a:b/x" (instance)))) (export "x" (type $x)))`, []byte(wire.Preamble+
		"\x07\x10\x01\x41\x02\x01\x42\x00\x04\x00\x05a:b/x\x05\x00"+
		"\x0b\x07\x01\x00\x01x\x03\x00\x00"))
}

func TestSameBytesAsWasmTools(t *testing.T) {
	for name, text := range map[string]string{
		"by hand":          read(t, "testdata/by-hand.wat"),
		"empty":            "(component)",
		"signed index":     "(component " + strings.Repeat("(type u8)", 130) + "(type (tuple 63 64 127 128 (list 129))))",
		"order of aliases": `(component (type $a u8) (type $b u16) (type (instance (type (tuple $a $a (list $b) $b (option $a))))))`,
		"export path":      `(component (type (component (import "i" (instance $i)) (import "f" (func (type $i "j" "t"))))))`,
		"split sections":   `(component (type u8) (@custom "x") (type u8) (alias outer 0 1 (type)) (import "a" (type (eq 2))))`,
		"type named alike": `(component (type $t u8) (type (component (import "i" (instance (type $t u16) (type (list $t)))))))`,
	} {
		t.Run(name, func(t *testing.T) {
			want := wasmTools(t, text, "parse")
			wantBytes(t, text, withoutNames(want))
			wantBytes(t, string(wasmTools(t, string(want), "print")), withoutNames(want))
		})
	}
}

func TestEscapesAreThoseOfWIT(t *testing.T) {
	wantBytes(t, `(component (@custom "\u{4__1}\42\t" ""))`, []byte(wire.Preamble+"\x00\x04\x03AB\t"))
}

func TestCorpus(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "wit", "encode"), "*", "expected.wat"))
	if len(files) == 0 {
		t.Fatal("no cases")
	}
	for _, file := range files {
		t.Run(filepath.Base(filepath.Dir(file)), func(t *testing.T) {
			wantBytes(t, read(t, file), []byte(read(t, strings.TrimSuffix(file, "wat")+"wasm")))
			if _, _, err := Decode(file, read(t, file)); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestDecodeByHand(t *testing.T) {
	_, pkg, err := Decode("by-hand.wat", read(t, "testdata/by-hand.wat"))
	if err != nil {
		t.Fatal(err)
	}
	if pkg.Name.String() != "demo:shop@1.0.0" || pkg.Docs.Text != "A shop." || len(pkg.Interfaces) != 2 || len(pkg.Worlds) != 1 {
		t.Errorf("got %+v", pkg)
	}
}

func TestFaults(t *testing.T) {
	testenv.Slow(t)
	const code = " belongs to code, and a WIT package holds only types"
	const recoverWIT = "use the WIT that the code was built from; `wasm-tools component wit FILE` recovers it from a component"
	for _, c := range []struct{ text, want, hint string }{
		{``, `1:1: expected "(component", found the end of the file`, ""},
		{`package a:b;`, `1:1: expected "(component", found "package"`, "this looks like WIT, whose files end in .wit"},
		{`(module (func))`, `1:1: "(module"` + code, recoverWIT},
		{`(component (core module))`, `1:12: "(core"` + code, recoverWIT},
		{`(component (func (canon lift)))`, `1:12: "(func"` + code, recoverWIT},
		{`(component (alias core export 0 "f"))`, `1:19: "core"` + code, recoverWIT},
		{`(component (type (resource (rep i32))))`, `1:18: "(resource"` + code, `declare a resource as (export "name" (type (sub resource)))`},
		{`(component) x`, `1:13: expected the end of the file, found "x"`, ""},
		{"(component\n  (type (list u8)", `2:3: this "(" is never closed`, ""},
		{`(component (; x`, `1:12: this comment is never closed`, `end it with ";)"`},
		{`(component (@other (`, `1:12: this "(" is never closed`, ""},
		{"(component (export \"x\n", `1:20: this string is never closed`, ""},
		{"(component (export \"\t\"", `1:21: control character in a string`, `write it as \09`},
		{`(component (export "\u{d800}"`, `1:21: invalid escape in a string`, `the escapes are \t \n \r \" \' \\, two hex digits as in \0a, and \u{1f600}`},
		{`(component (export "\ff"))`, `1:20: this name is not valid UTF-8`, ""},
		{`(component (type “x”))`, `1:18: unexpected character '“'`, ""},
		{`(component (type $ u8))`, `1:18: expected a name after "$"`, ""},
		{`(component (type strnig))`, `1:18: expected a type, found "strnig"`, `did you mean "string"?`},
		{`(component (type (recrod)))`, `1:18: expected a type, found "(recrod"`, `did you mean "record"?`},
		{`(component (type (instance (import "x" (func)))))`, `1:28: expected "(type", "(alias", "(export", found "(import"`, `did you mean "export"?`},
		{`(component (type (list u8 4294967296)))`, `1:27: expected a number from 0 to 4294967295, found "4294967296"`, ""},
		{`(component (type $a u8) (type $a u8))`, `1:31: there is already a type called "$a"`, ""},
		{`(component (type $point u8) (type (list $piont)))`, `1:41: unknown type "$piont"`, `did you mean "$point"?`},
		{`(component (type $a (list $a)))`, `1:27: unknown type "$a"`, "a name must be defined before it is used"},
		{`(component (alias outer $c 0 (type)))`, `1:25: nothing that encloses this alias is called "$c"`, ""},
		{`(component (alias outer 1 0 (type)))`, `1:25: only 0 levels enclose this alias`, ""},
		{"(component (type " + strings.Repeat("(list ", 1<<16), `1:1542: lists are nested more than 256 deep`, ""},
		{"(component " + strings.Repeat("(type (instance ", 9), `1:146: component and instance types are nested more than 8 deep`, ""},
		{"(component (type (tuple " + strings.Repeat("u8 ", 10_001), `1:18: this type has more than 10000 parts`, ""},
		{"(component (type $a u8) (type (instance\n" + strings.Repeat("(type (tuple "+strings.Repeat("$a ", 9_999)+"))\n", 100),
			`101:30008: the file holds more than 1000000 declarations`, ""},
		{"(component\n" + strings.Repeat("(type (tuple "+strings.Repeat("u8 ", 10_000)+"))\n", 101),
			`102:14: the file holds more than 1000000 mentions of types`, ""},

		// These show only in the binary.
		{"(component\n (type (instance\n  (type u8)\n  (type (list 7))\n  (type u8))))", `4:3: value type: 7 is out of range: 1 are defined by here`, ""},
		{"(component\n (type (func (param \"m\"\n  (map f32 u8)))))", `3:3: value type: f32 cannot be the key of a map`, "a key is a bool, an integer, a char or a string"},
		{"(component\n (@custom \"package-docs\" \"\\01[]\"))", `2:2: package-docs: expected an object`, ""},
	} {
		_, _, err := Decode("t.wat", c.text)
		d, ok := errors.AsType[*diag.Diagnostic](err)
		if !ok {
			t.Errorf("%.60q: got %v", c.text, err)
		} else if d.Summary() != "t.wat:"+c.want || d.Hint != c.hint {
			t.Errorf("%.60q:\n got %s; %s\nwant t.wat:%s; %s", c.text, d.Summary(), d.Hint, c.want, c.hint)
		}
	}
}

func FuzzAssemble(f *testing.F) {
	f.Add(read(f, "testdata/by-hand.wat"))
	f.Add(`(component (type (component (import "i" (instance $i)) (import "f" (func (type $i "j" "t"))))))`)
	f.Fuzz(func(t *testing.T, text string) {
		plain, err := Assemble("f.wat", text)
		if err == nil {
			if commented, _ := Assemble("f.wat", "(; before ;)"+text+"\n;; after"); !bytes.Equal(plain, commented) {
				t.Fatal("comments changed the bytes")
			}
			_, _, err = Decode("f.wat", text)
		}
		if d, ok := errors.AsType[*diag.Diagnostic](err); err != nil && (!ok || d.Line == 0) {
			t.Fatalf("no position in %v", err)
		}
	})
}
