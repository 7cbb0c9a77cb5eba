package builder_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
)

// essence is a package without what canonical code changes: node numbers and debug data.
func essence(p *masp.Package) map[string]any {
	facts := map[string]any{
		"header": []any{p.Format, p.Name, p.Version, p.Description, p.Kind, p.Entrypoint, p.UnnamedTypes},
		"digest": p.Digest(), "modules": p.Modules, "dependencies": p.Dependencies,
		"sections": fmt.Sprint(slices.DeleteFunc(slices.Clone(p.Sections), masp.Section.IsDebug)),
	}
	for list, exports := range map[string][]masp.Export{"library": p.Library, "manifest": p.Exports} {
		for _, e := range exports {
			if e.Node != nil {
				facts[list+" codes "+e.Path] = errorCodesUnder(p.Forest(), *e.Node, map[uint32]uint64{})
			}
			e.Node, e.SourceNode = nil, nil
			facts[list+" "+e.Path] = e
		}
	}
	if p.Program != nil {
		facts["program"] = fmt.Sprint(p.Program.Kernel, errorCodesUnder(p.Forest(), p.Program.Entry, map[uint32]uint64{}))
	}
	return facts
}

// errorCodesUnder sums up the values of the operations that a node runs. An
// external node that stands for a root of its own forest runs that root.
func errorCodesUnder(f *mast.Forest, node uint32, known map[uint32]uint64) (sum uint64) {
	if sum, ok := known[node]; ok {
		return sum
	}
	n := f.Node(node)
	for _, op := range n.Ops() {
		sum = sum*31 + op.Value
	}
	for _, child := range n.Children {
		sum = sum*37 + errorCodesUnder(f, child, known)
	}
	if n.Kind == mast.External {
		for _, root := range f.Roots() {
			if root.Digest == n.Digest && !root.External { // of several, a merge picks its own first
				merged, _ := mast.Merge(f)
				first := merged.Roots()[slices.IndexFunc(merged.Roots(), func(r mast.Root) bool { return r.Digest == n.Digest })]
				sum = errorCodesUnder(merged, first.Node, map[uint32]uint64{})
				break
			}
		}
	}
	known[node] = sum
	return sum
}

// checkSurvives takes file through a .mpkg without its debug data, and with it.
func checkSurvives(t *testing.T, file string) {
	t.Helper()
	original := decodedMASP(t, file)
	lean := original
	if original.Format >= masp.Format6 { // where an embedded kernel is stripped too
		lean = testenv.Must(original.Stripped())
	}
	got, want := essence(decodedMASP(t, throughMpkg(t, file, false))), essence(lean)
	for key := range want {
		if len(got) != len(want) || !reflect.DeepEqual(got[key], want[key]) {
			t.Fatalf("%s: got %v, want %v", key, got[key], want[key])
		}
	}
	hasDebug := slices.ContainsFunc(original.Sections, masp.Section.IsDebug) || len(original.ForestBytes()) > len(original.Forest().Encode())
	if hasDebug && fileText(t, throughMpkg(t, file, true)) != fileText(t, file) {
		t.Error("with its debug data, the file comes back changed")
	}
}

func TestFixturesSurviveImportAndExport(t *testing.T) {
	for _, file := range maspFixtures(t) {
		t.Run(filepath.Base(filepath.Dir(file))+"/"+filepath.Base(file), func(t *testing.T) { checkSurvives(t, file) })
	}
}

// randomMASP exports every root of a forest that has unreachable nodes, roots that
// differ only in error codes, and external nodes that stand for its own roots.
func randomMASP(tb testing.TB, seed uint64, version mast.Version) *masp.Package {
	tb.Helper()
	p := &masp.Package{Format: masp.FormatFor(version), Name: "random", Version: "1.0.0"}
	if err := p.SetForest(masttest.Random(seed, version, 150).Bytes()); err != nil {
		tb.Fatal(err)
	}
	for i, root := range p.Forest().Roots() {
		p.Exports = append(p.Exports, masp.Export{Path: fmt.Sprintf("::random::f%03d", i), Digest: root.Digest, Node: &root.Node})
	}
	if p.Format == masp.Format6 {
		p.Modules = []masp.Module{{Path: "::random"}}
	} else {
		p.Library = p.Exports
	}
	return p
}

