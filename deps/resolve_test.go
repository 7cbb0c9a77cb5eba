package deps_test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestChoices(t *testing.T) {
	for name, c := range map[string]struct{ published, dependencies, want string }{
		"a bare version is a caret":        {"a@0.1.0; a@0.1.7; a@0.2.0", `a = "0.1.0"`, "a@0.1.7"},
		"a pre-release must be invited":    {"a@1.0.0; a@1.1.0-rc.1", `a = "1"`, "a@1.0.0"},
		"unpinned edges share a version":   {"c@1.0.0; c@1.1.0; c@1.2.0; a@1.0.0 c:<1.2", "a = '1'\nc = '1'", "a@1.0.0 c@1.1.0"},
		"a pin coexists":                   {"c@1.0.0; c@2.0.0; a@1.0.0 c@1.0.0", "a = '1'\nc = '2'", "a@1.0.0 c@1.0.0 c@2.0.0"},
		"a pin is found under a range":     {"c@1.0.0; c@1.1.0; c@1.2.0", `c = { version = "1", digest = "<c@1.1.0>" }`, "c@1.1.0"},
		"a conflict is backed out of":      {"c@1.0.0; c@2.0.0; a@1.0.0 c:1; a@1.1.0 c:2", "a = '1'\nc = '1'", "a@1.0.0 c@1.0.0"},
		"so is a version that nobody has":  {"c@1.0.0; a@1.0.0 c:1; a@1.1.0 c:2", `a = "1"`, "a@1.0.0 c@1.0.0"},
		"unless there is no way out":       {"c@1.0.0; a@1.1.0 c:2", `a = "1"`, "a@1.1.0"},
		"an unknown name downgrades none":  {"a@1.0.0; a@1.1.0 vm/base:1", `a = "1"`, "a@1.1.0"},
		"a cycle is backed out of":         {"b@1.0.0 a:1; a@1.0.0; a@1.1.0 b:1", `a = "1"`, "a@1.0.0"},
		"an older self may be depended on": {"app@0.9.0", `app = "0.9"`, "app@0.9.0"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.publish(c.published)
			w.folder("app", c.dependencies)
			w.wantGraph("app", c.want)
			_, _, err := w.tryBuild("app")
			w.check(err)
			w.wantGraph("app", c.want) // now from the lock
		})
	}
}

func TestAConflictIsExplained(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0; c@2.0.0; b@1.0.0 c:2; a@1.0.0 b:1")
	w.folder("app", `a = "1"`, `c = "1"`)
	r := w.refusesBuild("app", `the dependencies cannot all be met:
  app@1.0.0 needs a "1"
    a@1.0.0 needs b "1"
      b@1.0.0 needs c "2"
  app@1.0.0 needs c "1"`, "unpinned dependencies on c share one version")
	if !r.is(deps.ErrConflict) {
		t.Error("it does not match ErrConflict")
	}
	w.publish("x@1.0.0 app:1")
	w.folder("app", `x = "1"`)
	w.refusesBuild("app", "cycle: app@1.0.0 -> x@1.0.0 -> app")
}

func TestFoundNowhere(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0 gone:1; b@1.0.0")
	w.library("b@1.0.1")
	w.folder("app", `a = "1"`, `b = { version = "1", digest = "<b@1.0.1>" }`, `c = "3"`)
	w.build("app", `dependency gone "1" of a@1.0.0 was found nowhere: registry R has no package of that name`,
		"no version that the requirement admits has that digest", `dependency c "3" was found nowhere`)
	for _, opts := range []*bool{&w.opts.Strict, &w.opts.Locked} {
		*opts = true
		if r := w.refusesBuild("app", `dependency c "3" was found nowhere`); !r.is(deps.ErrNotFound) {
			t.Error("it does not match ErrNotFound")
		}
		*opts = false
	}
	w.check(os.Remove(w.path("app/manifest.lock")))
	w.folder("app", `a = { version = "2", vendored = true }`)
	w.refusesBuild("app", `dependency a "2" was found nowhere, so it cannot be vendored: only 1.0.0 could be found`)
	w.folder("app", `a = { version = "1", vendored = true }`)
	w.refusesBuild("app", `dependency gone "1" of a@1.0.0 was found nowhere, so it cannot be vendored`)
}

func TestTheReferenceFolderBuildsWithWarningsAndNoLock(t *testing.T) {
	w := newWorld(t)
	w.check(os.CopyFS(w.path("hello"), os.DirFS(testenv.Root(t, "testdata", "mpkg", "hello"))))
	data, warnings, err := w.tryBuild("hello")
	w.check(err)
	w.contains(warnings, `dependency foo "0.1.0" was found nowhere`, `dependency bar "2.0.0" pinned to 0x111111111111... was found nowhere`)
	if !bytes.Equal(data, testenv.Must(os.ReadFile(testenv.Root(t, "testdata", "mpkg", "hello.mpkg")))) || w.has("hello/manifest.lock") {
		t.Error("the bytes differ, or a lock was written")
	}
}

func TestNoDependenciesMeansNoWork(t *testing.T) {
	w := newWorld(t)
	w.folder("app")
	w.opts.Locked = true
	w.build("app")
	if w.opened > 0 || w.has("cache") || w.has("app/manifest.lock") {
		t.Error("the build opened the registry, made the cache or wrote a lock")
	}
}

func TestAMissingRegistryFolderIsAnError(t *testing.T) {
	w := newWorld(t)
	w.folder("app", `a = "1"`)
	w.check(os.Remove(w.location))
	if r := w.refusesBuild("app", "a in registry R: the registry's folder does not exist"); r.is(deps.ErrNotFound) {
		t.Error("it passes for found nowhere")
	}
}

