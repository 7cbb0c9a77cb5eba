package builder_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// twinRoots returns code with two roots that differ only in their error codes, 11 and 22.
func twinRoots() (code string, root mast.Digest) {
	g := &masttest.Graph{Version: mast.Version4}
	g.Root(g.Block(masttest.Assert(11)))
	g.Root(g.Block(masttest.Assert(22)))
	return string(g.Bytes()), g.Entry()
}

func TestExportStopsAtWhatItCannotCarry(t *testing.T) {
	code, root := twinRoots()
	for kind, tree := range map[builder.LossKind]sourceTree{
		builder.LossRodata:       {"rodata/0x10.bin": "12345678"},
		builder.LossStart:        {"manifest.toml": plainLibrary + fmt.Sprintf("start = %q\n", root)},
		builder.LossDependencies: {"manifest.toml": plainLibrary + "[dependencies]\nabsent = \"1.0.0\"\n"},
		builder.LossMidenVersion: {"manifest.toml": strings.Replace(plainLibrary, "[lib]", "miden-version = \"0.25.3\"\n[lib]", 1)},
		builder.LossDocs:         {"manifest.toml": plainLibrary + "[extras]\ndocs = true\n", "etc/docs/index.html": "<p>"},
		builder.LossFiles:        {"etc/LICENSE": "text"},
	} {
		t.Run(string(kind), func(t *testing.T) {
			tree["lib/code.mast"] = code
			dir := tree.write(t)
			others := slices.DeleteFunc(builder.LossKinds(), func(k builder.LossKind) bool { return k == kind })
			_, _, err := tryExport(t, dir, builder.ExportOptions{Drop: others})
			refused, ok := errors.AsType[*builder.LossError](err)
			if !ok || len(refused.Losses) != 1 || refused.Losses[0].Kind != kind {
				t.Fatalf("got %v", err)
			}
			_, warnings, err := tryExport(t, dir, builder.ExportOptions{Drop: []builder.LossKind{kind}})
			if err != nil {
				t.Fatal(err)
			}
			wantText(t, warnings, "left out "+refused.Losses[0].What)
		})
	}
}

func TestLinkingDoesNotHideADependencysRodata(t *testing.T) {
	dir := copiedExample(t, "calculator")
	pkgtest.WriteFiles(t, filepath.Join(dir, "..", "mathlib"), sourceTree{"rodata/0x10.bin": "12345678"})
	_, _, err := tryExport(t, dir, builder.ExportOptions{Link: true})
	wantText(t, fmt.Sprint(err), "the rodata of examples/mathlib@0.1.0 at 0x10")
}

func TestExportFollowsDependenciesOfDependencies(t *testing.T) {
	dir := copiedExample(t, "calculator")
	mathlib, middle := filepath.Join(dir, "..", "mathlib"), filepath.Join(dir, "..", "middle")
	head, _, _ := strings.Cut(fileText(t, filepath.Join(dir, "manifest.toml")), "[dependencies]")
	const noWIT = "package a:b; world w {}"
	pkgtest.WriteFiles(t, dir, sourceTree{"manifest.toml": head + "[dependencies]\n'demo/sample' = { path = '../middle' }\n", "component.wit": noWIT})
	pkgtest.WriteFiles(t, middle, sourceTree{"manifest.toml": plainLibrary + "[dependencies]\n'examples/mathlib' = { path = '../mathlib' }\n", "component.wit": noWIT})
	offered := func() builder.ExportOptions {
		return builder.ExportOptions{With: []*codec.Package{pkgtest.Parse(t, builtBytes(t, middle)), pkgtest.Parse(t, builtBytes(t, mathlib))}}
	}
	checkNeedsMathlib(t, dir, offered())

	pkgtest.WriteFiles(t, mathlib, sourceTree{"rodata/0x10.bin": "12345678"})
	_, _, err := tryExport(t, dir, offered())
	wantText(t, fmt.Sprint(err), "the rodata of examples/mathlib@0.1.0 at 0x10")
}

func TestVendoredCodeIsLinkedOrRecorded(t *testing.T) {
	dir := copiedExample(t, "calculator")
	_, _, err := tryExport(t, dir, builder.ExportOptions{})
	wantText(t, diag.Text(err), "the code of the vendored package examples/mathlib@0.1.0", "--link", "--drop vendored")

	linked := decodedMASP(t, exportedFile(t, dir, builder.ExportOptions{Link: true}))
	if len(linked.Forest().Externals()) != 0 || len(linked.Dependencies) != 0 {
		t.Errorf("the linked program needs %v, %v", linked.Forest().Externals(), linked.Dependencies)
	}
	checkNeedsMathlib(t, dir, builder.ExportOptions{Drop: []builder.LossKind{builder.LossVendored}})
}

