package deps_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

func newKey() (*signing.SecretKey, string) {
	key := testenv.Must(signing.GenerateKey())
	return key, key.Public().String()
}

func (w *world) publishSigned(line string, keys ...*signing.SecretKey) {
	data := w.library(line)
	var signatures []*signing.Signature
	for _, key := range keys {
		signatures = append(signatures, testenv.Must(key.SignPackage(pkgtest.Parse(w, data))))
	}
	w.publishBytes(data, signatures...)
}

// otherBuild returns a package that differs from the library of that ID only in a file.
func (w *world) otherBuild(id string) []byte {
	name, version, _ := strings.Cut(id, "@")
	contents := pkgtest.Contents(name, version)
	contents.Extras = []codec.File{{Path: "other", Data: pkgtest.Data("other")}}
	return pkgtest.Marshal(w, contents)
}

// cutOff leaves the world with an empty registry and cache.
func (w *world) cutOff() {
	w.location = w.TempDir()
	w.check(os.RemoveAll(w.path("cache")))
}

func (w *world) refusesUpdate(name string, words ...string) refusal {
	w.Helper()
	return w.refuses(name, func() error { _, err := w.update(name); return err }, words...)
}

func (w *world) mustUpdate(name string, names ...string) string {
	w.Helper()
	text, err := w.update(name, names...)
	w.check(err)
	return w.tidy(text)
}

func TestAKeyBindsEveryPackageOfItsName(t *testing.T) {
	key, public := newKey()
	w := newWorld(t)
	w.publishSigned("vault@1.0.0", key)
	w.publish("vault@1.0.1; mid@1.0.0 vault:1")
	w.folder("app", `mid = { version = "1", vendored = true }`)
	w.wantEmbedded(w.build("app"), "mid@1.0.0 vault@1.0.1")

	testenv.Must(deps.Add(w.Context(), w.path("app"), []deps.Addition{{Name: "vault", Requirement: "1.0.0", Pin: new(true), Key: public}}, w.editOptions()))
	w.opts.Locked = true
	w.wantEmbedded(w.build("app"), "mid@1.0.0 vault@1.0.0")
	w.opts.Locked = false

	keyed := `vault = { version = "1", key = "` + public + `" }`
	w.folder("lib", `mid = { version = "1", vendored = true }`)
	w.folder("outer", keyed, `lib = { path = "../lib" }`)
	w.wantGraph("outer", "lib@1.0.0 mid@1.0.0 vault@1.0.0 vault@1.0.0")

	w.folder("bundle", `vault = { version = "1", vendored = true }`)
	w.write("user/etc/vendor/bundle.mpkg", string(w.build("bundle")))
	w.folder("user", keyed, `bundle = "1"`)
	w.refusesBuild("user", "vault@1.0.1 inside another package", key.Public().ID())

	w.publish("pinner@1.0.0 vault@1.0.1")
	w.folder("pinned", keyed, `pinner = "1"`)
	w.refusesBuild("pinned", "vault@1.0.1", "it is not signed")
}

func TestAKeyIsNotMetByNothing(t *testing.T) {
	key, public := newKey()
	w := newWorld(t)
	w.folder("app", `vault = { version = "1", key = "`+public+`" }`)
	w.refusesBuild("app", "found nowhere, so it has no signature by key "+key.Public().ID())
}

func TestAnOlderSignedVersionIsTakenButALockedOneIsNotLeft(t *testing.T) {
	key, public := newKey()
	w := newWorld(t)
	w.publishSigned("vault@1.0.0", key)
	w.publish("vault@1.1.0")
	w.folder("app", `vault = { version = "1", key = "`+public+`" }`)
	w.build("app", "vault@1.1.0 is passed over for 1.0.0: it lacks the required signature")

	w.folder("locked", `vault = "1"`)
	w.build("locked")
	w.folder("locked", `vault = { version = "1", key = "`+public+`" }`)
	w.refusesBuild("locked", "vault@1.1.0", "it is not signed")
	w.contains(w.mustUpdate("locked"), "downgraded vault 1.1.0 -> 1.0.0")
}

func TestVendorSavesEveryRequiredSignature(t *testing.T) {
	first, firstPublic := newKey()
	second, secondPublic := newKey()
	w := newWorld(t)
	w.publishSigned("vault@1.0.0", first, second)
	w.publishSigned("inner@1.0.0", first)
	w.folder("bundle", `inner = { version = "1", vendored = true }`)
	w.write("app/etc/vendor/bundle.mpkg", string(w.build("bundle")))
	w.folder("lib", `vault = { version = "1", key = "`+secondPublic+`" }`)
	w.folder("app", `vault = { version = "1", vendored = true, key = "`+firstPublic+`" }`, `lib = { path = "../lib" }`,
		`bundle = "1"`, `inner = { version = "1", vendored = true, key = "`+firstPublic+`" }`)
	testenv.Must(w.vendor("app", deps.VendorOptions{}))
	want := w.build("app")
	w.cutOff()
	w.opts.Locked = true
	w.equal(string(w.build("app")), string(want))

	w.opts.Locked = false
	w.folder("app", `bundle = "1"`)
	testenv.Must(w.vendor("app", deps.VendorOptions{Force: true}))
	for path := range w.snapshot("app/etc/vendor") {
		if strings.HasPrefix(filepath.Base(path), "vault") {
			t.Errorf("%s outlived its package", path)
		}
	}
}

