package builder_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/mast"
)

func TestBadFoldersAreExplained(t *testing.T) {
	code := func(version mast.Version) string { return string(masttest.Random(1, version, 5).Bytes()) }
	section := func(lines string) string { return plainLibrary + "[rodata]\n" + lines }
	other := masttest.Word(1).String()
	for want, tree := range map[string]sourceTree{
		"manifest.toml:6:14: gone.bin: ": {"manifest.toml": section("0 = { path = 'gone.bin', encoding = 'bytes' }")},
		"it is a folder, not a file":     {"manifest.toml": section("0 = { path = 'a', encoding = 'bytes' }"), "a/b": ""},
		"segment 1: overlaps the data at 0": {"a": strings.Repeat("x", 17),
			"manifest.toml": section("0 = { path = 'a', encoding = 'bytes' }\n1 = { path = 'a', encoding = 'bytes' }")},
		"segment 0: byte 8: 0xffffffffffffffff is not a field element": {
			"manifest.toml": section("0 = { content = '0x0000000000000000ffffffffffffffff', encoding = 'words' }")},
		"0x1.bin: byte 0: 0xffffffffffffffff is not a field element": {"rodata/0x1.bin": strings.Repeat("\xff", 8)},

		"0x1.bin: 3 bytes are not a whole number":  {"rodata/0x1.bin": "abc"},
		"0x1.bin is the same address as":           {"rodata/0x1.bin": "", "rodata/0x01.bin": ""},
		`"table.bin" does not name a word address`: {"rodata/table.bin": ""},
		"lib: it must be a folder":                 {"lib": ""},
		"cut.mast: ":                               {"lib/cut.mast": code(mast.Version3)[:40]},
		"tail.mast: ":                              {"lib/tail.mast": code(mast.Version3) + "rubbish"},
		"b.mast is MAST 0.0.4 (VM ":                {"lib/a.mast": code(mast.Version3), "lib/b.mast": code(mast.Version4)},
		"named for a root that it does not hold":   {"lib/a.mast": code(mast.Version3), "lib/" + other + ".mast": code(mast.Version3)},
		"the package's own roots are:\n    0x":     {"lib/a.mast": code(mast.Version3), "manifest.toml": plainLibrary + "start = '" + other + "'"},
		"manifest.toml:6:8: docs are on, but ":     {"manifest.toml": plainLibrary + "[extras]\ndocs = true", "etc/docs/page.html": ""},
	} {
		if _, _, err := tryBuild(t, tree.write(t)); err == nil || !strings.Contains(diag.Text(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	for want, tree := range map[string]sourceTree{
		"main.masm is left out: it is source text": {"lib/main.masm": "begin nop end"},
		"README is left out":                       {"lib/README": "Code goes here."},
		"sub is left out":                          {"lib/sub/a.mast": ""},
		"0x1.bin is left out":                      {"manifest.toml": plainLibrary + "[rodata]", "rodata/0x1.bin": "12345678"},
		"the package has no debug data":            {"manifest.toml": plainLibrary + "[extras]\ndebug = true"},
		"":                                         {"etc/docs/index.html": "off", "etc/debug/map": "off"},
	} {
		data, warnings, err := tryBuild(t, tree.write(t))
		if err != nil || !strings.Contains(strings.Join(warnings, "\n"), want) {
			t.Errorf("got %q, %v; want %q", warnings, err, want)
		}
		if string(data) != string(pkgtest.Library(t, "demo/sample", "1.0.0")) {
			t.Errorf("%v: something went in", tree)
		}
	}
}

func TestLinksStayInsideTheFolder(t *testing.T) {
	const escapes = "a link leads out of the package folder"
	secret := filepath.Join(sourceTree{"secret": "12345678"}.write(t), "secret")
	for _, c := range []struct{ link, target, want string }{
		{"etc/file", "../data/file", ""},
		{"etc/folder", "../data", ""},
		{"etc/loop", ".", "a link leads back to a folder above it"},
		{"etc/broken", "nothing", "broken: "},
		{"etc/absolute", secret, escapes},
		{"data/link", "../../" + filepath.Base(filepath.Dir(secret)) + "/secret", escapes},
		{"lib", filepath.Dir(secret), escapes},
	} {
		tree := sourceTree{"data/file": "text", "etc/other": ""}
		if c.link == "data/link" {
			tree["manifest.toml"] = plainLibrary + "[rodata]\n0 = { path = 'data/link', encoding = 'bytes' }"
		}
		dir := tree.write(t)
		if err := os.Symlink(c.target, filepath.Join(dir, c.link)); err != nil {
			testenv.Missing(t, "this system makes no links: %v", err)
		}
		data, _, err := tryBuild(t, dir)
		if c.want != "" && (err == nil || !strings.Contains(diag.Text(err), c.want)) || c.want == "" && err != nil {
			t.Errorf("%s: got %v, want %q", c.link, err, c.want)
		} else if err == nil {
			if extras, _ := pkgtest.Parse(t, data).Extras(); len(extras) != 2 || extras[0].Size != 4 {
				t.Errorf("%s: packed %v", c.link, extras)
			}
		}
	}
}

func TestAFileThatChangesFailsTheBuild(t *testing.T) {
	dir := sourceTree{"rodata/0x0.bin": strings.Repeat("\x00", 2<<20)}.write(t)
	_, err := builder.Build(t.Context(), dir, builder.Options{Output: t.TempDir(), Progress: func(int64, int64) {
		_ = os.Truncate(filepath.Join(dir, "rodata", "0x0.bin"), 4<<20)
	}})
	if err == nil || !strings.Contains(diag.Text(err), "0x0.bin: it changed during the build") {
		t.Errorf("got %v", err)
	}
}

func TestAForestThatSplitsIntoTooMuchWritesNothing(t *testing.T) {
	graph := masttest.Graph{Version: mast.Version3}
	ops := make([]masttest.Op, 100_000)
	for i := range ops {
		ops[i] = masttest.Assert(uint64(i))
	}
	shared := graph.Block(ops...)
	for i := range uint64(1300) {
		graph.Root(graph.Node(mast.Join, shared, graph.Block(masttest.Push(i))))
	}
	if _, _, err := tryBuild(t, sourceTree{"lib/a.mast": string(graph.Bytes())}.write(t)); !errors.Is(err, codec.ErrTooLarge) {
		t.Errorf("build: %v", err)
	}

	// The first release built such a package.
	contents := pkgtest.Contents("a", "1.0.0")
	contents.Forest = testenv.Must(mast.Merge(testenv.Must(mast.Decode(graph.Bytes()))))
	pkg := pkgtest.Parse(t, pkgtest.Marshal(t, contents))
	out := filepath.Join(t.TempDir(), "out")
	_, err := builder.Unpack(t.Context(), pkg, builder.UnpackOptions{Dir: out})
	if _, statErr := os.Stat(out); !errors.Is(err, codec.ErrTooLarge) || !errors.Is(statErr, fs.ErrNotExist) {
		t.Errorf("got %v, and for the folder %v", err, statErr)
	}
}
