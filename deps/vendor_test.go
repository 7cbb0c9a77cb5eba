package deps_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
)

const vendoredA = `a = { version = "1", vendored = true }`

func TestOnlyTheVendoredClosureIsPacked(t *testing.T) {
	w := newWorld(t)
	w.publish("ns/c@1.0.0; a@1.0.0 ns/c:1; b@1.0.0")
	w.folder("app", vendoredA)
	w.write("app/etc/vendor/stray@1.0.0.mpkg", string(w.library("stray@1.0.0")))
	w.write("app/etc/vendor/README", "kept")
	data := w.build("app", "not packed, since no dependency needs it: app/etc/vendor/stray@1.0.0.mpkg")
	w.wantEmbedded(data, "a@1.0.0 ns/c@1.0.0")
	testenv.Must(pkgtest.Parse(t, data).Extra("vendor/README"))
	if elsewhere := w.rebuilds(data); elsewhere.has("cache") {
		t.Error("rebuilding fetched something")
	}
}

// With no lock, the newer c would serve the unpinned edge as well, and the older one be left out.
func TestARebuildKeepsASharedVersionBesideANewerPin(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0; c@1.5.0; b@1.0.0 c@1.5.0; a@1.0.0 b:1 c:1; cap@1.0.0 c:=1.0.0")
	w.folder("app", vendoredA, `cap = "1"`)
	data := w.build("app")
	w.wantEmbedded(data, "a@1.0.0 b@1.0.0 c@1.0.0 c@1.5.0")
	w.rebuilds(data)
}

func TestRandomGraphsRebuild(t *testing.T) {
	const names, versions = 5, 3
	random, built := rand.New(rand.NewPCG(5, 0)), 0
	for range 4 {
		w := newWorld(t)
		for i := names - 1; i >= 0; i-- {
			for minor := range versions {
				line := fmt.Sprintf("p%d@1.%d.0", i, minor)
				for j := i + 1; j < names; j++ {
					if form := []string{" p%d@1.%d.0", " p%d:<=1.%d", " p%d:>=1.0.%d", "", ""}[random.IntN(5)]; form != "" {
						line += fmt.Sprintf(form, j, random.IntN(versions))
					}
				}
				w.publish(line)
			}
		}
		for round := range 8 {
			entries := func() (list []string) {
				for i := range names {
					form := []string{`p%d = { version = "<=1.%d", vendored = %t }`, `p%d = { version = "1", digest = "<p%[1]d@1.%d.0>", vendored = %t }`, ""}[random.IntN(3)]
					if form != "" {
						list = append(list, fmt.Sprintf(form, i, random.IntN(versions), random.IntN(3) > 0))
					}
				}
				return list
			}
			app := fmt.Sprint("app", round)
			w.folder("lib", entries()...)
			w.folder(app, append(entries(), fmt.Sprintf(`lib = { path = "../lib", vendored = %t }`, round%2 == 0))...)
			data, _, err := w.tryBuild(app)
			if errors.Is(err, deps.ErrConflict) {
				continue
			}
			w.check(err)
			w.rebuilds(data)
			w.opts.Locked = true
			if !bytes.Equal(w.build(app), data) {
				t.Fatal("the lock builds to other bytes")
			}
			w.opts.Locked = false
			built++
		}
	}
	if built < 16 {
		t.Errorf("only %d graphs had a solution", built)
	}
}

func TestAFileInTheVendorFolderIsKnownByItsContent(t *testing.T) {
	w := newWorld(t)
	w.folder("app", `"ns/a" = { version = "1", vendored = true }`)
	w.write("app/etc/vendor/ns-a@1.0.0.mpkg", string(w.library("ns/a@1.0.0")))
	w.wantEmbedded(w.build("app"), "ns/a@1.0.0")
	w.equal(testenv.Must(w.vendor("app", deps.VendorOptions{})), "unchanged ns-a@1.0.0.mpkg")
}

func TestBadFilesInTheVendorFolder(t *testing.T) {
	w := newWorld(t)
	good := string(w.library("a@1.0.0"))
	w.folder("app", vendoredA)
	for _, bad := range []string{good[:40], strings.Replace(good, "package-docs", "package-dogs", 1)} {
		w.write("app/etc/vendor/a@1.0.0.mpkg", bad)
		w.refusesBuild("app", "app/etc/vendor/a@1.0.0.mpkg: ", "delete it and run `midenpkg vendor`")
	}
	w.write("app/etc/vendor/a@1.0.0.mpkg", good)
	w.library("a@1.0.0 b:1")
	w.folder("app", `a = { version = "1", digest = "<a@1.0.0>", vendored = true }`)
	w.refusesBuild("app", "cannot be vendored: app/etc/vendor/a@1.0.0.mpkg has the digest")
}

func TestTwoPackagesOfOneVersionCannotBothBeEmbedded(t *testing.T) {
	w := newWorld(t)
	w.publish("lib@1.0.0; a@1.0.0 lib@1.0.0")
	w.folder("lib")
	w.write("lib/etc/patched", "yes")
	w.folder("app", vendoredA, `lib = { path = "../lib", vendored = true }`)
	w.refusesBuild("app", "two different packages are both lib@1.0.0")
}