func TestAContradictedPinIsAnError(t *testing.T) {
	w := newWorld(t)
	w.publish("d@1.0.0")
	other := pkgtest.Parse(t, w.otherBuild("d@1.0.0")).Digest()
	w.folder("app", fmt.Sprintf(`d = { version = "1.0.0", digest = "%s" }`, other))
	w.refusesBuild("app", "d@1.0.0", other.String(), w.digest("d@1.0.0").String())
	w.folder("app", fmt.Sprintf(`d = { version = "1.0.1", digest = "%s" }`, other))
	w.build("app", "was found nowhere")
}

func TestALockedVersionNeverTakesOtherBytes(t *testing.T) {
	start := func(t *testing.T, entry string) (w *world, both []string) {
		w = newWorld(t)
		w.publish("lib@1.0.0")
		w.folder("app", entry)
		testenv.Must(w.vendor("app", deps.VendorOptions{}))
		return w, []string{"lib@1.0.0", w.digest("lib@1.0.0").String(), pkgtest.Parse(t, w.otherBuild("lib@1.0.0")).Digest().String()}
	}
	t.Run("from another registry", func(t *testing.T) {
		w, both := start(t, `lib = "1"`)
		w.cutOff()
		w.publishBytes(w.otherBuild("lib@1.0.0"))
		if !w.refusesUpdate("app", both...).is(deps.ErrLockBroken) {
			t.Error("want ErrLockBroken")
		}
		w.refuses("app", func() error { _, err := w.update("app", "lib"); return err }, both...)
		w.publish("lib@1.1.0")
		w.refusesUpdate("app", both...)
		w.contains(w.mustUpdate("app", "lib@1.0.0"), "changed lib 1.0.0", "other bytes")
	})
	t.Run("from etc/vendor", func(t *testing.T) {
		w, both := start(t, `lib = { version = "1", vendored = true }`)
		w.write("app/etc/vendor/lib@1.0.0.mpkg", string(w.otherBuild("lib@1.0.0")))
		w.refusesUpdate("app", append(both, "delete it and run `midenpkg vendor`")...)
	})
	t.Run("once its pin is removed", func(t *testing.T) {
		w, both := start(t, `lib = { version = "1.0.0", digest = "<lib@1.0.0>" }`)
		w.cutOff()
		w.publishBytes(w.otherBuild("lib@1.0.0"))
		w.folder("app", `lib = "1.0.0"`)
		w.refusesBuild("app", both...)
	})
}

func TestTheWrongRegistryChangesNoLock(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0")
	w.folder("app", `lib = "1"`)
	w.build("app")
	w.contains(w.read("app/manifest.lock"), `source = "registry"`)
	w.cutOff()
	w.refusesUpdate("app", "lib@1.0.0 stays locked", "--registry")
	w.publish("lib@1.99.0")
	w.refusesUpdate("app", "registry R does not have the locked lib@1.0.0")

	// With the locked bytes it is a mirror.
	w.publish("lib@1.0.0")
	w.opts.Locked = true
	w.build("app")
	w.opts.Locked = false
	w.contains(w.mustUpdate("app"), "updated lib 1.0.0 -> 1.99.0")
}

func TestAPackageFromEtcVendorStaysThere(t *testing.T) {
	w := newWorld(t)
	w.write("app/etc/vendor/auth.mpkg", string(w.library("corp/auth@1.0.0")))
	w.folder("app", `"corp/auth" = "1"`)
	w.publish("corp/auth@1.99.0")
	for range 2 { // first with no lock
		w.contains(w.mustUpdate("app"), "corp/auth@1.99.0 is passed over for 1.0.0", "may be someone else's")
		w.wantGraph("app", "corp/auth@1.0.0")
	}
	w.contains(w.read("app/manifest.lock"), `source = "vendor"`)

	w.publish("corp/auth@1.0.0")
	w.contains(w.mustUpdate("app"), "`midenpkg update corp/auth` follows it there")
	w.contains(w.mustUpdate("app", "corp/auth"), "updated corp/auth 1.0.0 -> 1.99.0")
}

