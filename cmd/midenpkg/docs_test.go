package main

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func readDoc(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func guides(t *testing.T) []string {
	pages, _ := filepath.Glob(testenv.Root(t, "docs", "guides", "*.md"))
	if len(pages) == 0 {
		t.Fatal("there are no guides")
	}
	return pages
}

// TestTheWalkthroughsRun runs each page's shell blocks in order, in a stand-in for a clone, which they must leave as it was.
func TestTheWalkthroughsRun(t *testing.T) {
	// The README's go commands need the whole clone, and one of them is this test.
	goCommands := strings.NewReplacer("go run ./cmd/midenpkg", "midenpkg", "\ngo ", "\n: ")
	for _, page := range append(guides(t), testenv.Root(t, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			script := blocksOf(t, page, "sh")
			for _, tool := range []string{"mktemp", "tar", "gzip", "cmp"} {
				if strings.Contains(script, tool+" ") || tool == "gzip" && strings.Contains(script, "tar -cz") {
					testenv.Tool(t, tool)
				}
			}
			runInClone(t, testenv.Tool(t, "sh"), goCommands.Replace(script))
		})
	}
}

func blocksOf(t *testing.T, page, language string) (script string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(readDoc(t, page), -1) {
		script += block[1]
	}
	if script == "" {
		t.Fatalf("%s has no %s block", page, language)
	}
	return script
}

func runInClone(t *testing.T, shell, script string, variables ...string) {
	clone, scratch := t.TempDir(), t.TempDir()
	for _, folder := range []string{"examples", "testdata/projects"} {
		testenv.Check(t, os.CopyFS(filepath.Join(clone, folder), os.DirFS(testenv.Root(t, folder))))
	}
	files := func() (paths []string) {
		testenv.Check(t, filepath.WalkDir(clone, func(path string, _ fs.DirEntry, err error) error {
			paths = append(paths, path)
			return err
		}))
		return paths
	}
	before := files()
	cmd := exec.Command(shell, "-exc", script)
	variables = append(variables, "PATH="+os.Getenv("PATH"), "TMPDIR="+scratch, "HOME="+scratch, passwordVariable+"=secret")
	cmd.Dir, cmd.Env = clone, variables
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	if !slices.Equal(files(), before) {
		t.Error("the commands leave files in the clone")
	}
}

// The compiler's place is taken by its output, which the oracle's tests make anew.
func TestTheCIRecipeRuns(t *testing.T) {
	bash, server := testenv.Tool(t, "bash"), ocitest.Start(t)
	const setUp = `here=$PWD && cp -R examples/shapes "$TMPDIR" && cd "$TMPDIR/shapes"
midenpkg keygen --no-password ../release.key && KEY=$(cat ../release.key) PASSWORD=
midenc() { # It takes one member at a time, and refuses a workspace.
	test "$2" = --manifest-path -a -f "$3" && mkdir -p target/miden/release && cp "$here/testdata/projects/${3%/*}.masp" target/miden/release
}
`
	recipe := blocksOf(t, testenv.Root(t, "docs", "guides", "release.md"), "bash")
	runInClone(t, bash, setUp+recipe+recipe+`midenpkg info acme/geometry --registry "oci://$HOST/packages"`, "HOST="+server.Host, "LOGIN="+ocitest.User, "TOKEN="+ocitest.Password)
}

func TestTheLimitsPageLeadsToEveryListOfLimits(t *testing.T) {
	index := readDoc(t, testenv.Root(t, "docs", "limits.md"))
	pages, _ := filepath.Glob(testenv.Root(t, "docs", "*.md"))
	for _, page := range pages {
		link := "(" + filepath.Base(page) + "#limits)"
		if strings.Contains(readDoc(t, page), "\n## Limits") && !strings.Contains(index, link) {
			t.Errorf("limits.md has no link %s", link)
		}
	}
}

func TestLinksInTheDocsLeadSomewhere(t *testing.T) {
	pages, _ := filepath.Glob(testenv.Root(t, "docs", "*.md"))
	for _, page := range append(append(pages, guides(t)...), testenv.Root(t, "README.md"), testenv.Root(t, "CONTRIBUTING.md"), testenv.Root(t, "CHANGELOG.md")) {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+)[#)]`).FindAllStringSubmatch(readDoc(t, page), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(page), err)
			}
		}
	}
}
