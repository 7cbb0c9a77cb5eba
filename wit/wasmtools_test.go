package wit_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit"
	"github.com/midenpkg/midenpkg/wit/internal/randwit"
)

var (
	generatedCases = flag.Int("wit.cases", 2000, "how many valid generated packages to compare with wasm-tools")
	firstSeed      = flag.Uint64("wit.seed", 0, "the seed of the first generated package")
)

// wasmTools runs "wasm-tools component wit".
func wasmTools(tb testing.TB, path string, features []string, flags ...string) ([]byte, error) {
	args := append([]string{"component", "wit", path}, flags...)
	if len(features) > 0 {
		args = append(args, "--features", strings.Join(features, ","))
	}
	cmd := exec.Command(testenv.Tool(tb, "wasm-tools"), args...)
	cmd.Env = append(os.Environ(), "RUST_BACKTRACE=0")
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%w: %s", err, &stderr)
	}
	return out, nil
}

// compareBytes returns the package if both tools encode it, and nil if neither does.
func compareBytes(t *testing.T, path string, features []string) *wit.Package {
	t.Helper()
	want, theirErr := wasmTools(t, path, features, "--wasm")
	pkg, err := loadPath(path, features...)
	var got []byte
	if err == nil {
		got, err = pkg.Encode()
	}
	if (err == nil) != (theirErr == nil) {
		t.Fatalf("%s:\nour error: %v\nwasm-tools' error: %v", path, err, theirErr)
	}
	if err != nil {
		return nil
	}
	wantSame(t, "the encoding of "+path, got, withoutProducers(want))
	wantRoundTrip(t, pkg)
	return pkg
}

func compareText(t *testing.T, pkg *wit.Package, path string, features []string) {
	t.Helper()
	got, want := pkg.Print(), string(must(wasmTools(t, path, features))(t))
	if rest, ok := strings.CutPrefix(want, got); ok { // wasm-tools goes on to the dependencies
		for strings.HasPrefix(rest, "///") {
			_, rest, _ = strings.Cut(rest, "\n")
		}
		if strings.HasPrefix(rest, "package ") {
			return
		}
	}
	wantSame(t, "the text of "+path, got, want)
}

func TestCorpusAgainstWasmTools(t *testing.T) {
	testenv.Tool(t, "wasm-tools")
	for _, path := range slices.Concat(
		sharedPaths(t, "wit/accept/*", 48), sharedPaths(t, "wit/encode/*/input*", 28),
		ownCases(t), sharedPaths(t, "wit/wasi/*/input", 8), sharedPaths(t, "miden/wit/[a-z]*", 6),
	) {
		t.Run(filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path), func(t *testing.T) {
			if pkg := compareBytes(t, path, corpusFeatures); pkg != nil {
				compareText(t, pkg, path, corpusFeatures)
			} else {
				t.Log("neither tool encodes it")
			}
		})
	}
}

func writeFiles(tb testing.TB, dir string, files map[string]string) {
	tb.Helper()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			tb.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			tb.Fatal(err)
		}
	}
}

func TestGeneratedAgainstWasmTools(t *testing.T) {
	testenv.Tool(t, "wasm-tools")
	features := []string{randwit.Feature}
	uses := map[string]int{}
	valid, refused := 0, 0
	for seed := *firstSeed; valid < *generatedCases && refused < *generatedCases && !t.Failed(); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c, dir := randwit.Generate(seed), t.TempDir()
			if len(c.Deps) > 0 && seed%4 == 1 {
				form := map[bool]string{true: "wat", false: "wasm"}[seed%32 == 1]
				if compileFirstDependency(t, c, form) {
					c.Constructs["dep-"+form] = true
				}
			}
			writeFiles(t, dir, c.Files)
			pkg := compareBytes(t, dir, features)
			if pkg == nil {
				refused++
				return
			}
			valid++
			for construct := range c.Constructs {
				uses[construct]++
			}
			if seed%3 == 0 {
				compareText(t, pkg, dir, features)
			}
		})
	}
	t.Logf("%d packages gave the same bytes, and both tools refused %d more", valid, refused)
	if valid < *generatedCases {
		t.Fatalf("compared only %d valid packages", valid)
	}
	for _, construct := range append(randwit.Constructs(), "dep-wasm", "dep-wat") {
		if uses[construct] < valid/100 {
			t.Errorf("only %d packages use %s", uses[construct], construct)
		}
	}
}

// compileFirstDependency puts the dependency that needs no other into a binary
// form, if it is valid.
func compileFirstDependency(t *testing.T, c randwit.Case, form string) bool {
	dir, features := t.TempDir(), []string{randwit.Feature}
	for name, text := range c.Files {
		if !strings.HasPrefix(name, c.Deps[0]) {
			continue
		}
		writeFiles(t, dir, map[string]string{"dep.wit": text})
		data, err := wasmTools(t, dir, features, "--"+form)
		if err != nil {
			return false
		}
		delete(c.Files, name)
		c.Files["deps/first."+form] = string(data)
		break
	}
	return true
}