func lockedWorld(t *testing.T) *world {
	w := newWorld(t)
	w.publish("c@1.0.0; a@1.0.0 c:1; b@1.0.0")
	w.folder("app", `a = "1"`, `b = "1"`)
	w.build("app")
	w.publish("c@1.1.0; c@1.2.0; a@1.1.0 c:1; a@2.0.0 c:1.1; b@1.1.0")
	return w
}

func TestTheLockHoldsAndMovesNoFurtherThanItMust(t *testing.T) {
	w := lockedWorld(t)
	w.wantGraph("app", "a@1.0.0 b@1.0.0 c@1.0.0")
	w.folder("app", `a = "2"`, `b = "1"`)
	w.wantGraph("app", "a@2.0.0 b@1.0.0 c@1.2.0")
	w.opts.Locked = true
	if r := w.refusesBuild("app", "app/manifest.lock is not up to date", "it would have updated a 1.0.0 -> 2.0.0"); !r.is(deps.ErrLockStale) {
		t.Error("it does not match ErrLockStale")
	}
	w.check(os.Remove(w.path("app/manifest.lock")))
	w.refusesBuild("app", "there is no app/manifest.lock")
}

func TestUpdate(t *testing.T) {
	w := lockedWorld(t)
	for _, step := range [][2]string{
		{"a", "[updated a 1.0.0 -> 1.1.0] []"},
		{"c@1.1.0", "[updated c 1.0.0 -> 1.1.0] []"},
		{"", "[updated b 1.0.0 -> 1.1.0 updated c 1.1.0 -> 1.2.0] []"},
		{"", "[] []"},
		{"b@1.0.0", "[downgraded b 1.1.0 -> 1.0.0] []"},
	} {
		w.equal(testenv.Must(w.update("app", strings.Fields(step[0])...)), step[1])
	}
	for name, words := range map[string]string{
		"a@2.0.0": "a@2.0.0 was asked for", "a@1.5.0": "a@1.5.0 was found nowhere: only 1.0.0, 1.1.0, 2.0.0", "a@1": `write "1.0.0"`, "zz": "does not depend on zz",
	} {
		w.refuses("app", func() error { _, err := w.update("app", name); return err }, words)
	}
	w.folder("app", `b = { version = "1", digest = "<b@1.0.0>" }`)
	w.contains(testenv.Must(w.update("app", "b")), "dropped a 1.1.0", "b is pinned")
}

func TestUpdatingOneNameMovesWhatItNeeds(t *testing.T) {
	w := lockedWorld(t)
	w.publish("a@1.5.0 c:1.1")
	w.equal(testenv.Must(w.update("app", "a")), "[updated a 1.0.0 -> 1.5.0 updated c 1.0.0 -> 1.2.0] []")
}

func TestALockSavedOnWindowsIsUpToDate(t *testing.T) {
	w := lockedWorld(t)
	saved := "\ufeff" + strings.ReplaceAll(w.read("app/manifest.lock"), "\n", "\r\n")
	w.write("app/manifest.lock", saved)
	w.opts.Locked = true
	w.build("app")
	w.equal(w.read("app/manifest.lock"), saved)
}

func TestAMergeConflictIsNamedAndUpdateMendsIt(t *testing.T) {
	w := lockedWorld(t)
	w.write("app/manifest.lock", strings.Replace(w.read("app/manifest.lock"), "[[package]]", "<<<<<<< HEAD\n[[package]]", 1))
	w.refusesBuild("app", "app/manifest.lock:4:1: the file has an unresolved merge conflict")
	testenv.Must(w.update("app"))
	w.wantGraph("app", "a@1.1.0 b@1.1.0 c@1.2.0")
	w.write("app/manifest.lock", "version = 2\n")
	w.refuses("app", func() error { _, err := w.update("app"); return err }, "upgrade midenpkg")
}

func TestALockThatLiesIsCaught(t *testing.T) {
	w := lockedWorld(t)
	lock := w.read("app/manifest.lock")
	w.write("app/manifest.lock", strings.Replace(lock, "  { name = \"c\", version = \"1\" },\n", "", 1))
	w.refusesBuild("app", "manifest.lock lists other dependencies for a@1.0.0 than the package has")
	w.write("app/manifest.lock", strings.Replace(lock, w.digest("b@1.0.0").String(), w.digest("b@1.1.0").String(), 1))
	w.refusesBuild("app", "b@1.0.0 in registry R: it has digest")
}

func TestOtherBytesUnderALockedVersion(t *testing.T) {
	w := lockedWorld(t)
	w.location = t.TempDir()
	w.check(os.RemoveAll(w.path("cache")))
	w.refusesBuild("app", "not found", "it is locked")
	w.publish("c@1.0.0; a@1.0.0 c:1; b@1.0.0 c:1")
	w.refusesBuild("app", "b@1.0.0 in registry R: it has digest")
	w.contains(testenv.Must(w.update("app", "b@1.0.0")), "changed b 1.0.0", "b@1.0.0 now has other bytes than were locked")
}

func TestAReadOnlyFolderGetsNoLock(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0")
	w.folder("app", `a = "1"`)
	w.check(os.Chmod(w.path("app"), 0o555))
	t.Cleanup(func() { w.check(os.Chmod(w.path("app"), 0o755)) })
	w.build("app", "app/manifest.lock is not written, since its place is read-only")
	w.refuses("app", func() error { _, err := w.update("app"); return err }, "permission denied")
	if w.has("app/manifest.lock") {
		t.Error("a lock was written")
	}
}

func TestAFailedBuildWritesNoLock(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0")
	w.folder("app", `a = "1"`)
	w.write("app/lib/broken.mast", "MAST")
	w.refusesBuild("app", "broken.mast")
}
