package decode_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit/internal/decode"
	"github.com/midenpkg/midenpkg/wit/internal/encode"
	"github.com/midenpkg/midenpkg/wit/internal/printer"
	"github.com/midenpkg/midenpkg/wit/internal/wat"
)

const preamble = "\x00asm\x0d\x00\x01\x00"

func assemble(tb testing.TB, fields string) []byte {
	tb.Helper()
	data, err := wat.Assemble("test.wat", "(component "+fields+")")
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func byHand(tb testing.TB) []byte {
	tb.Helper()
	text, err := os.ReadFile("../wat/testdata/by-hand.wat")
	if err != nil {
		tb.Fatal(err)
	}
	data, err := wat.Assemble("by-hand.wat", string(text))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func item(name, declarations string) string {
	return fmt.Sprintf(`(type (export %q) (component %s))`, name, declarations)
}

// iface is the interface a:b/i, which has the resource $r.
func iface(body string) string {
	return item("i", `(export "a:b/i" (instance (export "r" (type $r (sub resource))) `+body+`))`)
}

func world(body string) string { return item("w", `(export "a:b/w" (component `+body+`))`) }

func docs(json string) string {
	return iface(`(export "f" (func)) (type $e (enum "x")) (export "e" (type (eq $e)))`) +
		world(`(import "f" (func)) (export "f" (func)) (import "c:d/e" (instance)) (export "n" (instance))`) +
		fmt.Sprintf(`(@custom "package-docs" "\01" %q)`, json)
}

// repeat writes format n times, with a count from 0 for "#" and from 1 for "+".
func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "+", fmt.Sprint(i+1)).Replace(format))
	}
	return text.String()
}

func wasmToolsPrint(t *testing.T, data []byte) (string, error) {
	cmd := exec.Command(testenv.Tool(t, "wasm-tools"), "component", "wit")
	cmd.Stdin = bytes.NewReader(data)
	text, err := cmd.Output()
	return string(text), err
}

func wantFault(t *testing.T, data []byte, want string) {
	t.Helper()
	_, err := decode.Decode(data)
	if fault, ok := errors.AsType[*decode.Error](err); !ok || fault.Message != want {
		t.Errorf("\n got %v\nwant %s", err, want)
	}
}

type refusal struct{ fields, want string }

