package project_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project"
)

// shapes returns a copy of the example workspace, with the compiler's output in place.
func shapes(t *testing.T) string {
	t.Setenv("MIDENC_TARGET_DIR", "")
	dir := t.TempDir()
	testenv.Check(t, os.CopyFS(dir, os.DirFS(testenv.Root(t, "examples", "shapes"))))
	// One was compiled in its own folder, and one from the workspace's.
	for name, from := range map[string]string{"arith": "arith/", "geometry": ""} {
		data := testenv.Must(os.ReadFile(testenv.Root(t, "testdata", "projects", name+".masp")))
		output := from + "target/miden/release/" + name + ".masp"
		pkgtest.WriteFiles(t, dir, map[string]string{output: string(data)})
		testenv.Check(t, os.Chtimes(filepath.Join(dir, output), time.Time{}, time.Now().Add(time.Hour)))
	}
	return dir
}

func appendTo(t *testing.T, dir, name, text string) {
	old := testenv.Must(os.ReadFile(filepath.Join(dir, name)))
	pkgtest.WriteFiles(t, dir, map[string]string{name: string(old) + text})
}

func build(t *testing.T, input builder.Input) (results []*builder.Result, warnings string, err error) {
	t.Setenv(home.Variable, t.TempDir())
	results, err = project.Build(t.Context(), []builder.Input{input}, builder.Options{Output: t.TempDir(), Warn: func(w string) { warnings += w + "\n" }})
	return results, warnings, err
}

func TestAWorkspaceIsPackedWithItsSettings(t *testing.T) {
	dir := shapes(t)
	appendTo(t, dir, "miden-project.toml", "[workspace.package.metadata.midenpkg]\nnamespace = 'acme'\nlicense = 'MIT'\nkeywords = ['shapes']\n")
	appendTo(t, dir, "geometry/miden-project.toml", "[package.metadata.midenpkg]\r\nlicense = 'Apache-2.0'\r\nreadme = 'README.md'\r\n")
	pkgtest.WriteFiles(t, dir, map[string]string{"geometry/README.md": "Areas."})
	results, warnings, err := build(t, builder.Input{Path: dir, About: manifest.About{Keywords: []string{"flag"}}})
	if err != nil || warnings != "" {
		t.Fatal(err, warnings)
	}
	var got []string
	for _, result := range results {
		m := testenv.Must(supplement.Manifest(pkgtest.Parse(t, testenv.Must(os.ReadFile(result.Path)))))
		got = append(got, fmt.Sprint(m.ID(), m.About))
	}
	want := []string{"acme/arith@1.0.0{Arithmetic on 32-bit integers MIT []  [flag] }", "acme/geometry@1.0.0{Measures of rectangles Apache-2.0 []  [flag] etc/README.md}"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	member, _, err := build(t, builder.Input{Path: filepath.Join(dir, "arith"), About: manifest.About{Keywords: []string{"flag"}}})
	if err != nil || member[0].Digest != results[0].Digest {
		t.Errorf("a member alone gives another package: %v", err)
	}
}

func TestOutputOlderThanItsSources(t *testing.T) {
	dir := shapes(t)
	source := filepath.Join(dir, "geometry", "geometry.masm")
	testenv.Check(t, os.Chtimes(source, time.Time{}, time.Now().Add(2*time.Hour)))
	_, warnings, err := build(t, builder.Input{Path: dir})
	if err != nil || strings.Count(warnings, "\n") != 1 || !strings.Contains(warnings, "geometry.masp is older than "+source) {
		t.Error(err, warnings)
	}
}

func TestFaultsOfAProject(t *testing.T) {
	const settings = "[package.metadata.midenpkg]\n"
	for text, want := range map[string]string{
		settings + "licence = 'MIT'":        `miden-project.toml:12:1: unknown key "licence" in [package.metadata.midenpkg]`,
		settings + "license = 'Mine'":       "miden-project.toml:12:11:",
		settings + "namespace = 'A B'":      "miden-project.toml:12:13:",
		settings + "authors = 'me'":         `"authors" must be an array of strings, not a string`,
		settings + "readme = '../../key'":   "miden-project.toml:12:10:",
		"[lib]":                             `miden-project.toml:11:2: "lib" is already defined`,
		"[[bin]]\nname = 'cli'\npath = 'x'": "run `midenc --release --exe --target cli`",
	} {
		dir := shapes(t)
		appendTo(t, dir, "arith/miden-project.toml", text)
		if _, _, err := build(t, builder.Input{Path: dir}); err == nil || !strings.Contains(diag.Text(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAChangeOfTheWorkspaceFileOutdatesTheOutput(t *testing.T) {
	dir := shapes(t)
	testenv.Check(t, os.Chtimes(filepath.Join(dir, "miden-project.toml"), time.Time{}, time.Now().Add(2*time.Hour)))
	_, warnings, err := build(t, builder.Input{Path: dir})
	if err != nil || strings.Count(warnings, " is older than ") != 2 {
		t.Error(err, warnings)
	}
}

func TestOutputIsFoundUnderTheNameThatTheCompilerGivesIt(t *testing.T) {
	t.Setenv("MIDENC_TARGET_DIR", "")
	code := string(testenv.Must(os.ReadFile(testenv.Root(t, "testdata", "projects", "arith.masp"))))
	for name, file := range map[string]string{"My.Lib@x": "My_Lib_x", "größe": "gr__e", "../up": "___up"} {
		dir := t.TempDir()
		pkgtest.WriteFiles(t, dir, map[string]string{"miden-project.toml": "[package]\nname = '" + name + "'\n", "target/miden/release/" + file + ".masp": code})
		if _, _, err := build(t, builder.Input{Path: dir}); err != nil {
			t.Error(err)
		}
	}
}

func TestAWorkspaceWithoutMembersIsRefused(t *testing.T) {
	dir := t.TempDir()
	pkgtest.WriteFiles(t, dir, map[string]string{"miden-project.toml": "[workspace]\nmembers = []\n"})
	if _, _, err := build(t, builder.Input{Path: dir}); !strings.Contains(fmt.Sprint(err), "miden-project.toml:1:2: the workspace has no members") {
		t.Error(err)
	}
}
