package builder_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

const (
	emptyWIT = "package demo:empty;\nworld empty {}\n"
	emptyWAT = `;; By hand.
(component $it
  (type $world (export "empty") (component (export "demo:empty/empty" (component))))
  (@producers (processed-by "hand" "1")))
`
	usesBase = "package demo:sample;\nworld sample { use acme:base/types@1.2.0.{id}; export f: func() -> id; }\n"
	baseWIT  = "package acme:base@1.2.0;\ninterface types { type id = u64; }\n"
)

// writeWithoutWasm is like write, but adds no component.
func (tree sourceTree) writeWithoutWasm(tb testing.TB) string {
	tb.Helper()
	dir := tb.TempDir()
	pkgtest.WriteFiles(tb, dir, sourceTree{"manifest.toml": plainLibrary})
	pkgtest.WriteFiles(tb, dir, tree)
	return dir
}

func asWindowsSavesIt(text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

func TestAllFormsOfWITGiveOnePackage(t *testing.T) {
	const traces = "\x00\x0b\x09producers\x00" + "\x00\x0f\x0ecomponent-name"
	want := builtBytes(t, sourceTree{}.write(t))
	for name, tree := range map[string]sourceTree{
		"wit":           {"component.wit": emptyWIT},
		"wat":           {"component.wat": emptyWAT},
		"wasm":          {"component.wasm": pkgtest.Component + traces},
		"wit in UTF-16": {"component.wit": asWindowsSavesIt(emptyWIT)},
		"wat in UTF-16": {"component.wat": asWindowsSavesIt(emptyWAT)},
		"all three":     {"component.wit": emptyWIT, "component.wat": emptyWAT, "component.wasm": pkgtest.Component},
	} {
		if !bytes.Equal(builtBytes(t, tree.writeWithoutWasm(t)), want) {
			t.Errorf("%s gives another package", name)
		}
	}
}

func TestWITWithoutItemsRoundTrips(t *testing.T) {
	roundTrip(t, builtBytes(t, sourceTree{"component.wit": "/// Nothing yet.\npackage demo:sample;"}.writeWithoutWasm(t)))
}

func TestBadWITIsExplained(t *testing.T) {
	requiring := func(line string) sourceTree {
		return sourceTree{"manifest.toml": plainLibrary + "[dependencies]\n" + line, "component.wit": usesBase, "deps/base.wit": baseWIT}
	}
	for want, tree := range map[string]sourceTree{
		"there is no component.wit, component.wat or component.wasm in .\n  hint: ": {},
		"component.wit and component.wasm hold different WIT\n  hint: remove the one": {
			"component.wit": "package a:b; world c {}", "component.wat": `(component (type (export "c") (component (export "a:b/c" (component)))))`,
			"component.wasm": pkgtest.Component},
		"component.wit: it is a folder, not a file":        {"component.wit/a.wit": emptyWIT},
		"component.wit:2:":                                 {"component.wit": "package a:b;\nwrold c {}"},
		"component.wat:2:2: value type: 3 is out of range": {"component.wat": "(component\n (type (list 3)))"},
		"component.wasm: section id at byte 8: this component holds code (section 1), and a WIT package holds only types\n  hint: ": {
			"component.wasm": pkgtest.Component[:8] + "\x01\x00"},
		filepath.Join("deps", "base.wit") + ":1:": {"component.wit": usesBase, "deps/base.wit": "package"},

		"hint: add this line under [dependencies]: \"acme/base\" = \"1.2.0\"":                            requiring(`"other/base" = "1"`),
		"manifest.toml:6:15: the WIT uses acme:base@1.2.0, which the requirement \"1.3\" does not admit": requiring(`"acme/base" = "1.3"`),
		"the WIT uses acme:base, which is not among the dependencies": {
			"component.wit": "package a:b; world w { import acme:base/i; }", "deps/base.wit": "package acme:base; interface i {}"},
	} {
		if _, _, err := tryBuild(t, tree.writeWithoutWasm(t)); err == nil || !strings.Contains(diag.Text(err), want) {
			t.Errorf("got %v\nwant %s", diag.Text(err), want)
		}
	}
}

func TestWITDependencyMayBeDeclaredWithoutItsNamespace(t *testing.T) {
	for _, line := range []string{`"acme/base" = "1"`, `base = "=1.2.0"`, "\"acme/base\" = \"2\"\nbase = \"1.1\""} {
		tree := sourceTree{"manifest.toml": plainLibrary + "[dependencies]\n" + line, "component.wit": usesBase, "deps/base/types.wit": baseWIT}
		roundTrip(t, builtBytes(t, tree.writeWithoutWasm(t)))
	}
}

func TestDependencySuppliesItsWIT(t *testing.T) {
	tree := sourceTree{
		"manifest.toml":      plainLibrary + "[dependencies]\n\"acme/base\" = { path = \"base\" }",
		"component.wit":      usesBase,
		"base/manifest.toml": "[package]\nname = \"acme/base\"\nversion = \"1.2.0\"\n[lib]\n",
		"base/component.wit": baseWIT,
	}
	dir := tree.writeWithoutWasm(t)
	loaded, err := builder.LoadWIT(t.Context(), dir, builder.WITOptions{})
	if err != nil {
		t.Fatal(err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 3 {
		t.Errorf("LoadWIT left files: %v", entries)
	}
	got, _ := pkgtest.Parse(t, builtBytes(t, dir)).Component()
	if want, _ := loaded.Encode(); !bytes.Equal(got, want) || !bytes.Contains(got, []byte("acme:base/types@1.2.0")) {
		t.Errorf("got %q, want %q", got, want)
	}

	tree["base/component.wit"] = strings.Replace(baseWIT, "1.2.0", "1.3.0", 1)
	const want = "hint: the dependency of that name holds acme:base@1.3.0; write that instead"
	if _, _, err := tryBuild(t, tree.writeWithoutWasm(t)); err == nil || !strings.Contains(diag.Text(err), want) {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestWITDependenciesStayInsideTheFolder(t *testing.T) {
	outside := sourceTree{"base.wit": baseWIT}.write(t)
	dir := sourceTree{"component.wit": usesBase}.writeWithoutWasm(t)
	if err := os.Symlink(outside, filepath.Join(dir, "deps")); err != nil {
		testenv.Missing(t, "this system makes no links: %v", err)
	}
	const want = "deps: a link leads out of the package folder, or is absolute; copy the file in"
	if _, _, err := tryBuild(t, dir); err == nil || diag.Text(err) != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestWITOfTheMidenCompilerBuilds(t *testing.T) {
	mains, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "miden", "wit"), "*", "*.wit"))
	if len(mains) == 0 {
		t.Fatal("no cases")
	}
	for _, main := range mains {
		t.Run(filepath.Base(filepath.Dir(main)), func(t *testing.T) {
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Dir(main))); err != nil {
				t.Fatal(err)
			}
			if err := os.Rename(filepath.Join(dir, filepath.Base(main)), filepath.Join(dir, "component.wit")); err != nil {
				t.Fatal(err)
			}
			started, err := builder.Init(dir, builder.InitOptions{Name: "sample"})
			if err != nil || !slices.Equal(started.Files, []string{"manifest.toml"}) {
				t.Fatalf("got %v, %v", started, err)
			}
			roundTrip(t, builtBytes(t, dir))
		})
	}
}

func TestTheManifestsFeaturesGiveTheBytesOfWasmTools(t *testing.T) {
	const text = `package demo:app@1.0.0;
interface api {
  @unstable(feature = batch) record page { items: list<u8> }
  @unstable(feature = batch) many: func() -> page;
  @unstable(feature = dark) hidden: func();
  one: func();
}
@unstable(feature = soon) interface later {}
world app { export api; @unstable(feature = soon) import later; }
`
	dir := t.TempDir()
	pkgtest.WriteFiles(t, dir, sourceTree{
		"manifest.toml": "[package]\nname = 'app'\nversion = '1.0.0'\n[lib]\n[wit]\nfeatures = ['soon', 'batch']\n",
		"component.wit": text,
	})
	data := builtBytes(t, dir)
	got := fileText(t, filepath.Join(roundTrip(t, data), "component.wasm"))
	want, err := exec.Command(testenv.Tool(t, "wasm-tools"), "component", "wit", filepath.Join(dir, "component.wit"), "--wasm", "--features", "batch,soon").Output()
	testenv.Check(t, err)
	// All that wasm-tools adds is a last section: its id, its size, and its name.
	if rest, same := strings.CutPrefix(string(want), got); !same || strings.Index(rest, "\x09producers") != 2 {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}