func TestRandomForestsKeepTheirDigestAndErrorCodes(t *testing.T) {
	for _, version := range masttest.Versions {
		for seed := range uint64(5) {
			t.Run(fmt.Sprint(version, "/", seed), func(t *testing.T) { checkSurvives(t, savedMASP(t, randomMASP(t, seed, version))) })
		}
	}
}

func TestAForestWhoseDigestAMergeChangesIsKeptUntilTheCodeChanges(t *testing.T) {
	g := &masttest.Graph{Version: mast.Version4}
	g.External(masttest.Word(7)) // no root reaches it, and yet the digest counts it
	g.Root(g.Block(masttest.Add))
	p := &masp.Package{Format: masp.Format6, Name: "p", Version: "1.0.0", Exports: []masp.Export{{Path: "::p::f", Digest: g.Entry()}}}
	if err := p.SetForest(g.Bytes()); err != nil {
		t.Fatal(err)
	}
	result, _ := importedFolder(t, savedMASP(t, p), builder.ImportOptions{})
	if got := decodedMASP(t, exportedFile(t, result.Path, builder.ExportOptions{})).Digest(); got != p.Digest() {
		t.Errorf("the digest became %s", got)
	}

	g.Root(g.Block(masttest.Mul))
	pkgtest.WriteFiles(t, result.Path, sourceTree{"lib/code.mast": string(g.Bytes())})
	path, warnings, err := tryExport(t, result.Path, builder.ExportOptions{})
	if err != nil || len(decodedMASP(t, path).Forest().Roots()) != 2 {
		t.Fatalf("the new code was not exported: %v", err)
	}
	wantText(t, warnings, "and was "+p.Digest().String()+" when imported")
}

func TestStaleDebugDataIsNotRestored(t *testing.T) {
	result, _ := importedFolder(t, testenv.Root(t, "testdata/vm0.25/library.masp"), builder.ImportOptions{Debug: true})
	pkgtest.WriteFiles(t, result.Path, sourceTree{"lib/more.mast": fileText(t, testenv.Root(t, "testdata/vm0.25/program.mast"))})
	_, warnings, err := tryBuild(t, result.Path)
	wantText(t, fmt.Sprint(warnings, err), "original.masp is left out", "it holds other code")
	path := exportedFile(t, result.Path, builder.ExportOptions{})
	if p := decodedMASP(t, path); slices.ContainsFunc(p.Sections, masp.Section.IsDebug) ||
		slices.ContainsFunc(p.Exports, func(e masp.Export) bool { return e.SourceNode != nil }) {
		t.Error("debug data of other code was exported")
	}
}