// invalid lists what wasm-tools refuses too.
func invalid() []refusal {
	const self = `(param "self" (borrow $r))`
	const getter = `(export "[get]p" (func (result u8)))`
	return []refusal{
		{iface(`(type (list 9))`), `9 is out of range: 1 are defined by here`},
		{iface(`(type (list $r))`), `a resource cannot be the type of a value`},
		{iface(`(type $f (func)) (type (list $f))`), `a function type cannot be the type of a value`},
		{iface(`(type $n u8) (type (own $n))`), `expected a resource, found the value type u8`},
		{iface(`(export "f" (func (type $r)))`), `expected a function type, found a resource`},
		{iface(`(type (record))`), `this record is empty`},
		{iface(`(type (list u8 0))`), `a list of fixed length cannot be empty`},
		{iface(`(type (map f32 u8))`), `f32 cannot be the key of a map`},
		{iface(`(type (stream char))`), `stream<char> is not allowed`},
		{iface(`(type (future (list (borrow $r))))`), `a future cannot carry a borrow`},
		{iface(`(type (func (result (option (borrow $r)))))`), `a function's result cannot hold a borrow`},
		{iface(`(type (flags ` + repeat(33, `"f#" `) + `))`), `33 is over the limit of 32`},
		{iface(`(type (func ` + repeat(1001, `(param "p#" u8)`) + `))`), `1001 is over the limit of 1000`},
		{iface(`(type (list (option u64) 16777216))`), `a value of this type would take 268435456 bytes, and must take less than 268435456`},
		{iface(`(type $t0 u8)` + repeat(100, `(type $t+ (list $t#))`)), `types are nested more than 100 deep`},
		{iface(`(type $t0 u8)` + repeat(97, `(type $t+ (list $t#))`) + `(export "t" (type (eq $t97)))`), `types are nested more than 100 deep`},
		{iface(`(type $t0 u8)` + repeat(60, `(type $t+ (result $t# (error $t#)))`)), `counting every mention, the type is made of 1000000 types or more`},
		{world(`(type (instance))` + repeat(4097, `(import "i#" (instance (type 0)))`)), `more than 4096 interfaces are imported and exported here`},

		{iface(`(export "snake_case" (func))`), `"snake_case" is not in kebab case`},
		{iface(`(type (enum "camelCase"))`), `"camelCase" is not in kebab case`},
		{iface(`(type (enum "1st"))`), `"1st" is not in kebab case`},
		{iface(`(type (enum "a-"))`), `"a-" is not in kebab case`},
		{iface(`(type (enum "a-b" "AB"))`), `"AB" conflicts with the earlier "a-b"`},
		{iface(`(export "[static]r.r" (func))`), `"[static]r.r" conflicts with the earlier "r"`},
		{iface(getter + `(export "p" (func))`), `"p" conflicts with the earlier "[get]p"`},
		{iface(`(export "[get]p" (type (sub resource)))`), `"[get]p" is not a name that this kind of item can have`},
		{iface(`(export "[static]r" (func))`), `"[static]r" lacks the "." between resource and function`},
		{world(`(import "A:b/c" (instance))`), `the package in "A:b/c" is not in lower case`},
		{world(`(import "a:b" (instance))`), `"a:b" is not of the form namespace:package/name`},
		{world(`(import "c:d/e@1" (instance))`), `"1" is not a semantic version such as 1.2.0`},
		{world(`(import "c:d/e@1.2" (version-suffix ".3") (instance))`), `"c:d/e@1.2" and the suffix ".3" do not split the version where compatibility ends`},
		{world(`(import "f" (implements "c:d/e") (func))`), `"f" is not a name that this kind of item can have`},

		{iface(`(export "[static]q.f" (func))`), `"[static]q.f" must follow the declaration of its resource`},
		{iface(`(export "[constructor]r" (func))`), `"[constructor]r" must return an own handle to its resource, or a result of one`},
		{iface(`(export "[constructor]r" (func async (result (own $r))))`), `"[constructor]r" must not be async`},
		{iface(`(export "q" (type (sub resource))) (export "[method]q.f" (func ` + self + `))`), `"[method]q.f" must begin with the parameter "self", a borrow of its resource`},
		{iface(`(export "[method][get]r.p" (func ` + self + ` (result (result))))`), `"[method][get]r.p" must take no parameters and return a value`},
		{iface(`(export "[set]p" (func (param "v" u8)))`), `"[set]p" must follow its getter`},
		{iface(getter + `(export "[set]p" (func (param "v" u8) (result u8)))`), `"[set]p" must take one parameter and return no value`},
		{iface(getter + `(export "[set]p" (func (param "v" u16)))`), `"[set]p" must take the type that its getter returns`},

		{iface(`(export "f" (func (param "e" (enum "x"))))`), `"f" refers to an unnamed enum`},
		{world(`(import "i" (instance $i)) (alias export $i "t" (type))`), `"i" exports no type "t"`},
		{world(`(export "c:d/e" (instance $e (export "r" (type (sub resource))))) (alias export $e "r" (type $r))
			(import "f" (func (param "r" (own $r))))`), `"f" refers to the type "r", which is out of its reach`},
		{world(`(export "t" (type (sub resource)))`), `a world imports interfaces, functions and types, and exports the first two; "t" is none of these`},
		{item("i", ``), `the type of "i" must export one interface or world, as namespace:package/name`},
		{iface(``) + item("j", `(export "c:d/j" (instance))`), `"c:d/j" is not in the package a:b, as the items before it are`},
		{iface(``) + world(`(import "a:b/i" (instance (export "f" (func))))`), `the interface a:b/i defines no "f"`},

		{docs(`{`), `invalid JSON: unexpected end of JSON input`},
		{docs(`{"Docs":""}`), `unknown key "Docs"`},
		{docs(`{"docs":"","docs":""}`), `the key "docs" is repeated`},
		{docs(`{"docs":1}`), `expected a string`},
		{docs(`{"docs":"\ud800"}`), `the string holds half of a surrogate pair`},
		{docs(`{"worlds":{"i":{}}}`), `there is no world "i" to describe`},
		{docs(`{"worlds":{"w":{"types":{"f":{}}}}}`), `"f" is no type`},
		{docs(`{"interfaces":{"i":{"types":{"e":{"items":{"y":""}}}}}}`), `there is no member "y" to describe`},
		{docs(`{"interfaces":{"i":{"stability":{"stable":{}}}}}`), `a stability is "stable" with "since", or "unstable" with "feature"`},
		{docs(`{"interfaces":{"i":{"stability":{"stable":{"since":"1"}}}}}`), `"1" is not a semantic version such as 1.2.0`},
		{docs(`{}`) + `(@custom "package-docs" "\01{}")`, `a second package-docs section`},
		{iface(``) + `(@custom "package-docs" "\02{}")`, `version 2 is unknown; the newest is 1`},
	}
}

