package builder_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
)

func maspFixtures(tb testing.TB) []string {
	tb.Helper()
	paths, _ := filepath.Glob(testenv.Root(tb, "testdata", "vm*", "*.masp"))
	if len(paths) == 0 {
		tb.Fatal("there are no fixtures")
	}
	return paths
}

func decodedMASP(tb testing.TB, path string) *masp.Package {
	tb.Helper()
	p, err := masp.Decode([]byte(fileText(tb, path)))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func savedMASP(tb testing.TB, p *masp.Package) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "in.masp")
	data, err := p.Encode()
	if err == nil {
		err = os.WriteFile(path, data, 0o666)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// importedFolder returns the result, and the warnings as one text.
func importedFolder(tb testing.TB, file string, opts builder.ImportOptions) (*builder.ImportResult, string) {
	tb.Helper()
	var warnings strings.Builder
	opts.Dir, opts.Warn = filepath.Join(tb.TempDir(), "imported"), func(w string) { warnings.WriteString(w + "\n") }
	result, err := builder.Import(tb.Context(), file, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return result, warnings.String()
}

// tryExport builds dir and exports the package.
func tryExport(tb testing.TB, dir string, opts builder.ExportOptions) (path, warnings string, err error) {
	tb.Helper()
	opts.Output, opts.Warn = filepath.Join(tb.TempDir(), "out.masp"), func(w string) { warnings += w + "\n" }
	_, err = builder.Export(tb.Context(), pkgtest.Parse(tb, builtBytes(tb, dir)), opts)
	if _, statErr := os.Stat(opts.Output); err != nil && statErr == nil {
		tb.Errorf("a failed export wrote its file: %v", err)
	}
	return opts.Output, warnings, err
}

func exportedFile(tb testing.TB, dir string, opts builder.ExportOptions) string {
	tb.Helper()
	path, _, err := tryExport(tb, dir, opts)
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// throughMpkg imports, builds and exports file, and demands that export has nothing to warn of.
func throughMpkg(tb testing.TB, file string, debug bool) string {
	tb.Helper()
	result, _ := importedFolder(tb, file, builder.ImportOptions{Debug: debug})
	path, warnings, err := tryExport(tb, result.Path, builder.ExportOptions{})
	if err != nil || warnings != "" {
		tb.Fatalf("export: %v\n%s", err, warnings)
	}
	return path
}

// copiedExample returns the example's folder in a copy of them all, since a build writes a lock.
func copiedExample(tb testing.TB, name string) string {
	tb.Helper()
	dir := tb.TempDir()
	if err := os.CopyFS(dir, os.DirFS(testenv.Root(tb, "examples"))); err != nil {
		tb.Fatal(err)
	}
	return filepath.Join(dir, name)
}

func wantText(tb testing.TB, got string, wanted ...string) {
	tb.Helper()
	for _, want := range wanted {
		if !strings.Contains(got, want) {
			tb.Errorf("%q is not in:\n%s", want, got)
		}
	}
}
