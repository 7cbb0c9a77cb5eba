package wit_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit"
)

// wantFault compares a diagnostic's first line and, after " | ", its hint.
func wantFault(t *testing.T, err error, want string) {
	t.Helper()
	fault, ok := errors.AsType[*wit.Diagnostic](err)
	if !ok {
		t.Errorf("got %v, want the diagnostic\n%s", err, want)
		return
	}
	if len(faultsOf(err)) > 1 {
		t.Errorf("one mistake gives several faults:\n%v", err)
	}
	got := fault.Summary()
	if fault.Hint != "" {
		got += " | " + fault.Hint
	}
	if got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

// firstError returns the error of reading text or, failing that, of encoding it.
func firstError(text string) error {
	pkg, err := parse(text)
	if err == nil {
		_, err = pkg.Encode()
	}
	return err
}

func TestWholeMessage(t *testing.T) {
	wantSame(t, "the message", firstError("package a:b;\ninterface i {\n  type amount = u64;\n  pay: func(a: amuont);\n}").Error(),
		`a.wit:4:16: type "amuont" is not defined
  4 |   pay: func(a: amuont);
    |                ^^^^^^
  hint: did you mean "amount"?`)
}

func TestMessages(t *testing.T) {
	for _, c := range [][2]string{
		{`package wallet;`, `1:15: expected ":", found ";" | a package is named namespace:name, as in package demo:wallet@0.1.0;`},
		{`package a:b@1.0;`, `1:13: "1.0" is not a semantic version | write three numbers without leading zeros, such as 1.0.0 or 0.2.0-rc.1`},
		{`package A:b; interface i {}`, `1:24: the name of package A:b must be in lower case`},
		{`package a:b; @since(version = 1.0.0) interface i {}`, `1:15: @since needs the package to have a version | write package a:b@1.0.0;`},
		{`package a:b; interface i {} package c:d;`, `1:40: expected "{", found ";" | "package a:b;" stands once, before all else in the file; further packages have braces`},
		{`package a:b; package c:d { package e:f {} }`, `1:28: a nested package cannot hold another | move it to the top level of the file`},
		{`package a:b; package c:d { interface i { use e:f/i.{}; } } package e:f { interface i { use c:d/i.{}; } }`, `1:92: packages e:f and c:d depend on each other`},
		{`interfac i {}`, `2:1: expected "interface", "world" or "use", found "interfac" | did you mean "interface"?`},
		{`interface i {};`, `2:15: expected "interface", "world" or "use", found ";" | no ";" follows this "}"`},
		{"world\u00a0w {}", `2:6: unexpected character '\u00a0' | replace it with an ordinary space`},
		{`# note`, `2:1: unexpected character '#' | a comment begins with //`},
		{`/* /* */`, `2:1: this comment never ends | block comments nest: every /* needs its own */`},
		{"// \u202e", `2:4: the character U+202E is not allowed in WIT | control codes, text-direction overrides and deprecated characters are refused even in comments`},
		{`interface i { get_balance: func(); }`, `2:15: "get_balance" is not a valid name | names are in kebab-case: write get-balance`},
		{`interface i { getBalance: func(); }`, `2:15: "getBalance" is not a valid name | names are in kebab-case: write get-balance`},
		{`interface i { list: func(); }`, `2:15: expected a name, found the keyword "list" | to use a keyword as a name, write %list`},
		{`interface i { func f(); }`, `2:15: expected "name: func", found the keyword "func" | a function is written name: func(a: u32) -> u32;`},
		{`interface i { f: func() }`, `2:24: expected ";", found "}"`},
		{`interface i { f: func() -> (a: u8); }`, `2:28: expected a type, found "(" | a function has one result or none: return a tuple or a record, or leave out "->"`},
		{`interface i { f: func(a: i32); }`, `2:26: type "i32" is not defined | the signed integer is called s32`},
		{`interface i { f: func() -> felt; }`, `2:28: type "felt" is not defined | Miden defines it in miden:base; bring it in with: use miden:base/core-types@1.0.0.{felt};`},
		{`interface i { use miden:base/core-types@1.0.0.{felt}; }`, `2:19: package miden:base@1.0.0 is not found | put its WIT in the deps/ folder (the crate miden-base-macros has it as wit/miden.wit)`},
		{`interface i { f: func(a: Vec<u8>); }`, `2:26: WIT has no type Vec<…> | write list<u8>`},
		{`interface i { f: func(a: HashMap<String, Vec<Option<NoteId>>>); }`, `2:26: WIT has no type HashMap<…> | write map<string, list<option<note-id>>>`},
		{`interface i { f: func(a: Box<u8>); }`, `2:26: WIT has no type Box<…> | only list, option, result, tuple, map, future, stream, own and borrow take types in <…>`},
		{`interface i { f: func(a: [u8]); }`, `2:26: unexpected character '[' | a list is written list<T>, or list<T, N> if its length is fixed`},
		{`interface i { f: func(a: u8, A: u8); }`, `2:30: parameter "A" clashes with "a" | names must differ in more than case, hyphens and the kind of function`},
		{`interface i { f: func(); f: func(); }`, `2:26: name "f" is defined twice`},
		{`interface i { record r { a: u8 b: u8 } }`, `2:32: expected "," or "}", found "b"`},
		{`interface i { record r {} }`, `2:22: record "r" needs at least one field`},
		{`interface i { enum e { a(u8) } }`, `2:25: the cases of an enum carry no value | make "e" a variant`},
		{`interface i { variant v {} }`, `2:23: variant "v" needs at least one case`},
		{`interface i { type t = map<f32, u8>; }`, `2:28: this type cannot be the key of a map | a key is bool, char, string or an integer type, written out`},
		{`interface i { type t = list<u8, 0>; }`, `2:20: a list of fixed length needs at least one element`},
		{`interface i { type t = stream<char>; }`, `2:20: the component model has no stream<char> yet | use stream<u8> and state the encoding`},
		{`interface i { type a = b; type b = list<c>; type c = option<b>; }`, `2:61: type "b" contains itself | WIT has no recursive types; refer to the inner value by an index or a resource`},
		{`interface i { type t = u8; f: func(a: borrow<t>); }`, `2:46: "t" is not a resource | only a resource has borrow<…> handles`},
		{`interface i { resource r; f: func() -> list<borrow<r>>; }`, `2:40: "f" returns a borrow | a borrow lasts only for the call; return an owned handle`},
		{`interface i { resource r; f: func(a: future<borrow<r>>); }`, `2:38: a future cannot carry a borrow | a borrow lasts only for one call; send an owned handle`},
		{`interface i { resource r { f: func(self: u8); } }`, `2:36: a method already has the parameter "self" | leave it out`},
		{`interface i { resource r { constructor() -> u8; } }`, `2:45: a constructor returns nothing, or a result of its resource | write result<r, …> if it can fail`},
		{`interface i { p: set(v: u8); }`, `2:15: the setter "p" has no getter | add p: get() -> …;`},
		{`interface i { p: get() -> u8; p: set(v: u16); }`, `2:31: the setter "p" takes another type than its getter returns`},
		{`interface i { type t = u8; } interface j { f: func(a: t); }`, `2:55: type "t" is not defined | bring it in with: use i.{t};`},
		{`interface i { f: func(); } interface j { use i.{f}; }`, `2:49: interface "i" has no type "f" | that is a function, and use brings in types only`},
		{`interface i { use j.{}; } interface j { use i.{}; }`, `2:45: "i" depends on itself | interfaces may not use each other in a circle, nor worlds include each other`},
		{`interface i { use a:b/j@1.0.0.{}; }`, `2:19: package a:b@1.0.0 refers to itself by its full name | write the name of the interface or world alone`},
		{`interface a-b {} interface ab {}`, `2:28: "ab" clashes with "a-b" | names must differ in more than case and hyphens`},
		{`@since(version = 2.0.0) interface i {}`, `2:2: version 2.0.0 is later than that of package a:b@1.0.0 | mark what is not released yet with @unstable`},
		{`@deprecated(version = 1.0.0) interface i {}`, `2:2: @deprecated needs @since or @unstable beside it`},
		{`@stable interface i {}`, `2:2: unknown attribute @stable | the attributes are @since, @unstable, @deprecated and @external-id`},
		{`interface i { @external-id("\q") f: func(); }`, `2:29: invalid escape in a string | the escapes are \" \' \\ \t \n \r, \u{1F600}, and \ with two hex digits`},
		{`interface i { @unstable(feature = x) type t = u8; f: func(a: t); }`, `2:62: "t" is left out, because the feature "x" is off | turn the feature on, or mark this item @unstable(feature = x) too`},
		{`@unstable(feature = x) interface i { type t = u8; }`, `2:43: "i" is left out without the feature "x", but its type "t" is not | mark the type @unstable(feature = x) too`},
		{`interface wallet {} world w { export walet; }`, `2:38: package a:b@1.0.0 has no interface or world "walet" | did you mean "wallet"?`},
		{`interface i {} world w { import i; import i; }`, `2:43: interface "i" is imported twice`},
		{`interface i {} world w { include i; }`, `2:34: "i" is an interface, not a world | import or export it`},
		{`world w { import c:d@1.0.0/i; }`, `2:21: expected "/", found "@" | write namespace:package/interface@version, with the version last`},
		{`world v { import f: func(); } world w { include v; import f: func(); }`, `2:49: world "w" already has the import "f" | rename it: include v with { f as other-f }`},
		{`world v {} world w { include v with { f as g } }`, `2:39: world "v" has no import or export named "f" | only what has a plain name can be renamed, not an interface listed by its path`},
		{`interface a { type t = u8; } interface b { use a.{t}; } interface c { use b.{t}; } world w { export a; export c; }`, `2:111: the export "a:b/c@1.0.0" needs an interface both as an import and as an export | it uses an imported interface that uses an exported one; export the one in between too`},
	} {
		text := c[0]
		if !strings.Contains(text, "package") {
			text = "package a:b@1.0.0;\n" + text
		}
		wantFault(t, firstError(text), "a.wit:"+c[1])
	}
}

// In these texts a "!" stands in front of each place that must be reported, and no other may be.
func TestAllIndependentFaultsAreReported(t *testing.T) {
	for _, marked := range []string{
		`interface i { f: func(a: !Vec<u8>) -> !felt; !get_x: func(a: !amuont, b: !i32); g: func() -> felt; }`,
		"interface i {\n f: func()!\n g: func(a: !nope);\n h: func(a !u8);\n !func k();\n}\nworld w { export !j; import !k2; }",
		`interface i { record r { a: u8 !b: u8 } f: func(a: r); type t = !nope; } interface j { use i.{r, t, !u}; g: func(a: u); }`,
		`interface i { record !MyType { a: u8 } f: func(a: MyType, b: my-type); !f: func(); }`,
		`!interfac i { type t = u8; } interface j { use i.{t}; f: func(a: t, b: !nope); } world w { export i; }`,
		`interface i { resource r { constructor() -> result<!rr>; p: get() -> !; p: set(v: u8); m: func(a: borrow<!x>); } }`,
		`use !nope as n; interface i { use n.{t}; f: func(a: borrow<t>); } interface !i {} world w { import i; import !i; }`,
		"interface i { type t = u8;\n !# note\n f: func(a: t); g: func(a: !nope); }",
		`interface i { f: func(a: !Vec<u8>); use !c:d/j.{t}; }`,
		`package c:d { interface j { type t = !nope; } } interface i { use c:d/j.{t}; f: func(!; }`,
		// Without its brace, the end of an item is a guess.
		`interface i { f: func(); !interface j { g: func(a u8); }`,
	} {
		var want, got []string
		for i, line := range strings.Split(marked, "\n") {
			for at := strings.IndexByte(line, '!'); at >= 0; at = strings.IndexByte(line, '!') {
				want = append(want, fmt.Sprintf("%d:%d", i+2, at+1))
				line = line[:at] + line[at+1:]
			}
		}
		err := firstError("package a:b;\n" + strings.ReplaceAll(marked, "!", ""))
		for _, fault := range faultsOf(err) {
			got = append(got, fmt.Sprintf("%d:%d", fault.Line, fault.Column))
		}
		if !slices.Equal(got, want) {
			t.Errorf("faults at %v, want %v:\n%v", got, want, err)
		}
	}
}

func faultsOf(err error) diag.List {
	if faults, ok := errors.AsType[diag.List](err); ok {
		return faults
	}
	if fault, ok := errors.AsType[*wit.Diagnostic](err); ok {
		return diag.List{fault}
	}
	return nil
}

func TestReportsStopAtTwentyFaults(t *testing.T) {
	for _, item := range []string{"f<i>: func(a u8);", "f<i>: func(a: t<i>);", "f_<i>: func();"} {
		if faults := faultsOf(firstError("package a:b; interface i {" + numbered(5000, item) + "}")); len(faults) != 20 {
			t.Errorf("%s gives %d faults", item, len(faults))
		}
	}
}

func TestFolderMessages(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"w: the folder holds no .wit file":                                                   {"w/a.txt": ""},
		"w: the package has no name | begin with a line such as: package demo:wallet@0.1.0;": {"w/a.wit": "world w {}"},
		"w/b.wit:1:9: this file is of package c:d, but w/a.wit is of a:b | the files of one folder are one package; other packages go in deps/": {
			"w/a.wit": "package a:b;", "w/b.wit": "package c:d;"},
		`w/b.wit:2:9: the package already has a comment in w/a.wit | only one file may have a comment in front of "package"`: {
			"w/a.wit": "//x\npackage a:b;", "w/b.wit": "//y\npackage a:b;"},
		"w/deps/d.wit:1:9: package a:b is defined twice | the other definition is in w/a.wit": {
			"w/a.wit": "package a:b;", "w/deps/d.wit": "package a:b;"},
		"w/a.wit:1:31: package c:d@1.0.0 is not found | the version must match exactly; there is c:d@1.0.1": {
			"w/a.wit": "package a:b; world w { import c:d/i@1.0.0; }", "w/deps/d.wit": "package c:d@1.0.1;"},
	} {
		_, err := wit.Load(memoryFS(files), "w", wit.Options{})
		wantFault(t, err, want)
	}
}

