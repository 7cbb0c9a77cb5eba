package compare_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/compare"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

// wantChanges compares two files. In want, ROOT stands for a digest.
func wantChanges(t *testing.T, older, newer []byte, want ...string) {
	t.Helper()
	open := func(data []byte) describe.File {
		return testenv.Must(describe.Open(bytes.NewReader(data), int64(len(data))))
	}
	var got []string
	for _, change := range testenv.Must(compare.Files(t.Context(), open(older), open(newer))).Changes {
		if _, err := mast.ParseDigest(change.Name); err == nil {
			change.Name = "ROOT"
		}
		got = append(got, fmt.Sprintf("%s (%s)", change, change.Impact))
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		t.Errorf("got:\n  %s\nwant:\n  %s", strings.Join(got, "\n  "), strings.Join(want, "\n  "))
	}
}

// code has one procedure for each operation, and their digests in that order.
func code(version mast.Version, ops ...masttest.Op) (*mast.Forest, []mast.Digest) {
	g := &masttest.Graph{Version: version}
	var digests []mast.Digest
	for _, op := range ops {
		digests = append(digests, g.Digest(g.Root(g.Block(op))))
	}
	return testenv.Must(mast.Merge(testenv.Must(mast.Decode(g.Bytes())))), digests
}

// long spans several of the chunks in which data is compared.
func long(last string) string { return strings.Repeat("x", 300<<10-len(last)) + last }

func library() *codec.Contents {
	c := pkgtest.Contents("demo", "1.2.3", manifest.Dependency{Name: "dep", Requirement: "1.0"})
	c.Manifest.MidenVersion = "0.23.0"
	c.Forest, _ = code(mast.Version3, masttest.Add, masttest.Assert(1))
	c.Segments = []rodata.Segment{{Base: 16, Data: pkgtest.Data(long("a"))}}
	c.Extras = []codec.File{{Path: "notes", Data: pkgtest.Data(long("a"))}}
	return c
}

func TestPackages(t *testing.T) {
	withCode := func(version mast.Version, ops ...masttest.Op) func(*codec.Contents) {
		return func(c *codec.Contents) { c.Forest, _ = code(version, ops...) }
	}
	for name, c := range map[string]struct {
		edit func(*codec.Contents)
		want []string
	}{
		"nothing":     {func(*codec.Contents) {}, nil},
		"version":     {func(c *codec.Contents) { c.Manifest.Version = "1.2.4" }, []string{"metadata: changed version (none)"}},
		"name":        {func(c *codec.Contents) { c.Manifest.Name = "other" }, []string{"metadata: changed name (breaking)"}},
		"a newer VM":  {func(c *codec.Contents) { c.Manifest.MidenVersion = "0.23.4" }, []string{"metadata: changed miden-version (addition)"}},
		"any VM":      {func(c *codec.Contents) { c.Manifest.MidenVersion = "" }, []string{"metadata: removed miden-version (patch)"}},
		"a start":     {func(c *codec.Contents) { c.Manifest.Start = c.Forest.Roots()[0].Digest }, []string{"procedures: added start (breaking)"}},
		"a new root":  {withCode(mast.Version3, masttest.Add, masttest.Assert(1), masttest.Mul), []string{"procedures: added ROOT (addition)"}},
		"other code":  {withCode(mast.Version3, masttest.Mul, masttest.Assert(1)), []string{"procedures: added ROOT (addition)", "procedures: removed ROOT (root)"}},
		"error code":  {withCode(mast.Version3, masttest.Add, masttest.Assert(2)), []string{"procedures: changed advice data or error codes (patch)"}},
		"MAST":        {withCode(mast.Version4, masttest.Add, masttest.Assert(1)), []string{"metadata: changed MAST version (breaking)"}},
		"last byte":   {func(c *codec.Contents) { c.Segments[0].Data = pkgtest.Data(long("b")) }, []string{"segments: changed 0x10 (patch)"}},
		"moved data":  {func(c *codec.Contents) { c.Segments[0].Base = 32 }, []string{"segments: added 0x20 (addition)", "segments: removed 0x10 (patch)"}},
		"an extra":    {func(c *codec.Contents) { c.Extras[0].Data = pkgtest.Data(long("b")) }, []string{"extras: changed etc/notes (patch)"}},
		"a pin":       {func(c *codec.Contents) { c.Manifest.Dependencies[0].Digest = &manifest.Digest{1} }, []string{"dependencies: changed dep (patch)"}},
		"independent": {func(c *codec.Contents) { c.Manifest.Dependencies = nil }, []string{"dependencies: removed dep (patch)"}},
	} {
		t.Run(name, func(t *testing.T) {
			edited := library()
			c.edit(edited)
			wantChanges(t, pkgtest.Marshal(t, library()), pkgtest.Marshal(t, edited), c.want...)
		})
	}
}

