package wit_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit"
)

// corpusFeatures are those that the corpus expects to be on.
var corpusFeatures = []string{"active"}

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

func loadPath(path string, features ...string) (*wit.Package, error) {
	return wit.Load(os.DirFS(filepath.Dir(path)), filepath.Base(path), wit.Options{Features: features})
}

// sharedPaths expands a pattern in the outside test data, and checks how many match.
func sharedPaths(tb testing.TB, pattern string, want int) []string {
	tb.Helper()
	paths := must(filepath.Glob(filepath.Join(testenv.Shared(tb), pattern)))(tb)
	if len(paths) != want {
		tb.Fatalf("%s: %d cases, want %d", pattern, len(paths), want)
	}
	return paths
}

func eachShared(t *testing.T, pattern string, want int, check func(t *testing.T, path string)) {
	for _, path := range sharedPaths(t, pattern, want) {
		t.Run(filepath.Base(path), func(t *testing.T) { check(t, path) })
	}
}

// splitSections returns each section of a component whole, and its content.
func splitSections(data []byte) (whole, content [][]byte) {
	for data = data[8:]; len(data) > 0; {
		size, n := binary.Uvarint(data[1:])
		end := 1 + n + int(size)
		whole, content, data = append(whole, data[:end]), append(content, data[1+n:end]), data[end:]
	}
	return whole, content
}

func withoutProducers(data []byte) []byte {
	whole, content := splitSections(data)
	if last := len(whole) - 1; last >= 0 && bytes.HasPrefix(content[last], []byte("\x09producers")) {
		return data[:len(data)-len(whole[last])]
	}
	return data
}

func wantSame[T string | []byte](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if string(got) == string(want) {
		return
	}
	at := 0
	for at < min(len(got), len(want)) && got[at] == want[at] {
		at++
	}
	around := func(s T) T { return s[max(at-60, 0):min(at+60, len(s))] }
	tb.Fatalf("%s differs at byte %d:\n got %q\nwant %q", what, at, around(got), around(want))
}

// wantRoundTrip checks that the binary form is the same package as pkg.
func wantRoundTrip(tb testing.TB, pkg *wit.Package) {
	tb.Helper()
	encoded := must(pkg.Encode())(tb)
	decoded := must(wit.Decode(encoded))(tb)
	wantSame(tb, "the binary, decoded and encoded again,", must(decoded.Encode())(tb), encoded)
	if got, want := decoded.Dependencies(), pkg.Dependencies(); !slices.Equal(got, want) {
		tb.Fatalf("the binary depends on %v, the source on %v", got, want)
	}
	got, want := decoded.Items(), pkg.Items()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			tb.Fatalf("the binary has the item\n%+v\nwhere the source has\n%+v", got[i], want[i])
		}
		if i > 0 && got[i].Path == got[i-1].Path {
			tb.Fatalf("two items are called %s", got[i].Path)
		}
	}
	if len(got) != len(want) {
		tb.Fatalf("the binary has %d items, the source %d", len(got), len(want))
	}
}

func TestCorpusEncode(t *testing.T) {
	eachShared(t, "wit/encode/*", 28, func(t *testing.T, dir string) {
		want := withoutProducers(must(os.ReadFile(filepath.Join(dir, "expected.wasm")))(t))
		wantText := string(must(os.ReadFile(filepath.Join(dir, "expected.wit.print")))(t))
		input := must(filepath.Glob(filepath.Join(dir, "input*")))(t)[0]
		for _, path := range []string{input, filepath.Join(dir, "expected.wat"), filepath.Join(dir, "expected.wasm")} {
			pkg := must(loadPath(path))(t)
			wantSame(t, "the encoding of "+filepath.Base(path), must(pkg.Encode())(t), want)
			wantSame(t, "the text of "+filepath.Base(path), pkg.Print(), wantText)
			wantRoundTrip(t, pkg)
		}
	})
}

func TestCorpusAccept(t *testing.T) {
	eachShared(t, "wit/accept/*", 48, func(t *testing.T, path string) {
		must(loadPath(path, corpusFeatures...))(t)
	})
}

func TestCorpusReject(t *testing.T) {
	eachShared(t, "wit/reject/*", 98, func(t *testing.T, path string) {
		_, err := loadPath(path, corpusFeatures...)
		if _, ok := errors.AsType[*wit.Diagnostic](err); !ok {
			t.Fatalf("got %v, want a diagnostic", err)
		}
		t.Log(err)
	})
}

func TestCorpusWASI(t *testing.T) {
	eachShared(t, "wit/wasi/*", 8, func(t *testing.T, dir string) {
		http := must(loadPath(filepath.Join(dir, "input")))(t)
		wantRoundTrip(t, http)
		wantWorld(t, http, filepath.Join(dir, "http-proxy.world.wasm"))

		moved := t.TempDir()
		for _, step := range []func() error{
			func() error { return os.CopyFS(moved, os.DirFS(filepath.Join(dir, "input"))) },
			func() error { return os.Rename(filepath.Join(moved, "deps", "cli"), filepath.Join(moved, "cli")) },
		} {
			if err := step(); err != nil {
				t.Fatal(err)
			}
		}
		cli := must(wit.Load(os.DirFS(moved), "cli", wit.Options{Deps: "deps"}))(t)
		wantWorld(t, cli, filepath.Join(dir, "cli-command.world.wasm"))
	})
}

// wantWorld checks that pkg holds the type section of a file with one world.
func wantWorld(t *testing.T, pkg *wit.Package, path string) {
	t.Helper()
	theirs, _ := splitSections(must(os.ReadFile(path))(t))
	want := theirs[slices.IndexFunc(theirs, func(section []byte) bool { return section[0] == 7 })]
	ours, _ := splitSections(must(pkg.Encode())(t))
	if !slices.ContainsFunc(ours, func(section []byte) bool { return bytes.Equal(section, want) }) {
		t.Errorf("%s has no section like that of %s", pkg.Name(), filepath.Base(path))
	}
}

func TestMidenSamples(t *testing.T) {
	eachShared(t, "miden/wit/[a-z]*", 6, func(t *testing.T, path string) {
		wantRoundTrip(t, must(loadPath(path))(t))
	})
}

func TestHelloIsKept(t *testing.T) {
	data := must(os.ReadFile(testenv.Root(t, "testdata", "mpkg", "hello", "component.wasm")))(t)
	wantSame(t, "the encoding", must(must(wit.Decode(data))(t).Encode())(t), data)
}
