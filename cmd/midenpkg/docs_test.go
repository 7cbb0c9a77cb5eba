package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func readDoc(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// TestTheWalkthroughsRun runs each page's shell blocks in order, in a stand-in for a clone.
func TestTheWalkthroughsRun(t *testing.T) {
	shell := testenv.Tool(t, "sh")
	testenv.Tool(t, "mkdir")
	// The README's go commands need the whole clone, and one of them is this test.
	goCommands := strings.NewReplacer("go run ./cmd/midenpkg", "midenpkg", "\ngo ", "\n: ")
	for _, page := range []string{"README.md", "docs/guide.md"} {
		dir := t.TempDir()
		for _, folder := range []string{"examples", "testdata"} {
			if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(testenv.Root(t, folder))); err != nil {
				t.Fatal(err)
			}
		}
		script := ""
		for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(readDoc(t, testenv.Root(t, page)), -1) {
			script += block[1]
		}
		cmd := exec.Command(shell, "-exc", goCommands.Replace(script))
		cmd.Dir, cmd.Env = dir, []string{"PATH=" + os.Getenv("PATH"), home.Variable + "=" + filepath.Join(dir, ".home"), passwordVariable + "=secret"}
		if out, err := cmd.CombinedOutput(); err != nil || script == "" {
			t.Errorf("%s: %v\n%s", page, err, out)
		}
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(testenv.Root(t, "docs", "*.md"))
	for _, page := range append(pages, testenv.Root(t, "README.md"), testenv.Root(t, "CONTRIBUTING.md"), testenv.Root(t, "CHANGELOG.md")) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)[#)]`).FindAllStringSubmatch(readDoc(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}
