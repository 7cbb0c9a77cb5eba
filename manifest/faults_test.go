package manifest

import (
	"errors"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/tomltree"
)

func faultsOf(t *testing.T, text string) Diagnostics {
	t.Helper()
	_, err := Parse(FileName, []byte(text))
	faults, ok := errors.AsType[Diagnostics](err)
	if !ok {
		t.Fatalf("%.200q: got %v, want diagnostics", text, err)
	}
	return faults
}

// Each case is the whole of what a manifest with one slip is told.
func TestOneSlipGivesOneFault(t *testing.T) {
	const (
		head    = "[package]\nname = \"a\"\nversion = \"1.0.0\"\n"
		segment = library + "[rodata]\n"
		needs   = library + "[dependencies]\n"
	)
	for _, c := range [][2]string{
		{head, `manifest.toml: the manifest needs [lib] or [bin] | add a line [lib] for a library, or [bin] and its entrypoint for a program`},
		{"[lib]", `manifest.toml: the manifest needs [package] | start the file with [package], name = "my-package" and version = "0.1.0"`},
		{"[lib]\n[pakage]", `2:2: unknown section "pakage"; did you mean "package"?`},
		{"[lib]\n[package]\nname = 'a'", `2:2: [package] needs "version" | add version = "0.1.0"`},
		{"[lib]\n[package]\nname = 'a'\nversion = '1.0'", `4:11: "1.0" is not a semantic version: write "1.0.0"`},
		{"[lib]\n[package]\nname = 'a'\nversion = 1.0", `4:11: "version" must be a string, not a number | put it in quotes: "1.0"`},
		{"[lib]\n[package]\nname = 'a'\nversion = 1.0.0", `4:14: invalid TOML: expected newline but got U+002E '.' | text needs quotes: version = "1.0.0"`},
		{"[lib]\n[package]\nversion = '1.0.0'\nname = 'NS:App'", `4:8: "NS:App" is not a package name: it holds 'N'; use a-z, 0-9, "-" and "_" | write "ns/app"`},
		{head + "miden_version = '1.0.0'\n[lib]", `4:1: unknown key "miden_version" in [package]; did you mean "miden-version"?`},
		{head + "name = 'b'\n[lib]", `4:1: "name" is already defined on line 2`},
		{head + "[bin]\nentrypiont = '0x01'", `5:1: unknown key "entrypiont" in [bin]; did you mean "entrypoint"?`},
		{head + "[bin]", `4:2: [bin] needs "entrypoint" | add entrypoint = "0x...", the MAST root of the main procedure, which "midenpkg inspect" shows for the file in lib/`},
		{head + "[[bin]]", `4:3: "bin" must be a table, not an array | write [bin] on a line of its own, with single brackets`},
		{library + "[bin]\nentrypoint = '" + digestText + "'", `5:2: a package has [lib] or [bin], not both | keep [bin] for a program, or [lib] for a library`},
		{library + "start = '0x" + strings.Repeat("0", 64) + "'", `5:9: the start is all zeros, which a package stores as none | give the MAST root of a procedure in lib/`},
		{library + "start = '0x01'", `5:9: "0x01" is not a digest: want 0x and 64 hex digits`},
		{library + "docs = true", `5:1: unknown key "docs" in [lib] | "docs" belongs in [extras]`},
		{library + "[extras]\ndocs = 'true'", `6:8: "docs" must be true or false, not a string | leave out the quotes`},
		{segment + "0 = 'a.bin'", `6:5: a segment must be a table, not a string | write { path = "file", encoding = "bytes" }`},
		{segment + "0 = { encoding = 'bytes' }", `6:1: segment 0 needs "path" or "content" | add path = "file" or content = "0x..."`},
		{segment + "0 = { encoding = 'bytes', path = 'a', content = '0x' }", `6:39: segment 0 has both "path" and "content" | keep one of them`},
		{segment + "0 = { encoding = 'word', path = 'a' }", `6:18: unknown encoding "word"; did you mean "words"?`},
		{segment + "0 = { encoding = 'words', path = 'a', unit = 'byte' }", `6:46: unit = "byte" goes only with encoding = "bytes"`},
		{segment + "0 = { encoding = 'bytes', path = 'a/../../b' }", `6:34: the path "../b" leaves the package folder`},
		{segment + `0 = { encoding = 'bytes', path = 'C:\a' }`, `6:34: the path "C:/a" leaves the package folder`},
		{segment + `0 = { encoding = 'bytes', path = "a\new" }`, `6:34: the path holds a control character | a backslash in double quotes starts an escape; use forward slashes or 'single quotes'`},
		{segment + `0 = { encoding = 'bytes', path = "a\data" }`, `6:36: invalid TOML: invalid escape character U+0064 'd' | write a path with forward slashes, or in 'single quotes'`},
		{segment + "0 = { encoding = 'bytes', content = '0x123' }", `6:37: content has an odd number of hex digits, 3 | each byte takes two digits`},
		{segment + "0 = { encoding = 'bytes', content = '0x123g' }", `6:37: content holds 'g', which is not a hex digit, in byte 1`},
		{segment + "ff = { encoding = 'bytes', path = 'a' }", `6:1: "ff" is not an address | write it in hex, as in 0x1000, or in decimal`},
		{segment + "0x100000000 = { encoding = 'bytes', path = 'a' }", `6:1: word address 0x100000000 is past the last one, 0xffffffff`},
		{segment + "0x1000000000 = { encoding = 'bytes', path = 'a', unit = 'byte' }", `6:1: byte address 0x1000000000 is past the last one, 0xfffffffff`},
		{segment + "0x0A = { encoding = 'bytes', path = 'a' }\n10 = { encoding = 'bytes', path = 'a' }", `7:1: 10 is the same address as 0x0A | each segment needs an address of its own`},
		{needs + "b =\u00a0'1'", `6:4: invalid TOML: unexpected character U+00A0 at start of value | U+00A0 only looks like a space; replace it with an ordinary one`},
		{needs + "b\u3000= '1'", `6:2: invalid TOML: expected '=' after key | U+3000 only looks like a space; replace it with an ordinary one`},
		{needs + "\u200bb = '1'", `6:1: invalid TOML: invalid character at start of key: U+200B | delete the invisible character U+200B`},
		{needs + "b = “1”", `6:5: invalid TOML: unexpected character U+201C '“' at start of value | use straight quotes (") instead of curly ones`},
		{needs + "```", "6:1: invalid TOML: invalid character at start of key: U+0060 '`' | delete this line, which is a Markdown code fence"},
		{needs + "ns/b = '1'", `6:3: invalid TOML: expected '=' after key | a name with a slash needs quotes, as in "namespace/name"`},
		{needs + "b = '1 || 2'", `6:5: "1 || 2" is not a version requirement: alternatives with "||" are not supported`},
		{needs + "b = { vendored = true }", `6:1: dependency "b" needs "version" | add version = "1.0.0", or path = "../folder"`},
		{needs + "b = { version = '1', git = 'x' }", `6:22: unknown key "git" in dependency "b" | the choices are: version, digest, vendored, path, key, provided`},
	} {
		var got []string
		for _, fault := range faultsOf(t, c[0]) {
			got = append(got, strings.TrimSuffix(fault.Summary()+" | "+fault.Hint, " | "))
		}
		if len(got) != 1 || got[0] != c[1] && got[0] != "manifest.toml:"+c[1] {
			t.Errorf("got  %s\nwant %s", strings.Join(got, "\n     "), c[1])
		}
	}
}