func TestInvalid(t *testing.T) {
	for _, c := range invalid() {
		wantFault(t, assemble(t, c.fields), c.want)
	}
}

func TestWasmToolsRefusesTheSame(t *testing.T) {
	for _, c := range invalid() {
		if _, err := wasmToolsPrint(t, assemble(t, c.fields)); err == nil {
			t.Errorf("wasm-tools accepts what gives: %s", c.want)
		}
	}
}

// These are valid components, but no WIT gives them.
func TestNotWIT(t *testing.T) {
	const resource = `(instance $e (export "r" (type (sub resource))))`
	uses := func(from, to string) string {
		return fmt.Sprintf(`(import %q %s) (alias export $e "r" (type $r)) (import %q (instance (export "u" (type (eq $r)))))`, to, resource, from)
	}
	twoItems := func(first, second string) string {
		return item("i", first+`(export "a:b/i" (instance))`) + item("j", second+`(export "a:b/j" (instance))`)
	}
	for _, c := range []refusal{
		{`(import "f" (func))`, `this component imports "f", and a WIT package imports nothing`},
		{`(type u8) (export "t" (type 0))`, `expected a component type, found the value type u8`},
		{`(type (component))`, `this component type is not exported, so it is no part of the package`},
		{item("a:b/wit", ``), `this WIT package has the layout that tools wrote until 2023`},
		{iface(`(export "inner" (instance))`), `"inner" is of sort 5, which an instance type cannot hold in WIT`},
		{world(`(import "a:b/missing" (instance))`), `the package does not define its interface a:b/missing`},
		{world(`(import "a:b/i" (instance (export "f" (func))))`) + iface(``), `"a:b/i" lacks items that it has where it is imported`},
		{iface(`(export "f" (func))`) + world(`(import "a:b/i" (instance (export "f" (func (result u8)))))`),
			`"f" differs from what the interface a:b/i has elsewhere in the package`},
		{world(`(import "c:d/e" ` + resource + `) (alias export $e "r" (type $r)) (import "f" (func (param "r" (own $r))))`),
			`"f" refers to the type "r" of another interface without using it`},
		{world(`(import "e" ` + resource + `) (alias export $e "r" (type $r)) (import "r" (type (eq $r)))`),
			`"r" comes from an interface that has no name, so WIT cannot use it`},
		{item("i", uses("c:d/x", "c:d/y")+`(export "a:b/i" (instance))`) + world(`(import "c:d/x" (instance))`),
			`this world leaves out types that c:d/x uses from other interfaces`},
		{twoItems(uses("c:d/x", "c:d/y"), uses("c:d/y", "c:d/x")), `the interface c:d/y depends on itself`},
		{twoItems(uses("c:d/x", "e:f/x"), uses("e:f/y", "c:d/y")), `the package e:f depends on itself`},
		{docs(`{"interfaces":{"i":{"stability":{"unstable":{"feature":"x) evil"}}}}}`), `"x) evil" is not in kebab case`},
	} {
		wantFault(t, assemble(t, c.fields), c.want)
	}
}