func TestAProgramIsPinnedOnlyByItsEntrypoint(t *testing.T) {
	program := func(version string, ops ...masttest.Op) []byte {
		c := pkgtest.Contents("demo", version)
		forest, digests := code(mast.Version3, ops...)
		c.Forest, c.Manifest.Kind, c.Manifest.Start = forest, manifest.Program, digests[0]
		return pkgtest.Marshal(t, c)
	}
	first := program("1.0.0", masttest.Add, masttest.Drop)
	wantChanges(t, first, program("1.0.0", masttest.Add), "procedures: removed ROOT (patch)")

	err := compare.CheckRelease(t.Context(), pkgtest.Parse(t, first), pkgtest.Parse(t, program("1.0.1", masttest.Mul, masttest.Drop)))
	const want = `1.0.1 is too small a step from 1.0.0; these changes need 1.1.0:
    procedures: changed entrypoint (root)
a changed root breaks whoever pinned it, so it cannot go in a patch release`
	if _, ok := errors.AsType[*compare.StepError](err); !ok || err.Error() != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func fixture(t *testing.T, name string) []byte {
	return testenv.Must(os.ReadFile(testenv.Root(t, "testdata", "vm0.23", name)))
}

func TestUpstreamPackages(t *testing.T) {
	const square = "::library::square"
	// edited applies edit to one export, in both of the package's lists.
	edited := func(path string, edit func(p *masp.Package, e *masp.Export)) []byte {
		p := testenv.Must(masp.Decode(fixture(t, "library.masp")))
		for _, list := range [][]masp.Export{p.Exports, p.Library} {
			edit(p, &list[slices.IndexFunc(list, func(e masp.Export) bool { return e.Path == path })])
		}
		return testenv.Must(p.Encode())
	}
	renamed := func(path string) []byte {
		return edited(square, func(_ *masp.Package, e *masp.Export) { e.Path = path })
	}
	original := fixture(t, "library.masp")

	wantChanges(t, original, original)
	wantChanges(t, original, renamed(square+"d"),
		"interface: added procedure ::library::squared (addition)", "interface: removed procedure ::library::square (breaking)")
	wantChanges(t, renamed(`::"z:z/z@0.1.0"::f`), renamed(`::"z:z/z@0.1.1"::f`), `interface: changed procedure ::"z:z/z@0.1.1"::f (patch)`)
	wantChanges(t, original, edited(square, func(_ *masp.Package, e *masp.Export) { e.Signature.Results = nil }),
		"interface: changed procedure ::library::square (breaking)")
	wantChanges(t, original, edited("::library::LIMIT", func(_ *masp.Package, e *masp.Export) { e.Value.Int++ }),
		"interface: changed constant ::library::LIMIT (breaking)")
	wantChanges(t, original, edited(square, func(p *masp.Package, e *masp.Export) {
		other := p.Library[slices.IndexFunc(p.Library, func(e masp.Export) bool { return e.Path == "::library::norm" })]
		e.Digest, e.Node = other.Digest, other.Node
	}), "procedures: changed ::library::square (root)")
	wantChanges(t, original, edited(square, func(p *masp.Package, _ *masp.Export) { p.Sections[0].Data = []byte("other") }),
		"sections: changed notes (patch)")
}

func TestForestsThatDifferOnlyInDebugData(t *testing.T) {
	wantChanges(t, fixture(t, "program.mast"), fixture(t, "program-stripped.mast"), "metadata: changed encoding or debug data (patch)")
}

// VM 0.35 and 0.36 read one container, and refuse each other's debug data.
func TestAFileThatTheNetworksNoLongerLoad(t *testing.T) {
	open := func(folder, name string) describe.File {
		data := testenv.Must(os.ReadFile(testenv.Root(t, "testdata", folder, name)))
		return testenv.Must(describe.Open(bytes.NewReader(data), int64(len(data))))
	}
	older := open("vm0.35", "library.masp")
	for name, want := range map[string]compare.Impact{"library.masp": compare.Breaking, "library-stripped.masp": compare.Patch} {
		if report := testenv.Must(compare.Files(t.Context(), older, open("vm0.36", name))); report.Impact() != want {
			t.Errorf("%s: %v", name, report.Changes)
		}
	}
}
