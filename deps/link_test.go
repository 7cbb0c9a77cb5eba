package deps_test

import (
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

// procedure returns a forest with one root, which calls callees.
func procedure(version mast.Version, seed uint64, callees ...mast.Digest) *masttest.Graph {
	g := &masttest.Graph{Version: version}
	node := g.Block(masttest.Push(seed))
	for _, callee := range callees {
		node = g.Node(mast.Join, node, g.External(callee))
	}
	g.Root(node)
	return g
}

func (w *world) publishCode(name, midenVersion string, code *masttest.Graph, dependencies ...manifest.Dependency) {
	contents := pkgtest.Contents(name, "1.0.0", dependencies...)
	contents.Manifest.MidenVersion = midenVersion
	contents.Forest = testenv.Must(mast.Merge(testenv.Must(mast.Decode(code.Bytes()))))
	w.publishBytes(pkgtest.Marshal(w, contents))
}

func TestExternalNodes(t *testing.T) {
	w := newWorld(t)
	callee := procedure(mast.Version3, 1)
	w.publishCode("c", "", callee)
	w.publish("pins@1.0.0 c@1.0.0; floats@1.0.0 c:1")
	w.write("app/lib/app.mast", string(procedure(mast.Version3, 2, callee.Entry()).Bytes()))

	for _, dependency := range []string{
		`c = { version = "1", digest = "<c@1.0.0>" }`, `c = { version = "1", vendored = true }`,
		`pins = { version = "1", digest = "<pins@1.0.0>" }`, `floats = { version = "1", vendored = true }`,
	} {
		w.folder("app", dependency)
		w.rebuilds(w.build("app"))
	}
	for _, dependency := range []string{`pins = "1"`, `floats = { version = "1", digest = "<floats@1.0.0>" }`, `c = "1"`} {
		w.folder("app", dependency)
		w.refusesBuild("app", "the code calls "+callee.Entry().String()+" in c@1.0.0, which is neither pinned nor vendored",
			`digest = "`+w.digest("c@1.0.0").String()+`" }, or run `+"`midenpkg add c --pin`")
	}
	testenv.Must(deps.Add(t.Context(), w.path("app"), []deps.Addition{{Name: "c", Pin: new(true)}}, w.editOptions()))
	w.build("app")

	w.folder("app")
	w.build("app", "app@1.0.0 calls code that no dependency supplies, so the VM must have it (as its core library or a kernel):\n    "+callee.Entry().String())
}

func TestAnEmbeddedPackageIsCheckedToo(t *testing.T) {
	w := newWorld(t)
	w.publishCode("a", "", procedure(mast.Version3, 1, masttest.Word(7)))
	w.folder("app", vendoredA)
	w.build("app", "a@1.0.0 calls code that no dependency supplies")
}

func TestMASTVersionsMustAgree(t *testing.T) {
	w := newWorld(t)
	w.publishCode("old", "", procedure(mast.Version3, 1))
	w.publishCode("new", "", procedure(mast.Version4, 1))
	w.publish("types@1.0.0")
	w.folder("app", `new = "1"`, `old = "1"`)
	w.refusesBuild("app", "old@1.0.0 has MAST 0.0.3", "but new@1.0.0 has MAST 0.0.4")

	w.write("app/lib/app.mast", string(procedure(mast.Version3, 2).Bytes()))
	w.folder("app", `old = "1"`, `types = "1"`)
	w.build("app")
	w.folder("app", `new = "1"`)
	if r := w.refusesBuild("app", "new@1.0.0 has MAST 0.0.4", "but app@1.0.0 has MAST 0.0.3"); !r.is(mast.ErrMixedVersions) {
		t.Error("it does not match ErrMixedVersions")
	}
}

func TestADependencyThatNeedsANewerVM(t *testing.T) {
	w := newWorld(t)
	w.publishCode("a", "0.25.0", procedure(mast.Version4, 1))
	state := func(version string) {
		w.folder("app", `a = "1"`)
		w.write("app/manifest.toml", strings.Replace(w.read("app/manifest.toml"), "[lib]", "miden-version = '"+version+"'\n[lib]", 1))
	}
	state("0.24.0")
	w.build("app", "a@1.0.0 needs Miden VM 0.25.0, but app@1.0.0 states miden-version 0.24.0")
	state("0.25.0")
	w.build("app")
}