func TestVendorFillsAndPrunesTheFolder(t *testing.T) {
	w := newWorld(t)
	w.publish("ns/c@1.0.0; a@1.0.0 ns/c:1; b@1.0.0")
	w.folder("app", vendoredA, `b = "1"`)
	w.equal(testenv.Must(w.vendor("app", deps.VendorOptions{})), "added a@1.0.0.mpkg; added ns/c@1.0.0.mpkg")

	w.publish("a@1.1.0")
	testenv.Must(w.update("app"))
	w.wantEmbedded(w.build("app", "`midenpkg vendor` brings etc/vendor up to date"), "a@1.1.0")
	w.write("app/etc/vendor/only@1.0.0.mpkg", string(w.library("only@1.0.0")))
	w.equal(testenv.Must(w.vendor("app", deps.VendorOptions{})), "added a@1.1.0.mpkg; removed a@1.0.0.mpkg; removed ns/c@1.0.0.mpkg; kept only@1.0.0.mpkg; "+
		"only@1.0.0.mpkg is not needed, but is kept since the registry does not have it")
	w.equal(testenv.Must(w.vendor("app", deps.VendorOptions{Force: true})),
		"unchanged a@1.1.0.mpkg; removed only@1.0.0.mpkg; only@1.0.0.mpkg is removed, though the registry does not have it")
	w.equal(fmt.Sprint(len(testenv.Must(os.ReadDir(w.path("app/etc/vendor"))))), "1")
}

func TestVendorReplacesNoOnlyCopyUnasked(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0")
	w.folder("app", vendoredA)
	w.build("app")
	w.write("app/etc/vendor/a@1.0.0.mpkg", string(w.library("a@1.0.0 patched:1")))
	w.refuses("app", func() error { _, err := w.vendor("app", deps.VendorOptions{}); return err }, "may be the only copy", "--force")
	w.contains(testenv.Must(w.vendor("app", deps.VendorOptions{Force: true})), "replaced a@1.0.0.mpkg", "is replaced, though the registry does not have it")
}

func TestVendorOverwritesNothingThatIsNeededOrUnknown(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0; a@1.0.0 c:1")
	w.folder("app", vendoredA)
	force := func() error { _, err := w.vendor("app", deps.VendorOptions{Force: true}); return err }
	w.write("app/etc/vendor/a@1.0.0.mpkg", string(w.packages["c@1.0.0"]))
	w.refuses("app", force, "holds c@1.0.0, which is needed, in the place of a@1.0.0")
	w.check(os.Remove(w.path("app/etc/vendor/a@1.0.0.mpkg")))
	w.write("app/etc/vendor/c@1.0.0.mpkg/notes.txt", "mine")
	w.refuses("app", force, "is in the way of c@1.0.0")
}

func TestVendorChangesNothingIfOnePackageCannotBeHad(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0")
	w.folder("app", vendoredA)
	testenv.Must(w.vendor("app", deps.VendorOptions{}))
	w.publish("c@1.0.0; a@1.1.0 c:1")
	testenv.Must(w.update("app"))
	w.check(os.Remove(w.location + "/v1/@c/1.0.0.mpkg"))
	w.refuses("app", func() error { _, err := w.vendor("app", deps.VendorOptions{}); return err }, "c@1.0.0 in registry R")
}

func TestAVendoredPathBuildsWithoutARegistry(t *testing.T) {
	w := newWorld(t)
	w.publish("c@1.0.0")
	w.folder("lib", `c = "1"`)
	w.folder("app", `lib = { path = "../lib", vendored = true }`)
	testenv.Must(w.vendor("app", deps.VendorOptions{}))
	w.write("lib/etc/note.txt", "edited")
	w.contains(testenv.Must(w.vendor("app", deps.VendorOptions{})), "replaced lib@1.0.0.mpkg", "lib@1.0.0.mpkg had the digest")

	w.check(os.RemoveAll(w.path("cache")))
	w.opened, w.opts.Locked = 0, true
	w.wantEmbedded(w.build("app"), "c@1.0.0 lib@1.0.0")
	w.equal(fmt.Sprint(w.opened), "0")
}

func TestKeys(t *testing.T) {
	w := newWorld(t)
	publisher, stranger := testenv.Must(signing.GenerateKey()), testenv.Must(signing.GenerateKey())
	sign := func(key *signing.SecretKey) {
		data := w.library("a@1.0.0")
		w.publishBytes(data, testenv.Must(key.SignPackage(pkgtest.Parse(t, data))))
	}
	wantRefusal := func(name string, cause error) {
		t.Helper()
		if r := w.refusesBuild(name, "a@1.0.0", "a signature by key "+publisher.Public().ID()+" is required"); !r.is(cause) {
			t.Errorf("got %v, want %v", r.err, cause)
		}
	}
	keyed := fmt.Sprintf(`a = { version = "1", vendored = true, key = %q }`, publisher.Public())
	w.folder("app", keyed)
	w.folder("user", `app = { path = "../app" }`)
	w.publish("a@1.0.0")
	wantRefusal("app", signing.ErrUnsigned)
	sign(stranger)
	wantRefusal("app", signing.ErrOtherKey)
	wantRefusal("user", signing.ErrOtherKey)
	sign(publisher)
	data := w.build("app")
	w.rebuilds(data)

	// The signature goes into etc/vendor, and stays out of the package.
	w.equal(testenv.Must(w.vendor("app", deps.VendorOptions{})), "added a@1.0.0.mpkg; added a@1.0.0.mpkg.minisig")
	w.location = t.TempDir()
	w.check(os.RemoveAll(w.path("cache")))
	if !bytes.Equal(w.build("app"), data) {
		t.Error("vendoring changed the package")
	}
	w.check(os.Remove(w.path("app/etc/vendor/a@1.0.0.mpkg.minisig")))
	wantRefusal("app", signing.ErrUnsigned)
}
