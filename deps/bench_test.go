package deps_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// BenchmarkResolve resolves 1,000 packages of 20 versions each from a folder
// registry, opened anew each time. Every package needs its two children and a
// random later one, under a cap that a tenth of them set. Publishing them
// takes a while; TMPDIR on a memory file system shortens that.
func BenchmarkResolve(b *testing.B) {
	const names, versions = 1000, 20
	w, random := newWorld(b), rand.New(rand.NewPCG(1, 0))
	r := testenv.Must(registry.Open(w.location, registry.Options{}))
	var publishers sync.WaitGroup
	slots := make(chan struct{}, 16)
	for i := range names {
		far, limit := 2*i+3+random.IntN(names), []string{"", ",<1.15"}[random.IntN(10)/9]
		var packages [][]byte
		for minor := range versions {
			line := fmt.Sprintf("p%d@1.%d.0", i, minor)
			for _, to := range []int{2*i + 1, 2*i + 2, far} {
				if to < names {
					line += fmt.Sprintf(" p%d:>=1.%d%s", to, minor/2, limit)
				}
			}
			packages = append(packages, w.library(line))
		}
		slots <- struct{}{}
		publishers.Go(func() {
			for _, data := range packages {
				testenv.Must(r.Publish(b.Context(), pkgtest.Parse(b, data), registry.PublishOptions{}))
			}
			<-slots
		})
	}
	publishers.Wait()
	clear(w.packages)
	w.folder("app", `p0 = "1"`)

	resolve := func(b *testing.B) {
		for b.Loop() {
			g := testenv.Must(deps.Load(b.Context(), w.path("app"), w.opts))
			if len(g.Packages) != names || len(g.Warnings) > 0 {
				b.Fatalf("%d packages, warnings %q", len(g.Packages), g.Warnings)
			}
			w.check(g.Close())
		}
	}
	b.Run("from-the-registry", resolve)
	w.build("app")
	b.Run("from-the-lock", resolve)
	b.Run("whole-locked-build", func(b *testing.B) {
		for b.Loop() {
			w.build("app")
		}
	})
}