func TestAllFaultsComeInOneRun(t *testing.T) {
	got := faultsOf(t, "[package]\nname = my-app\nversion = \"1\"\n[lib\nstart = 1\n[extras]\ndoc = true\n").Error()
	const want = `manifest.toml:2:8: invalid TOML: unexpected character U+006D 'm' at start of value
  2 | name = my-app
    |        ^
  hint: text needs quotes: name = "my-app"
manifest.toml:3:11: "1" is not a semantic version: write "1.0.0"
  3 | version = "1"
    |           ^^^
manifest.toml:4:5: invalid TOML: expected ']' to close table name
  4 | [lib
    |     ^
manifest.toml:7:1: unknown key "doc" in [extras]; did you mean "docs"?
  7 | doc = true
    | ^^^`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestAbsurdFilesGetABoundedAnswer(t *testing.T) {
	for _, text := range []string{
		"a = " + strings.Repeat("[", 1<<20),
		"a = " + strings.Repeat("{a=", 1<<18),
		strings.Repeat("a.", 1<<16) + "a = 1",
		strings.Repeat("?\n", 1<<16),
		strings.Repeat("a = 1\n", 1<<16),
		strings.Repeat("#", MaxFileBytes+1),
	} {
		if faults := faultsOf(t, text); len(faults) > tomltree.MaxFaults || len(faults.Error()) > 1<<16 {
			t.Errorf("%.20q: %d faults in %d bytes", text, len(faults), len(faults.Error()))
		}
	}
}
