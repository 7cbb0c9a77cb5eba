package builder_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// archived runs a command in dir that ends in the archive's name and the files, and returns the archive's path.
func archived(t *testing.T, dir, command, name string, files ...string) string {
	t.Helper()
	path, words := filepath.Join(t.TempDir(), name), strings.Fields(command)
	cmd := testenv.Command(t, words[0], append(append(words[1:], path), files...)...)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return path
}

// buildArchive also demands that no temporary file is left, or named.
func buildArchive(t *testing.T, path string) (data, messages string, err error) {
	t.Helper()
	output, temp := filepath.Join(t.TempDir(), "out.mpkg"), t.TempDir()
	t.Setenv("TMPDIR", temp)
	_, err = builder.BuildArchive(t.Context(), path, ingest.Options{}, builder.Options{
		Output: output, Warn: func(warning string) { messages += warning + "\n" },
	})
	if err != nil {
		messages += diag.Text(err)
	} else {
		data = fileText(t, output)
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 || strings.Contains(messages, temp) {
		t.Errorf("left %v, and said %s", left, messages)
	}
	return data, strings.ReplaceAll(messages, filepath.Dir(path)+string(filepath.Separator), ""), err
}

func TestAnArchiveBuildsAsItsFolderDoes(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "sample-1.0")
	pkgtest.WriteFiles(t, dir, sourceTree{
		"manifest.toml": plainLibrary, "component.wasm": pkgtest.Component, "rodata/0x10.bin": "12345678", "README": "read me", "notes/a": "a",
		"lib/code.mast": fileText(t, testenv.Root(t, "testdata", "vm0.23", "library.mast")), "etc/b": "b",
	})
	for link, target := range map[string]string{"etc/README": "../README", "etc/notes": "../notes"} {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Fatal(err)
		}
	}
	want := string(builtBytes(t, dir))

	const resourceFork = "\x00\x05\x16\x07"
	pkgtest.WriteFiles(t, parent, sourceTree{
		"__MACOSX/sample-1.0/._manifest.toml": resourceFork, "__MACOSX/manifest.toml": resourceFork, "._sample-1.0": resourceFork, ".DS_Store": "",
		"sample-1.0/._component.wasm": resourceFork, "sample-1.0/lib/._code.mast": resourceFork,
		"sample-1.0/rodata/._0x10.bin": resourceFork, "sample-1.0/etc/._b": resourceFork,
	})
	for name, command := range map[string]string{"s.tar": "tar -cf", "s.tgz": "tar -czf", "s.zip": "zip -qry"} {
		t.Run(name, func(t *testing.T) {
			for _, from := range []string{parent, dir} {
				if got, messages, _ := buildArchive(t, archived(t, from, command, name, ".")); got != want || messages != "" {
					t.Errorf("%s builds to other bytes: %s", from, messages)
				}
			}
		})
	}
}

func TestAnArchiveReachesNothingOutsideItself(t *testing.T) {
	outside := sourceTree{"manifest.toml": strings.Replace(plainLibrary, "sample", "other", 1), "secret": "12345678"}.write(t)
	climb := strings.Repeat("../", 12) + filepath.ToSlash(outside)
	for want, lines := range map[string]string{
		"s.tar/manifest.toml:6":          "[rodata]\n0x10 = { path = '" + climb + "/secret', encoding = 'words' }",
		"skipped link":                   "[rodata]\n0x10 = { path = 'link/secret', encoding = 'words' }",
		"leads out of the folder":        "[dependencies]\n'demo/other' = { path = '" + climb + "' }",
		outside + " leads out of":        "[dependencies]\n'demo/other' = { path = '" + outside + "' }",
		"no manifest.toml in s.tar/link": "[dependencies]\n'demo/other' = { path = 'link' }",
		"s.tar/../gone leads out":        "[dependencies]\n'demo/other' = { path = '../gone' }",
	} {
		dir := sourceTree{"manifest.toml": plainLibrary + lines}.write(t)
		if err := os.Symlink(outside, filepath.Join(dir, "link")); err != nil {
			t.Fatal(err)
		}
		if _, messages, err := buildArchive(t, archived(t, dir, "tar -cf", "s.tar", ".")); err == nil || !strings.Contains(messages, want) {
			t.Errorf("%s\n got %s\nwant %s", lines, messages, want)
		}
	}
}

func TestPathDependencyInsideAnArchive(t *testing.T) {
	dir := sourceTree{
		"manifest.toml":              plainLibrary + "[dependencies]\n'demo/other' = { path = 'parts/other', vendored = true }",
		"parts/other/manifest.toml":  strings.Replace(plainLibrary, "sample", "other", 1),
		"parts/other/component.wasm": pkgtest.Component,
	}.write(t)
	got, messages, _ := buildArchive(t, archived(t, dir, "tar -czf", "s.tgz", "."))
	if got != string(builtBytes(t, dir)) || !strings.Contains(got, "other@1.0.0.mpkg") {
		t.Errorf("the archive builds to other bytes: %s", messages)
	}
}

func TestArchiveFaultsNameTheArchive(t *testing.T) {
	for want, files := range map[string]sourceTree{
		"there is no manifest.toml in s.tar, at its top or one folder down": {"a/b/manifest.toml": plainLibrary},
		`s.tar holds several packages, such as "a" and "b"`:                 {"a/manifest.toml": plainLibrary, "b/manifest.toml": plainLibrary},
		filepath.Join("s.tar", "top", "manifest.toml") + ":1:":              {"top/manifest.toml": "[package"},
	} {
		dir := t.TempDir()
		pkgtest.WriteFiles(t, dir, files)
		if _, messages, _ := buildArchive(t, archived(t, dir, "tar -cf", "s.tar", ".")); !strings.HasPrefix(messages, want) {
			t.Errorf("\n got %s\nwant %s", messages, want)
		}
	}
}

func TestTheArchiveIsNotOverwritten(t *testing.T) {
	path := archived(t, sourceTree{}.write(t), "tar -cf", "s.tar", ".")
	if _, err := builder.BuildArchive(t.Context(), path, ingest.Options{}, builder.Options{Output: path}); err == nil || !strings.Contains(diag.Text(err), "both the input and the output") {
		t.Error(err)
	}
}