func TestALockWithoutSourcesPassesLocked(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0")
	w.folder("app", `lib = "1"`)
	w.build("app")
	released := strings.Replace(w.read("app/manifest.lock"), "source = \"registry\"\n", "", 1)
	w.write("app/manifest.lock", released)
	for _, w.opts.Locked = range []bool{true, false} {
		w.build("app")
		w.equal(w.read("app/manifest.lock"), released)
	}
}

func TestLockedNoticesThatTheLastDependencyIsGone(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0")
	w.folder("app", `lib = "1"`)
	w.build("app")
	w.folder("app")
	w.opts.Locked = true
	w.refusesBuild("app", "dropped lib 1.0.0")
}

func TestAProvidedDependencyIsNeverLookedUp(t *testing.T) {
	w := newWorld(t)
	w.publish("host@1.0.0; miden-core@1.0.0; mid@1.0.0 host:1")
	w.folder("lib", `host = { version = "1", provided = true }`, `miden-core = "*"`)
	w.opts.Locked, w.opened = true, 0
	data := w.build("lib")
	if w.opened > 0 || w.has("lib/manifest.lock") {
		t.Error("the registry was opened, or a lock was written")
	}
	w.rebuilds(data)

	w.publishBytes(data)
	w.opts.Locked = false
	w.folder("user", `lib = { version = "1", vendored = true }`)
	w.wantEmbedded(w.build("user"), "lib@1.0.0")
	w.opts.Locked = true
	w.rebuilds(w.build("user"))

	w.opts.Locked = false
	w.folder("app", `host = { version = "1", provided = true }`, `mid = { version = "1", vendored = true }`)
	bundle := w.build("app")
	w.wantEmbedded(bundle, "mid@1.0.0")
	w.write("outer/etc/vendor/app.mpkg", string(bundle))
	w.folder("outer", `app = "1"`)
	w.build("outer")
}

func TestAFolderKeepsItsOwnCopyOfAStandardPackage(t *testing.T) {
	w := newWorld(t)
	w.write("app/etc/vendor/base.mpkg", string(w.library("miden/base@1.0.0")))
	w.folder("app", `"miden/base" = "1"`)
	w.wantGraph("app", "miden/base@1.0.0")
}

func (w *world) yank(id, reason string) {
	name, version, _ := strings.Cut(id, "@")
	_, _, err := testenv.Must(registry.Open(w.location, registry.Options{})).SetYank(w.Context(), name, version, &registry.Yank{Reason: reason})
	w.check(err)
}

func TestAYankHidesAVersionOnlyFromNewResolutions(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0; lib@1.1.0")
	w.folder("old", `lib = "1"`)
	w.folder("stuck", `lib = "1.1"`)
	w.build("old")
	w.build("stuck")
	w.yank("lib@1.1.0", "loses funds")

	w.build("old", "lib@1.1.0 is yanked (loses funds)")
	w.contains(w.mustUpdate("old"), "downgraded lib 1.1.0 -> 1.0.0")
	w.equal(w.mustUpdate("stuck"), "[] [lib@1.1.0 is yanked (loses funds)]")
	w.folder("new", `lib = "1"`)
	w.build("new", "lib@1.1.0 is passed over for 1.0.0: it is yanked (loses funds)")
	w.folder("none", `lib = "1.1"`)
	w.refusesBuild("none", "lib@1.1.0 is yanked (loses funds)")
}

func TestVersionsThatFitTheStatedVMArePreferred(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0")
	newer := pkgtest.Contents("lib", "1.1.0")
	newer.Manifest.MidenVersion = "0.36.0"
	w.publishBytes(pkgtest.Marshal(t, newer))
	state := func(name, entry string) {
		w.folder(name, entry)
		w.write(name+"/manifest.toml", strings.Replace(w.read(name+"/manifest.toml"), "[lib]", "miden-version = \"0.35.0\"\n[lib]", 1))
	}
	state("app", `lib = "1"`)
	w.build("app", "lib@1.1.0 is passed over for 1.0.0: it needs Miden VM 0.36.0")
	state("bound", `lib = "1.1"`)
	w.build("bound", "lib@1.1.0 needs Miden VM 0.36.0")

	w.opts.VM = "0.35.0"
	w.folder("strict", `lib = "1.1"`)
	w.refusesBuild("strict", "Miden VM 0.35.0 does not load lib@1.1.0")
}

