package deps_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
)

// misstate makes the registry's index give the package id the digest of other.
func (w *world) misstate(id, other string) {
	name, _, _ := strings.Cut(id, "@")
	path := filepath.Join(w.location, "v1", "@"+name, "index")
	index := strings.Replace(string(testenv.Must(os.ReadFile(path))), w.digest(id).String(), w.digest(other).String(), 1)
	w.check(os.WriteFile(path, []byte(index), 0o666))
}

func TestARegistryCannotPassOnePackageOffAsAnother(t *testing.T) {
	key := testenv.Must(signing.GenerateKey())
	signedB := `b = { version = "2", key = "` + key.Public().String() + `" }`
	for name, arrange := range map[string]func(*world){
		"one that is in the graph": func(w *world) { w.folder("app", `a = "1"`, signedB) },
		"one in etc/vendor": func(w *world) {
			w.folder("app", signedB)
			w.write("app/etc/vendor/a.mpkg", string(w.packages["a@1.0.0"]))
		},
		"one that a path dependency fetched": func(w *world) {
			w.folder("lib", `a = { version = "1", vendored = true }`)
			w.folder("app", `b = "2"`, `lib = { path = "../lib" }`)
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			a := w.library("a@1.0.0")
			w.publishBytes(a, testenv.Must(key.SignPackage(pkgtest.Parse(t, a))))
			w.publish("b@2.0.0")
			w.misstate("b@2.0.0", "a@1.0.0")
			arrange(w)
			w.refusesBuild("app", w.digest("a@1.0.0").String())
		})
	}
}

func TestUpdateSparesAFileThatTheLockLinksTo(t *testing.T) {
	w := newWorld(t)
	w.publish("a@1.0.0")
	w.folder("app", `a = "1"`)
	w.write("notes.txt", "the only copy\n")
	if err := os.Symlink(w.path("notes.txt"), w.path("app/manifest.lock")); err != nil {
		testenv.Missing(t, "this system makes no links: %v", err)
	}
	refused := w.refuses("app", func() error { _, err := w.update("app"); return err }, "app/manifest.lock is a link to a file that is not a lock")
	w.equal(w.read("notes.txt"), "the only copy\n")
	if strings.Contains(diag.Text(refused.err), "only copy") {
		t.Errorf("the error quotes the file: %v", refused.err)
	}
}
