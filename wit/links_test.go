package wit_test

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit"
	"github.com/midenpkg/midenpkg/wit/internal/randwit"
)

const (
	baseText  = "package x:base@1.0.0; interface one { type t = u8; f: func(a: t); } interface two { resource r { m: func(); } }"
	leftText  = "package x:left; interface l { use x:base/one@1.0.0.{t}; }"
	rightText = "package x:right; interface r { use x:base/two@1.0.0.{r}; } world w { import x:base/one@1.0.0; import r; }"
	rootText  = "package x:root; world w { import x:left/l; import x:right/r; }"
)

// compile encodes a package with the given texts as its dependencies.
func compile(t *testing.T, text string, deps ...string) string {
	t.Helper()
	return string(must(must(loadWith(text, nil, deps...))(t).Encode())(t))
}

// loadWith loads text with deps/ holding the given files, of whatever form.
func loadWith(text string, supply func(wit.PackageName) ([]byte, error), deps ...string) (*wit.Package, error) {
	files := map[string]string{"a.wit": text}
	for i, dep := range deps {
		files["deps/"+string(rune('a'+i))+map[bool]string{true: ".wasm", false: ".wit"}[dep[0] == 0]] = dep
	}
	return wit.Load(memoryFS(files), ".", wit.Options{Supply: supply})
}

func TestBinariesMergeWithEachOtherAndWithText(t *testing.T) {
	want := compile(t, rootText, baseText, leftText, rightText)
	base, left, right := compile(t, baseText), compile(t, leftText, baseText), compile(t, rightText, baseText)
	for name, deps := range map[string][]string{
		"all binary":           {base, left, right},
		"the base last":        {right, left, base},
		"the base as text":     {left, right, baseText},
		"one file twice":       {left, left, right, base},
		"only copies":          {left, right},
		"only copies, swapped": {right, left},
		"text on a copy":       {leftText, right},
	} {
		wantSame(t, name, compile(t, rootText, deps...), want)
	}
}

func TestSupply(t *testing.T) {
	held := map[string]string{"x:base@1.0.0": compile(t, baseText), "x:left": compile(t, leftText, baseText)}
	var asked []string
	supply := func(name wit.PackageName) ([]byte, error) {
		asked = append(asked, name.String())
		if data, ok := held[name.String()]; ok {
			return []byte(data), nil
		}
		return nil, nil
	}
	pkg := must(loadWith(rootText, supply, rightText))(t)
	wantSame(t, "the encoding", string(must(pkg.Encode())(t)), compile(t, rootText, baseText, leftText, rightText))
	if want := []string{"x:left", "x:base@1.0.0"}; !slices.Equal(asked, want) {
		t.Errorf("asked for %v, want %v", asked, want)
	}

	_, err := loadWith(rootText, supply)
	wantFault(t, err, "a.wit:1:51: package x:right is not found | put its WIT in the deps/ folder")

	held["x:right"] = held["x:left"]
	if _, err := loadWith(rootText, supply); err == nil || err.Error() != "WIT package x:right: the dependency holds x:left instead" {
		t.Errorf("the wrong package gives %v", err)
	}
	offline := errors.New("offline")
	if _, err := loadWith(rootText, func(wit.PackageName) ([]byte, error) { return nil, offline }); !errors.Is(err, offline) {
		t.Errorf("a failure gives %v", err)
	}
}

func TestBinaryBuiltAgainstAnotherDefinition(t *testing.T) {
	const root = "package x:root; world w { import x:left/l; }"
	left := compile(t, leftText, strings.Replace(baseText, "type t = u8;", "type t = u8; type unused = u8;", 1))
	wantSame(t, "a difference in what it does not use", compile(t, root, left, baseText), compile(t, root, leftText, baseText))

	_, err := loadWith(root, nil, left, strings.Replace(baseText, "u8", "u16", 1))
	wantFault(t, err, `deps/a.wasm: built against another x:base@1.0.0: the type "t" of interface "one" differs or is gone`+
		" | both must use the same definition of that package; one name and version stand for two here")

	_, err = loadWith("package x:root; world w { import x:base/two@1.0.0; }", nil, left)
	wantFault(t, err, `a.wit:1:41: package x:base@1.0.0 has no interface or world "two"`+
		" | only the part of it that deps/a.wasm carries is known; put all of it in deps/")
}

func TestCopiesThatMakeACircle(t *testing.T) {
	first := compile(t, "package x:p; interface i { use x:c/b.{t}; }", "package x:c; interface a { type t = u8; } interface b { use a.{t}; }")
	second := compile(t, "package x:q; interface i { use x:c/a.{u}; }", "package x:c; interface b { type u = u8; } interface a { use b.{u}; }")
	_, err := loadWith("package x:root; world w { import x:p/i; }", nil, first, second)
	wantFault(t, err, "deps/a.wasm: interfaces use each other in a circle, or in a chain of more than 4096")
}

// Dependencies mean the same whether they are text or are supplied as binaries.
func TestGeneratedWithSuppliedDependencies(t *testing.T) {
	testenv.Slow(t)
	compared := 0
	for seed := range uint64(300) {
		c := randwit.Generate(seed)
		want, err := wit.Load(memoryFS(c.Files), ".", wit.Options{Features: ownFeatures})
		if err != nil || len(c.Deps) < 2 || c.HasNested {
			continue
		}
		binaries := map[wit.PackageName][]byte{}
		opts := wit.Options{Features: ownFeatures, Deps: "none", Supply: func(name wit.PackageName) ([]byte, error) { return binaries[name], nil }}
		for _, name := range c.Deps {
			dep := must(wit.Load(memoryFS(c.Files), name, opts))(t)
			binaries[dep.Name()], _ = dep.Encode()
		}
		if slices.ContainsFunc(slices.Collect(maps.Values(binaries)), func(data []byte) bool { return data == nil }) {
			continue
		}
		got := must(wit.Load(memoryFS(c.Files), ".", opts))(t)
		compared++
		if !slices.Equal(got.Items(), want.Items()) {
			t.Fatalf("seed %d: the items differ", seed)
		}
		// A binary does not keep the order of docs or the sharing of types that an include copies.
		if wantBytes, err := want.Encode(); err == nil && !c.Constructs["include-foreign"] {
			wantSame(t, "the encoding", must(got.Encode())(t), wantBytes)
		}
	}
	if compared < 50 {
		t.Errorf("compared only %d packages", compared)
	}
}
