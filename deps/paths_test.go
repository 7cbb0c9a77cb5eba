package deps_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestAPathIsRecordedAsAPinOfWhatItBuildsAlone(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0")
	w.folder("lib", `c = "1"`)
	w.folder("app", `lib = { path = '..\lib' }`)
	data := w.build("app")
	if w.has("lib/manifest.lock") {
		t.Error("the dependency's folder was written to")
	}
	record, _ := pkgtest.Parse(t, data).Dependency("lib")
	w.equal(fmt.Sprint(record.Requirement, record.Digest), fmt.Sprint("1.0.0", new(pkgtest.Parse(t, w.build("lib")).Digest())))
	w.rebuilds(data)
}

func TestADiamondOfPathsBuildsEachOnce(t *testing.T) {
	w := newWorld(t)
	w.folder("base", `gone = "1"`)
	w.folder("left", `base = { path = "../base" }`)
	w.folder("right", `base = { path = "../left/../base/" }`)
	w.folder("app", `left = { path = "../left" }`, `right = { path = "../right" }`)
	builds := 0
	w.opts.BuildPath = func(ctx context.Context, job *deps.PathBuild) error {
		builds++
		return builder.BuildPath(ctx, job)
	}
	w.build("app", `dependency gone "1" of base@1.0.0 was found nowhere`)
	w.equal(fmt.Sprint(builds), "3")
}

func TestAPathStandsInForTheRegistrysPackage(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.5.0; a@1.0.0 lib:1")
	w.folder("lib")
	w.folder("app", `a = "1"`, `lib = { path = "../lib" }`)
	w.build("app")
	w.wantGraph("app", "a@1.0.0 lib@1.0.0")
	w.equal(testenv.Must(w.update("app")), "[] []")
	w.folder("app", `a = "1"`)
	w.wantGraph("app", "a@1.0.0 lib@1.5.0")
}

func TestTheLockCoversWhatAPathEmbeds(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0; c@1.1.0")
	w.folder("lib", `c = { version = "1", vendored = true }`)
	w.folder("app", `c = "=1.0.0"`, `lib = { path = "../lib", vendored = true }`)
	first := w.build("app")
	w.wantEmbedded(first, "lib@1.0.0")
	w.wantGraph("app", "c@1.0.0 c@1.1.0 lib@1.0.0")
	w.rebuilds(first)

	w.publish("c@1.2.0")
	w.opts.Locked = true
	if !bytes.Equal(w.build("app"), first) {
		t.Error("a later publication changed a locked build")
	}
	w.opts.Locked = false
	w.contains(testenv.Must(w.update("app")), "updated c 1.1.0 -> 1.2.0", "changed lib 1.0.0")

	w.opts.Locked = true
	w.build("app")
	w.write("lib/etc/note.txt", "edited")
	w.refusesBuild("app", "it would have changed lib 1.0.0")
}

func TestAPinOfWhatLiesOnlyInsideAnotherPackage(t *testing.T) {
	w := newWorld(t)
	w.folder("base")
	w.folder("lib", `base = { path = "../base", vendored = true }`)
	w.folder("app", `base = { path = "../base" }`, `lib = { path = "../lib", vendored = true }`)
	w.rebuilds(w.build("app"))
}

func TestPathFaults(t *testing.T) {
	w := newWorld(t)
	w.library("other@1.0.0")
	w.folder("lib")
	w.folder("loop", `app = { path = "../app" }`)
	w.folder("broken")
	w.write("broken/lib/x.mast", "not code")
	for dependency, words := range map[string]string{
		`lib = { path = "../none" }`:                         "app/manifest.toml:6:16: there is no manifest.toml in none",
		`other = { path = "../lib" }`:                        "the package at that path is lib, not other",
		`lib = { path = "../lib", version = "2" }`:           `../lib holds lib@1.0.0, which does not meet "2"`,
		`lib = { path = "../lib", digest = "<other@1.0.0>"}`: "../lib builds to the digest",
		`app = { path = "." }`:                               "the path dependencies form a cycle: app -> app",
		`loop = { path = "../loop" }`:                        "the path dependencies form a cycle: app -> loop -> app",
		`broken = { path = "../broken" }`:                    "path dependency broken: broken/lib/x.mast",
	} {
		w.folder("app", dependency)
		w.refusesBuild("app", words)
	}
}

func TestAChainOfPathsIsLimited(t *testing.T) {
	w := newWorld(t)
	for i := range deps.MaxPathDepth + 1 {
		w.folder(fmt.Sprint("p", i), fmt.Sprintf(`p%d = { path = "../p%[1]d" }`, i+1))
	}
	w.folder(fmt.Sprint("p", deps.MaxPathDepth+1))
	w.build("p1")
	w.refusesBuild("p0", "nested deeper than the limit of 64")
}

func TestConfine(t *testing.T) {
	w := newWorld(t)
	w.folder("lib")
	w.folder("source/lib")
	w.opts.Confine = w.path("source")
	w.folder("source/app", `lib = { path = "../lib" }`)
	w.build("source/app")

	w.check(os.Symlink(w.path("lib"), w.path("source/link")))
	for _, path := range []string{"../../lib", "../../none", "../link", w.path("lib")} {
		w.folder("source/app", fmt.Sprintf("lib = { path = %q }", path))
		w.refusesBuild("source/app", "leads out of the folder that the build is confined to")
	}
}

func TestDotDotFollowsALinkedFolder(t *testing.T) {
	w := newWorld(t)
	w.folder("real/lib")
	w.folder("real/app", `lib = { path = "../lib" }`)
	w.check(os.Symlink(w.path("real/app"), w.path("shortcut")))
	w.wantGraph("shortcut", "lib@1.0.0")
}
