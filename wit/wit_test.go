package wit_test

import (
	"errors"
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/wit"
	"github.com/midenpkg/midenpkg/wit/internal/randwit"
)

var update = flag.Bool("wit.update", false, "write the expected files in testdata again, with wasm-tools")

var ownFeatures = []string{randwit.Feature}

// ownCases lists the folders of testdata. Beside each lie the .wasm, .wat and
// .txt that wasm-tools makes of it.
func ownCases(tb testing.TB) []string {
	var dirs []string
	for _, path := range must(filepath.Glob("testdata/*.txt"))(tb) {
		dirs = append(dirs, strings.TrimSuffix(path, ".txt"))
	}
	if len(dirs) == 0 {
		tb.Fatal("testdata is empty")
	}
	return dirs
}

func memoryFS(files map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}

func parse(text string) (*wit.Package, error) {
	return wit.Parse("a.wit", []byte(text), wit.Options{})
}

func TestThreeFormsGiveTheSameBytes(t *testing.T) {
	for _, dir := range ownCases(t) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			if *update {
				pkg := must(loadPath(dir, ownFeatures...))(t)
				compareText(t, pkg, dir, ownFeatures)
				writeFiles(t, ".", map[string]string{
					dir + ".wasm": string(must(wasmTools(t, dir, ownFeatures, "--wasm"))(t)),
					dir + ".wat":  string(must(wasmTools(t, dir, ownFeatures, "--wat"))(t)),
					dir + ".txt":  pkg.Print(),
				})
			}
			want := withoutProducers(must(os.ReadFile(dir + ".wasm"))(t))
			wantText := string(must(os.ReadFile(dir + ".txt"))(t))
			for _, path := range []string{dir, dir + ".wat", dir + ".wasm"} {
				pkg := must(loadPath(path, ownFeatures...))(t)
				wantSame(t, "the encoding of "+path, must(pkg.Encode())(t), want)
				wantSame(t, "the text of "+path, pkg.Print(), wantText)
				wantRoundTrip(t, pkg)
			}
		})
	}
}

func TestHandWrittenWATGivesTheBytesOfItsWIT(t *testing.T) {
	text := `package a:b; interface i { f: func(x: list<list<u8>>); g: func(x: list<list<u8>>); }`
	wat := `;; Each function spells out its own types, and there are no docs.
		(component (type $i (component (export "a:b/i" (instance
			(export "f" (func (param "x" (list (list u8)))))
			(export "g" (func (param "x" (list (list u8)))))))))
		(export "i" (type $i)))`
	wantSame(t, "the encoding", must(must(parse(wat))(t).Encode())(t), must(must(parse(text))(t).Encode())(t))
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	crlf := func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") }
	utf16Of := func(s string, high int) string {
		var out []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + crlf(s))) {
			pair := [2]byte{byte(unit), byte(unit)}
			pair[high] = byte(unit >> 8)
			out = append(out, pair[:]...)
		}
		return string(out)
	}
	want := withoutProducers(must(os.ReadFile("testdata/comments.wasm"))(t))
	for _, path := range []string{"testdata/comments/comments.wit", "testdata/comments.wat"} {
		clean := string(must(os.ReadFile(path))(t))
		for name, text := range map[string]string{
			"BOM": "\ufeff" + clean, "CRLF": crlf(clean), "UTF-16LE": utf16Of(clean, 1), "UTF-16BE": utf16Of(clean, 0),
		} {
			pkg := must(wit.Parse(path, []byte(text), wit.Options{}))(t)
			wantSame(t, path+" as "+name, must(pkg.Encode())(t), want)
		}
	}
}

func TestLoadPassesOverStrayFiles(t *testing.T) {
	fsys := memoryFS(map[string]string{
		"wit/a.wit": "package a:b; world w { import c:d/i; }", "wit/._a.wit": "\x00\x05\x16\x07", "wit/notes.md": "#",
		"wit/old.wit/x.wit": "?", "wit/deps/.git/HEAD": "?", "wit/deps/README": "?",
		"elsewhere/d.wit": "package c:d; interface i {}",
	})
	fsys["wit/deps/d"] = &fstest.MapFile{Data: []byte("../../elsewhere"), Mode: fs.ModeSymlink}
	if got := must(wit.Load(fsys, "wit", wit.Options{}))(t).Dependencies(); len(got) != 1 || got[0].String() != "c:d" {
		t.Errorf("the dependencies are %v", got)
	}
}