// numbered joins n copies of format, with <i> counting from 0 and <j> from 1.
func numbered(n int, format string) string {
	var out strings.Builder
	for i := range n {
		out.WriteString(strings.NewReplacer("<i>", fmt.Sprint(i), "<j>", fmt.Sprint(i+1)).Replace(format))
	}
	return out.String()
}

func TestLimits(t *testing.T) {
	testenv.Slow(t)
	long := strings.Repeat("n", 90_000)
	for name, c := range map[string][2]string{
		"input":         {strings.Repeat(" ", wit.MaxInputSize), "larger than 32 MiB"},
		"name":          {"world " + long + long + " {}", "longer than 100000 bytes"},
		"nesting":       {"interface i { type t = " + strings.Repeat("list<", 1<<20), "nested more than 100 deep"},
		"open comments": {strings.Repeat("/*", 1<<20), "never ends"},
		"named nesting": {"interface i { type t0 = u8;" + numbered(5000, "type t<j> = list<t<i>>;") + "}", "nested more than 97 deep"},
		"doubling":      {"interface i { type t0 = u8;" + numbered(90, "type t<j> = tuple<t<i>, t<i>>;") + "}", "1000000 types or more"},
		"fields":        {"interface i { enum e {" + numbered(10_001, "c<i>,") + "} }", "more than 10000 members"},
		"parameters":    {"interface i { f: func(" + numbered(1001, "p<i>: u8,") + "); }", "more than 1000 parameters"},
		"use chain":     {"interface i0 { type t = u8; }" + numbered(5000, "interface i<j> { use i<i>.{t}; }"), "chain of more than 4096"},
		"packages":      {numbered(5000, "package p:p<i> {}"), "more than 4096 packages"},
		"includes":      {"world w0 {}" + numbered(3000, "world w<j> { include w<i>; import fn<i>: func(); }"), "expand to more than"},
		"names":         {"world w { import " + long + ": func(); }" + numbered(1000, "world w<i> { include w; }"), "64 MiB"},
		"docs":          {"world w { //" + long + "\nimport f: func(); }" + numbered(1000, "world w<i> { include w; }"), "docs take more than 64 MiB"},
		"value size":    {"interface i { type t = list<list<u64, 65536>, 65536>; }", "makes no valid component"},
	} {
		t.Run(name, func(t *testing.T) {
			if err := firstError("package a:b;" + c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
				t.Errorf("got %.300v, want %q", err, c[1])
			}
		})
	}
}

func TestLongChainOfAliases(t *testing.T) {
	pkg := must(parse("package a:b; interface i {" + numbered(5000, "type t<i> = t<j>;") + "resource t5000; f: func(a: t0); }"))(t)
	wantRoundTrip(t, pkg)
}

// Going on after a fault runs the resolver on text that is incomplete, which must not crash it.
func TestTextWithWordsSwappedOrLostGivesDiagnostics(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, path := range must(filepath.Glob("testdata/*/*.wit"))(t) {
		words := regexp.MustCompile(`[\w%-]+\s*|\S\s*`).FindAllString(string(must(os.ReadFile(path))(t)), -1)
		for range 200 {
			damaged := slices.Clone(words)
			for range 1 + random.IntN(4) {
				damaged[random.IntN(len(words))] = []string{"", words[random.IntN(len(words))]}[random.IntN(2)]
			}
			text := strings.Join(damaged, "")
			if _, err := wit.Parse("a.wit", []byte(text), wit.Options{Features: ownFeatures}); err != nil && faultsOf(err) == nil {
				t.Fatalf("%v is no diagnostic, for:\n%s", err, text)
			}
		}
	}
}