func TestMalformed(t *testing.T) {
	const codeHint = "\n  hint: use the WIT that the code was built from; `wasm-tools component wit FILE` recovers it from a component"
	for data, want := range map[string]string{
		"\x00asm\x01\x00\x00\x00":                                           "preamble at byte 0: this is a core module, which holds code, not a WIT package" + codeHint,
		"\x00asm\x0e\x00\x01\x00":                                           "preamble at byte 0: unknown component version 0e 00 01 00",
		preamble + "\x0a\x01\x01\x01\x00":                                   "section id at byte 11: this component holds code (section 1), and a WIT package holds only types" + codeHint,
		preamble + "M":                                                      "section id at byte 8: 77 is no section of a component",
		preamble + "\x07\x05\x00":                                           "section size at byte 9: 5 is too many for the 1 bytes that remain",
		preamble + "\x07\xff\xff\xff\xff\x7f":                               "section size at byte 9: the number has more than 32 bits",
		preamble + "\x07\x05\xff\xff\xff\xff\x0f":                           "section count at byte 10: 4294967295 is too many for the 0 bytes that remain",
		preamble + "\x07\x03\x01\x7f\x7f":                                   "section at byte 12: 1 bytes follow its last item",
		preamble + "\x07\x02\x01\x6c":                                       "type at byte 11: 0x6c begins no type",
		preamble + "\x07\x02\x01\x70":                                       "value type at byte 12: the data ends here",
		preamble + "\x07\x03\x01\x66\x02":                                   "optional type at byte 12: 0x02 is neither 0 nor 1",
		preamble + "\x07\x05\x01\x6d\x01\x01\xff":                           `case name at byte 13: "\xff" is not valid UTF-8`,
		preamble + "\x07\x07\x01\x71\x01\x01a\x00\x01":                      "end of case at byte 16: 0x01 is not 0",
		preamble + "\x07\x44\x42" + strings.Repeat("\x7f", 65) + "\x70\x40": "value type at byte 77: 0x40 is neither a primitive nor an index",
	} {
		if _, err := decode.Decode([]byte(data)); err == nil || err.Error() != want {
			t.Errorf("%q:\n got %v\nwant %s", data, err, want)
		}
	}
}

func TestUnusedTypesAreLimitedToo(t *testing.T) {
	typeSection := func(count byte, types string) []byte {
		data := binary.AppendUvarint([]byte(preamble+"\x07"), uint64(1+len(types)))
		return append(append(data, count), types...)
	}
	wantFault(t, typeSection(1, strings.Repeat("\x42\x01\x01", 100_000)), "types are nested more than 100 deep")
	wideTuple := "\x6f\x90\x4e" + strings.Repeat("\x7f", 10_000)
	wantFault(t, typeSection(101, strings.Repeat(wideTuple, 101)), "the file holds more than 1000000 mentions of types")
}

