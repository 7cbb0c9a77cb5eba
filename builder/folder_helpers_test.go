package builder_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
)

// A sourceTree maps the paths of a package folder to their content.
type sourceTree map[string]string

const plainLibrary = "[package]\nname = \"demo/sample\"\nversion = \"1.0.0\"\n[lib]\n"

// write makes the folder, with a manifest and a component unless the tree has its own.
func (tree sourceTree) write(tb testing.TB) string {
	tb.Helper()
	dir := tb.TempDir()
	pkgtest.WriteFiles(tb, dir, sourceTree{"manifest.toml": plainLibrary, "component.wasm": pkgtest.Component})
	pkgtest.WriteFiles(tb, dir, tree)
	return dir
}

func tryBuild(tb testing.TB, dir string) (data []byte, warnings []string, err error) {
	tb.Helper()
	result, err := builder.Build(tb.Context(), dir, builder.Options{
		Output: filepath.Join(tb.TempDir(), "out.mpkg"),
		Label:  ".",
		Warn:   func(warning string) { warnings = append(warnings, warning) },
	})
	if err == nil {
		data, err = os.ReadFile(result.Path)
	}
	return data, warnings, err
}

func builtBytes(tb testing.TB, dir string) []byte {
	tb.Helper()
	data, _, err := tryBuild(tb, dir)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

// roundTrip unpacks data, demands that the folder builds to the same bytes, and returns it.
func roundTrip(tb testing.TB, data []byte) string {
	tb.Helper()
	dir, err := builder.Unpack(tb.Context(), pkgtest.Parse(tb, data), builder.UnpackOptions{Dir: tb.TempDir()})
	if err != nil {
		tb.Fatal(err)
	}
	if !bytes.Equal(builtBytes(tb, dir), data) {
		tb.Fatal("the unpacked folder builds to other bytes")
	}
	return dir
}

func fileText(tb testing.TB, path string) string {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}