func TestSingleFileTakesDepsOnlyWhenTold(t *testing.T) {
	fsys := memoryFS(map[string]string{
		"component.wit": "package a:b; world w { import c:d/i; }", "other.wit": "?", "deps/d.wit": "package c:d; interface i {}",
	})
	must(wit.Load(fsys, "component.wit", wit.Options{Deps: "deps"}))(t)
	for _, opts := range []wit.Options{{DisplayDir: "pkg"}, {DisplayDir: "pkg", Deps: "absent"}} {
		_, err := wit.Load(fsys, "component.wit", opts)
		wantFault(t, err, filepath.Join("pkg", "component.wit")+":1:31: package c:d is not found | put its WIT in the deps/ folder")
	}
	if _, err := wit.Load(fsys, "absent.wit", wit.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestFaultsInOtherForms(t *testing.T) {
	data := must(os.ReadFile("testdata/types.wasm"))(t)
	_, err := wit.Parse("a.wasm", data[:40], wit.Options{})
	if fault, ok := errors.AsType[*wit.FormatError](err); !ok || fault.Offset != 9 || !strings.HasPrefix(err.Error(), "a.wasm: ") {
		t.Errorf("a cut binary gives %v", err)
	}
	_, err = wit.Parse("a.wat", []byte("(component\n(type (list 7)))"), wit.Options{})
	if fault, ok := errors.AsType[*wit.Diagnostic](err); !ok || fault.Line != 2 {
		t.Errorf("an index out of range gives %v", err)
	}
}

func TestDocsFromABinaryStayText(t *testing.T) {
	pkg := must(parse(`(component (type (component (export "a:b/i" (instance)))) (export "i" (type 0))
		(@custom "package-docs" "\01{\"docs\":\"\\u001b[2J\\rone\\u202e\\npackage x:y;\"}"))`))(t)
	wantSame(t, "the text", pkg.Print(), "/// \\u{1b}[2J\\u{d}one\\u{202e}\n/// package x:y;\npackage a:b;\n\ninterface i {\n}\n\n")
}

// wasm-tools refuses these, though it takes their like.
func TestGatesThatWasmToolsTripsOver(t *testing.T) {
	for gated, plain := range map[string]string{
		"world w { @unstable(feature = x) type t = u8; }":                                       "world w {}",
		"interface i { @unstable(feature = x) type t = list<list<u8>>; f: func(a: list<u8>); }": "interface i { f: func(a: list<u8>); }",
	} {
		wantSame(t, gated, must(must(parse("package a:b;"+gated))(t).Encode())(t), must(must(parse("package a:b;"+plain))(t).Encode())(t))
	}
}

// FuzzParse feeds all three readers through the one entry point.
func FuzzParse(f *testing.F) {
	for _, pattern := range []string{"testdata/*/*.wit", "testdata/*.wat", "testdata/*.wasm"} {
		for _, path := range must(filepath.Glob(pattern))(f) {
			f.Add(must(os.ReadFile(path))(f))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		pkg, err := wit.Parse("input", data, wit.Options{Features: ownFeatures})
		if err != nil {
			if err.Error() == "" {
				t.Fatal("an error without a message")
			}
			return
		}
		text := pkg.Print()
		if _, err := pkg.Encode(); err != nil {
			return
		}
		wantRoundTrip(t, pkg)
		if len(pkg.Dependencies()) == 0 {
			// The text may be refused for a gate, which a binary need not justify.
			if again, err := wit.Parse("printed", []byte(text), wit.Options{Features: ownFeatures}); err == nil {
				again.Items()
			} else if fault, ok := errors.AsType[*wit.Diagnostic](err); !ok || strings.HasPrefix(fault.Message, "expected") {
				t.Fatalf("the printed text does not parse: %v", err)
			}
		}
	})
}