func TestPrintsAsWasmTools(t *testing.T) {
	for name, data := range map[string][]byte{
		"one instance type twice": assemble(t, world(`(type $t (instance (export "r" (type $r (sub resource))) (export "f" (func (result (own $r))))))
			(import "c:d/x" (instance $x (type $t))) (import "c:d/y" (instance $y (type $t)))
			(alias export $x "r" (type $xr)) (alias export $y "r" (type $yr)) (import "xr" (type (eq $xr))) (import "yr" (type (eq $yr)))`)),
		"largest value": assemble(t, iface(`(type $t (list (option u64) 16777215)) (export "t" (type (eq $t)))`)),
		"deepest type":  assemble(t, iface(`(type $t0 u8)`+repeat(96, `(type $t+ (list $t#))`)+`(export "t" (type (eq $t96)))`)),
		"docs": assemble(t, docs(` { "docs" : "a\n\u00e9\ud83d\ude00\/\"", "worlds": {"w": {"docs": null, "stability": "unknown",
			"funcs": {"f": "in the old way"}, "func_exports": {"f": {"stability": {"unstable": {"feature": "x", "deprecated": null}}}},
			"interfaces": {"n": {"docs": "an export", "stability": {"stable": {"since": "1.0.0", "deprecated": "2.0.0"}}}},
			"interface_import_docs": {"c:d/e": "foreign"}, "interface_import_stability": {"c:d/e": {"stable": {"since": "1.0.0"}}}}},
			"interfaces": {"i": {"funcs": {"f": null}, "types": {"e": {"docs": "", "items": {"x": "a case"}}}}}}`)),
	} {
		pkg, err := decode.Decode(data)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		// wasm-tools goes on to print the dependencies.
		want, err := wasmToolsPrint(t, data)
		if got := printer.Package(pkg); err != nil || !strings.HasPrefix(want, got) {
			t.Errorf("%s: got\n%s\nwant\n%s%v", name, got, want, err)
		}
	}
}

func TestSmallFilesCannotAskForMuch(t *testing.T) {
	const want = "written out in full, the types take more than 64 MiB plus 16 times the size of the file"
	tree := func(name string) string {
		return strings.ReplaceAll(`(type $T0 u8)`+repeat(17, `(type $T+ (tuple $T# $T#))`), "T", name)
	}
	for name, fields := range map[string]string{
		"one enum under many names": iface(`(type $e (enum ` + repeat(10_000, `"c#" `) + `))` + repeat(10_000, `(export "t#" (type (eq $e)))`)),
		"one interface many times": world(`(type (instance (export "` + strings.Repeat("f", 100_000) + `" (func))))` +
			repeat(4000, `(import "i#" (instance (type 0)))`)),
		"many large comparisons": tree("a") + tree("b") +
			repeat(1000, `(type (instance (export "[get]p" (func (result $a17))) (export "[set]p" (func (param "v" $b17)))))`),
	} {
		t.Run(name, func(t *testing.T) {
			data := assemble(t, fields)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			wantFault(t, data, want)
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; used > 128<<20 {
				t.Errorf("%d bytes of input allocated %d", len(data), used)
			}
		})
	}
}

// checkAnyInput demands a located fault, or a model that encodes to a fixed point.
func checkAnyInput(t *testing.T, data []byte) {
	pkg, err := decode.Decode(data)
	if err != nil {
		if fault, ok := errors.AsType[*decode.Error](err); !ok || fault.Offset > int64(len(data)) || fault.Field == "" {
			t.Fatalf("%q: no position in %v", data, err)
		}
		return
	}
	first, err := encode.Package(pkg)
	if err != nil {
		return // partial views can add up to more than the limits
	}
	again, err := decode.Decode(first.Bytes)
	if err != nil {
		t.Fatalf("%q: its encoding is refused: %v", data, err)
	}
	if second, err := encode.Package(again); err != nil || !bytes.Equal(first.Bytes, second.Bytes) {
		t.Fatalf("%q: its encoding does not encode to itself (%v)", data, err)
	}
}

func TestEveryByteDamaged(t *testing.T) {
	testenv.Slow(t)
	whole := byHand(t)
	for i := range whole {
		checkAnyInput(t, whole[:i])
		for _, b := range []byte{0, 1, 2, 3, whole[i] + 1, whole[i] - 1, whole[i] ^ 0x80} {
			damaged := bytes.Clone(whole)
			damaged[i] = b
			checkAnyInput(t, damaged)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(byHand(f))
	f.Add(assemble(f, docs(`{"worlds":{"w":{"funcs":{"f":{"docs":"\u00e9","stability":{"stable":{"since":"1.0.0"}}}}}}}`)))
	for _, c := range invalid() {
		if len(c.fields) < 1000 {
			f.Add(assemble(f, c.fields))
		}
	}
	f.Fuzz(checkAnyInput)
}