func checkNeedsMathlib(t *testing.T, calculator string, opts builder.ExportOptions) {
	t.Helper()
	mathlib := decodedMASP(t, exportedFile(t, filepath.Join(calculator, "..", "mathlib"), builder.ExportOptions{}))
	want := []masp.Dependency{{Name: "examples/mathlib", Version: "0.1.0", Digest: mathlib.Digest()}}
	if got := decodedMASP(t, exportedFile(t, calculator, opts)).Dependencies; !slices.Equal(got, want) {
		t.Errorf("the dependencies are %v, want %v", got, want)
	}
}

func TestAPinnedDependencyIsOfferedOrFetched(t *testing.T) {
	dir := copiedExample(t, "calculator")
	text := strings.Replace(fileText(t, filepath.Join(dir, "manifest.toml")), ", vendored = true", "", 1)
	pkgtest.WriteFiles(t, dir, sourceTree{"manifest.toml": text})
	mathlib := pkgtest.Parse(t, builtBytes(t, filepath.Join(dir, "..", "mathlib")))
	checkNeedsMathlib(t, dir, builder.ExportOptions{With: []*codec.Package{mathlib}})

	published, err := registry.Open(t.TempDir(), registry.Options{})
	if err == nil {
		_, err = published.Publish(t.Context(), mathlib, registry.PublishOptions{})
	}
	if err != nil {
		t.Fatal(err)
	}
	checkNeedsMathlib(t, dir, builder.ExportOptions{Dependencies: deps.Options{
		Cache: vendorcache.New(t.TempDir()), OpenRegistry: func() (*registry.Registry, error) { return published, nil },
	}})
}

func TestNamingOneOfTwinRoots(t *testing.T) {
	code, root := twinRoots()
	tree := sourceTree{"lib/code.mast": code, "etc/masp.toml": fmt.Sprintf("[procedures.check]\nroot = %q\n", root)}
	_, _, err := tryExport(t, tree.write(t), builder.ExportOptions{})
	wantText(t, fmt.Sprint(err), "etc/masp.toml:1:13: ::sample::check could be any of 2 roots")

	// Packages store variants, so their values must never change.
	named := tree["etc/masp.toml"]
	for variant, code := range map[string]uint64{"b9724c600d8306ea": 11, "88eb282ccb7b92f1": 22} {
		wantText(t, fmt.Sprint(err), fmt.Sprintf("%q, with error codes [%d]", variant, code))
		tree["etc/masp.toml"] = named + fmt.Sprintf("variant = %q\n", variant)
		p := decodedMASP(t, exportedFile(t, tree.write(t), builder.ExportOptions{}))
		if got := p.Forest().Node(*p.Exports[0].Node).Ops()[0].Value; got != code {
			t.Errorf("variant %s has error code %d, want %d", variant, got, code)
		}
	}
}

func TestBuildWarnsOfANameWhoseRootIsGone(t *testing.T) {
	code, _ := twinRoots()
	tree := sourceTree{"lib/code.mast": code, "etc/masp.toml": fmt.Sprintf("procedures.f = %q", masttest.Word(1))}
	_, warnings, err := tryBuild(t, tree.write(t))
	wantText(t, fmt.Sprint(warnings, err), "`midenpkg export` will refuse this package", "which is not a root of the code")
}

func TestExportFaults(t *testing.T) {
	code, root := twinRoots()
	program := strings.Replace(plainLibrary, "[lib]", fmt.Sprintf("[bin]\nentrypoint = %q", root), 1)
	for want, tree := range map[string]sourceTree{
		"which is not a root of the code":      {"etc/masp.toml": fmt.Sprintf("procedures.f = %q", masttest.Word(1))},
		"in which no Miden VM reads this code": {"etc/masp.toml": "package.format = 4"},
		"the manifest has no entrypoint":       {"etc/masp.toml": "package.kind = 'executable'"},
		"which the VM would not run":           {"etc/masp.toml": "package.kind = 'note'", "manifest.toml": program},
		"is not the manifest's entrypoint":     {"etc/masp.toml": fmt.Sprintf("procedures.'$main' = %q", masttest.Word(1)), "manifest.toml": program},
		`section "notes" of etc/masp.toml`:     {"etc/masp.toml": "sections.notes = 'absent.bin'"},
		`the name "a b" holds ' '`:             {"etc/masp.toml": `constants.A = '"a b"'`},
	} {
		tree["lib/code.mast"] = code
		_, _, err := tryExport(t, tree.write(t), builder.ExportOptions{})
		wantText(t, fmt.Sprint(err), want)
	}
	_, _, err := tryExport(t, sourceTree{}.write(t), builder.ExportOptions{})
	wantText(t, fmt.Sprint(err), "the package has no code")
}