func TestUnusualPackagesSurvive(t *testing.T) {
	for name, c := range map[string]struct {
		fixture string
		change  func(*masp.Package)
	}{
		"no name that a manifest takes": {"vm0.23/library.masp", func(p *masp.Package) { p.Name, p.Description = "../\x1b[2J名前", new("") }},
		"sections named like paths": {"vm0.23/kernel.masp", func(p *masp.Package) {
			for i, id := range []string{"../../x", "con", "a", "a", "A", "", "section.0", strings.Repeat("n", 300)} {
				p.Sections = append(p.Sections, masp.Section{ID: id, Data: []byte{byte(i)}})
			}
		}},
		"a manifest that lists less": {"vm0.23/library.masp", func(p *masp.Package) { p.Exports = p.Exports[:2] }},
		"a manifest that lists none": {"vm0.20/library.masp", func(p *masp.Package) { p.Exports, p.Version = nil, "" }},
		"MASP 3 of VM 0.21": {"vm0.22/library.masp", func(p *masp.Package) {
			p.Library = slices.DeleteFunc(p.Library, func(e masp.Export) bool { return e.Path != "::library::norm" })
			p.Format, p.UnnamedTypes, p.Exports = masp.Format3, true, p.Library
		}},
		"types and no code": {"vm0.23/library.masp", func(p *masp.Package) {
			p.Library = slices.DeleteFunc(p.Library, func(e masp.Export) bool { return e.Kind == masp.ProcedureExport })
			p.Exports = p.Library
			if err := p.SetForest((&masttest.Graph{Version: mast.Version3}).Bytes()); err != nil {
				t.Fatal(err)
			}
		}},
		"a MASP 3 note":   {"vm0.20/program.masp", func(p *masp.Package) { p.Kind = masp.Note }},
		"an empty module": {"vm0.25/library.masp", func(p *masp.Package) { p.Modules = append(p.Modules, masp.Module{Path: "::other"}) }},
		"an entry of another name": {"vm0.25/program.masp", func(p *masp.Package) {
			p.Exports[0].Path, p.Entrypoint = "::app::start", "::app::start"
		}},
		"an entry with a signature": {"vm0.23/program.masp", func(p *masp.Package) {
			p.Library[0].Signature = &masp.Signature{Params: []masp.Type{{Kind: masp.Felt}}}
			p.Exports = p.Library
		}},
	} {
		t.Run(name, func(t *testing.T) {
			p := decodedMASP(t, testenv.Root(t, "testdata", c.fixture))
			c.change(p)
			checkSurvives(t, savedMASP(t, p))
		})
	}
}

func TestSignaturesTooLargeForWITStillBuild(t *testing.T) {
	p := decodedMASP(t, testenv.Root(t, "testdata/vm0.25/kernel.masp"))
	huge := masp.Type{Kind: masp.Felt}
	for range masp.MaxTypeDepth {
		huge = masp.Type{Kind: masp.Array, Len: 16, Elem: new(huge)}
	}
	p.Exports[0].Signature = &masp.Signature{Params: []masp.Type{huge}}
	file := savedMASP(t, p)
	_, warnings := importedFolder(t, file, builder.ImportOptions{})
	wantText(t, warnings, "in.masp leaves out the signatures")
	checkSurvives(t, file)
}

func TestThePackagesOwnWIT(t *testing.T) {
	const alone = "package demo:mine@1.0.0;\n\nworld mine {\n    export run: func();\n}\n"
	const usesBase = "package demo:mine@1.0.0;\ninterface api { use sdk:base/core@1.0.0.{felt}; get: func() -> felt; }\n"
	base := t.TempDir()
	pkgtest.WriteFiles(t, base, sourceTree{"base.wit": "package sdk:base@1.0.0;\ninterface core { type felt = f32; }\n"})
	for name, c := range map[string]struct{ section, deps, source, warning string }{
		"alone":                {section: alone, source: "section"},
		"with what it uses":    {section: usesBase, deps: base, source: "section"},
		"lacking what it uses": {section: usesBase, source: "exports", warning: "sdk:base@1.0.0"},
		"not text":             {section: "\xff", source: "exports", warning: "the section is not text"},
	} {
		t.Run(name, func(t *testing.T) {
			p := decodedMASP(t, testenv.Root(t, "testdata/vm0.23/kernel.masp"))
			p.Sections = []masp.Section{{ID: "wit", Data: []byte(c.section)}}
			result, warnings := importedFolder(t, savedMASP(t, p), builder.ImportOptions{WITDeps: c.deps})
			wantText(t, warnings, c.warning)
			if taken := fileText(t, filepath.Join(result.Path, "component.wit")) == c.section; result.WIT != c.source || taken != (c.source == "section") {
				t.Errorf("the WIT is from the %s", result.WIT)
			}
			if got := decodedMASP(t, exportedFile(t, result.Path, builder.ExportOptions{})); !reflect.DeepEqual(essence(got), essence(p)) {
				t.Errorf("got %v", essence(got))
			}
		})
	}
}
