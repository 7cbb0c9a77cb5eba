package deps_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func (w *world) add(additions ...deps.Addition) error {
	_, err := deps.Add(w.Context(), w.path("app"), additions, w.editOptions())
	return err
}

func (w *world) remove(names ...string) error {
	_, err := deps.Remove(w.Context(), w.path("app"), names, w.editOptions())
	return err
}

// wantEntries also demands that the lock is what a build would write.
func (w *world) wantEntries(want string) {
	w.Helper()
	_, got, _ := strings.Cut(w.read("app/manifest.toml"), "[dependencies]\n")
	for id := range w.packages {
		got = strings.ReplaceAll(got, w.digest(id).String(), "<"+id+">")
	}
	w.equal(strings.TrimSpace(got), want)
	w.opts.Locked = true
	w.build("app")
	w.opts.Locked = false
}

func TestAddsAtOnceLoseNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot lock a folder")
	}
	w := newWorld(t)
	w.publish("a@1.0.0; b@1.0.0; c@1.0.0; d@1.0.0")
	w.folder("app")
	var group errgroup.Group
	for _, name := range []string{"a", "b", "c", "d"} {
		options := w.editOptions()
		group.Go(func() error {
			_, err := deps.Add(w.Context(), w.path("app"), []deps.Addition{{Name: name}}, options)
			return err
		})
	}
	w.check(group.Wait())
	if text := w.read("app/manifest.toml"); strings.Count(text, `"1.0.0"`)-strings.Count(text, `version = "1.0.0"`) != 4 {
		t.Errorf("an entry is lost:\n%s", text)
	}
}

func TestAdd(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0; a@1.1.0; a@1.2.0; a@2.0.0; a@3.0.0-rc.1")
	w.folder("app")
	yes, no := new(true), new(false)
	for _, step := range []struct {
		deps.Addition
		want string
	}{
		{deps.Addition{}, `a = "2.0.0"`},
		{deps.Addition{Requirement: "1"}, `a = "1"`},
		{deps.Addition{Pin: yes}, `a = { version = "1", digest = "<a@1.2.0>" }`},
		{deps.Addition{Requirement: "1.1.0"}, `a = { version = "1.1.0", digest = "<a@1.1.0>" }`},
		{deps.Addition{Vendored: yes}, `a = { version = "1.1.0", digest = "<a@1.1.0>", vendored = true }`},
		{deps.Addition{Pin: no, Vendored: no}, `a = { version = "1.1.0" }`},
	} {
		step.Name = "a"
		w.check(w.add(step.Addition))
		w.wantEntries(step.want)
	}
}

func TestAddTakesTheLockedVersionOrALonePreRelease(t *testing.T) {
	w := lockedWorld(t)
	w.publish("early@0.1.0-alpha")
	w.folder("lib")
	w.check(w.add(deps.Addition{Name: "c"}, deps.Addition{Name: "early"}, deps.Addition{Path: w.path("lib")}))
	w.wantEntries("a = \"1\"\nb = \"1\"\nc = \"1.0.0\"\nearly = \"0.1.0-alpha\"\nlib = { path = \"../lib\" }")
}

func TestAFailedAddChangesNothing(t *testing.T) {
	w := lockedWorld(t)
	w.publish("c@2.0.0")
	w.folder("lib")
	for words, addition := range map[string]deps.Addition{
		"zz was found nowhere: registry R has no package of that name": {Name: "zz"},
		`b "7" was found nowhere: only 1.0.0, 1.1.0 could be found`:    {Name: "b", Requirement: "7"},
		"the dependencies cannot all be met":                           {Name: "c", Requirement: "2"},
		"is not a version requirement":                                 {Name: "c", Requirement: "latest"},
		"is not a package name":                                        {Name: "C"},
		"not a minisign public key":                                    {Name: "c", Key: "key"},
		"there is no none/manifest.toml":                               {Path: w.path("none")},
		"the package at that path is lib, not c":                       {Name: "c", Path: w.path("lib")},
	} {
		w.refuses("app", func() error { return w.add(deps.Addition{Name: "a", Requirement: "1.1"}, addition) }, words)
	}
}

func TestAddKeepsAnEditMadeMeanwhile(t *testing.T) {
	w := lockedWorld(t)
	open, edited := w.opts.OpenRegistry, w.read("app/manifest.toml")+"# saved from an editor\n"
	w.opts.OpenRegistry = func() (*registry.Registry, error) {
		w.write("app/manifest.toml", edited)
		return open()
	}
	w.contains(fmt.Sprint(w.add(deps.Addition{Name: "a", Requirement: "2"})), "was changed meanwhile")
	w.equal(w.read("app/manifest.toml"), edited)
}

func TestAnEditKeepsTheManifestsModeAndLink(t *testing.T) {
	w := lockedWorld(t)
	w.check(os.Rename(w.path("app/manifest.toml"), w.path("app/real.toml")))
	w.check(os.Chmod(w.path("app/real.toml"), 0o600))
	w.check(os.Symlink("real.toml", w.path("app/manifest.toml")))
	mode := testenv.Must(os.Stat(w.path("app/real.toml"))).Mode()
	w.check(w.remove("b"))
	w.wantEntries(`a = "1"`)
	w.equal(testenv.Must(os.Readlink(w.path("app/manifest.toml"))), "real.toml")
	w.equal(testenv.Must(os.Stat(w.path("app/real.toml"))).Mode().String(), mode.String())
}

func TestRemovePrunesTheLockWithoutARegistry(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0; a@1.0.0 c@1.0.0; d@1.0.0")
	w.folder("lib", `d = { version = "1", vendored = true }`)
	entries := []string{`c = "1"`, `d = "1"`, `a = "1"`, `lib = { path = "../lib" }`}
	w.folder("app", entries...)
	w.build("app")
	w.refuses("app", func() error { return w.remove("a", "lbi") }, "app/manifest.toml has no dependency lbi", "did you mean lib?")
	for i, entry := range entries {
		w.opened = 0
		w.check(w.remove(strings.Fields(entry)[0]))
		w.equal(fmt.Sprint(w.opened), "0")
		w.wantEntries(strings.Join(entries[i+1:], "\n"))
	}
	if w.has("app/manifest.lock") {
		t.Error("an empty lock stays")
	}
}

func TestRemoveWorksAmongBrokenDependencies(t *testing.T) {
	w := newWorld(t)
	w.folder("app", `a = { path = "gone" }`, `b = { path = "gone" }`)
	w.check(w.remove("a"))
	w.check(w.remove("b"))
	w.wantEntries("")
}