func TestOutdatedSaysWhyTheNewestIsNotTaken(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0; b@1.0.0; c@1.0.0; d@1.0.0")
	w.folder("app", `a = "1"`, `b = "1"`, `c = { version = "1.0.0", digest = "<c@1.0.0>" }`, `d = "1"`)
	w.build("app")
	w.publish("a@1.1.0; a@2.0.0; a@3.0.0-rc.1; b@1.1.0; c@1.1.0; d@1.1.0")
	w.yank("d@1.1.0", "")
	g := testenv.Must(deps.Load(w.Context(), w.path("app"), w.opts))
	defer g.Close()
	w.equal(fmt.Sprint(testenv.Must(g.Outdated(w.Context()))),
		`[{a 1.0.0 1.1.0 2.0.0 app@1.0.0 requires "1"} {b 1.0.0 1.1.0 1.1.0 } {c 1.0.0 1.0.0 1.1.0 app@1.0.0 pins it}]`)
}

func TestRequirementsThatShareALockAreAllMet(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0; a@1.1.0; a@1.2.0")
	g, _, err := deps.Plan(w.Context(), deps.Request{
		Dir:      w.dir,
		Manifest: &manifest.Manifest{Name: "app", Version: "1.0.0", Dependencies: []manifest.Dependency{{Name: "a", Requirement: "1.*"}}},
		Also:     []manifest.Dependency{{Name: "a", Requirement: "*"}, {Name: "a", Requirement: "<1.2"}},
	}, w.opts)
	w.check(err)
	defer g.Close()
	w.equal(g.Packages[0].ID(), "a@1.1.0")
}

func TestANamespacesKeyBindsPackagesAtHandToo(t *testing.T) {
	key, public := newKey()
	w := newWorld(t)
	t.Setenv(home.Variable, w.path("home"))
	w.opts.OpenRegistry = func() (*registry.Registry, error) {
		return registry.OpenConfigured(w.path("app"), w.location, registry.Options{})
	}
	w.write("app/"+registry.ProjectConfigName, "[namespaces.acme]\nkey = \""+public+"\"\n")
	w.publishSigned("acme/vault@1.0.0", key)
	w.publish("acme/vault@1.1.0")
	w.folder("app", `"acme/vault" = "1"`)
	w.build("app", "acme/vault@1.1.0 is passed over for 1.0.0")

	w.write("app/etc/vendor/other.mpkg", string(w.library("acme/other@1.0.0")))
	w.folder("app", `"acme/other" = "1"`)
	w.refusesBuild("app", "acme/other@1.0.0 from app/etc/vendor/other.mpkg", key.Public().ID())
}

func TestADamagedSignatureMattersOnlyWhereAKeyIsRequired(t *testing.T) {
	key, public := newKey()
	w := newWorld(t)
	w.publishSigned("vault@1.0.0", key)
	damaged := 0
	w.check(filepath.WalkDir(w.location, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !strings.HasSuffix(path, signing.Suffix) {
			return err
		}
		damaged++
		return os.WriteFile(path, []byte("damaged"), 0o666)
	}))
	w.equal(fmt.Sprint(damaged), "1")
	w.folder("app", `vault = "1"`)
	w.build("app")
	w.folder("app", `vault = { version = "1", key = "`+public+`" }`)
	w.refusesBuild("app", "is damaged", key.Public().ID())
}

func TestANameInEtcVendorStaysOnOneLine(t *testing.T) {
	w := newWorld(t)
	w.folder("app")
	w.write("app/etc/vendor/plain.mpkg", string(w.library("a@1.0.0")))
	if err := os.Rename(w.path("app/etc/vendor/plain.mpkg"), w.path("app/etc/vendor/a\nerror: b.mpkg")); err != nil {
		t.Skipf("this system has no such names: %v", err)
	}
	text, err := w.vendor("app", deps.VendorOptions{})
	w.check(err)
	_, warning, _ := strings.Cut(text, "; ")
	w.contains(warning, `a\nerror: b.mpkg is not needed`)
}

// The first release wrote locks and registry entries that cannot say what is provided.
func TestAPackagesOwnWordOnWhatIsProvidedCounts(t *testing.T) {
	const provided = ", provided = true"
	w := newWorld(t)
	w.publish("host@1.0.0")
	w.folder("lib", `host = { version = "1", provided = true }`)
	w.publishBytes(w.build("lib"))
	w.folder("app", `lib = "1"`)
	w.build("app")
	w.write("app/manifest.lock", strings.NewReplacer(provided, "", "source = \"registry\"\n", "").Replace(w.read("app/manifest.lock")))
	w.build("app")
	w.wantGraph("app", "lib@1.0.0")
	w.contains(w.read("app/manifest.lock"), provided)

	index := filepath.Join(w.location, "v1", "@lib", "index")
	w.check(os.WriteFile(index, bytes.ReplaceAll(testenv.Must(os.ReadFile(index)), []byte(`,"provided":true`), nil), 0o666))
	w.folder("new", `lib = "1"`)
	w.refusesBuild("new", "lib@1.0.0 says that host is provided", "`midenpkg add host --provided`")
	w.folder("new", `lib = "1"`, `host = { version = "*", provided = true }`)
	w.build("new")
}
