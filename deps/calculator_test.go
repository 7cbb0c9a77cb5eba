package deps_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// buildCalculator builds a copy of the example, held to its committed lock.
func (w *world) buildCalculator() []byte {
	w.check(os.CopyFS(w.dir, os.DirFS(testenv.Root(w, "examples"))))
	w.opts.Locked = true
	return w.build("calculator")
}

func TestTheCalculatorBuildsFromAFreshClone(t *testing.T) {
	w := newWorld(t)
	w.opts.OpenRegistry = func() (*registry.Registry, error) { return nil, errors.New("there is no registry") }
	data := w.buildCalculator()
	w.wantEmbedded(data, "examples/mathlib@0.1.0")
	if w.has("cache") || w.rebuilds(data).has("cache") {
		t.Error("something was fetched")
	}
}

func TestAPublishedDependencySuppliesItsWIT(t *testing.T) {
	w := newWorld(t)
	fromPath := w.buildCalculator()
	w.opts.Locked = false
	w.publishBytes(w.build("mathlib"))
	pin := `digest = "` + w.digest("examples/mathlib@0.1.0").String() + `"`
	w.write("calculator/manifest.toml", strings.Replace(w.read("calculator/manifest.toml"), `path = "../mathlib"`, pin, 1))
	if string(w.build("calculator")) != string(fromPath) {
		t.Error("the published package gives other bytes than its folder")
	}
}
