package registry_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// BenchmarkSearch reports the time of a search as a multiple of the time that reading the index files takes.
func BenchmarkSearch(b *testing.B) {
	sample := b.TempDir()
	testenv.Must(open(sample).Publish(b.Context(), pkgtest.Parse(b, described(b, "sample", "1.0.0", walletAbout)), registry.PublishOptions{}))
	line := string(testenv.Must(os.ReadFile(filepath.Join(sample, "v1", "@sample", "index"))))

	for _, packages := range []int{1000, 10_000} {
		dir := b.TempDir()
		for i := range packages {
			name := fmt.Sprint("package-", i)
			index := strings.ReplaceAll(line, "sample", name)
			index += strings.ReplaceAll(index, "1.0.0", "1.1.0") + strings.ReplaceAll(index, "1.0.0", "2.0.0")
			pkgtest.WriteFiles(b, dir, map[string]string{"v1/@" + name + "/index": index})
		}
		for query, want := range map[string]int{"package-999": packages / 900, "fees": packages} {
			b.Run(fmt.Sprintf("packages=%d/matches=%d", packages, want), func(b *testing.B) {
				var reading, searching time.Duration
				for b.Loop() {
					start := time.Now()
					for _, entry := range testenv.Must(os.ReadDir(filepath.Join(dir, "v1"))) {
						testenv.Must(os.ReadFile(filepath.Join(dir, "v1", entry.Name(), "index")))
					}
					read := time.Now()
					if got := len(testenv.Must(open(dir).Search(b.Context(), []string{query})).Matches); got != want {
						b.Fatalf("%d matches", got)
					}
					reading, searching = reading+read.Sub(start), searching+time.Since(read)
				}
				b.ReportMetric(float64(searching)/float64(reading), "x-reading")
				b.ReportMetric(float64(searching.Microseconds())/float64(b.N*packages), "µs/package")
			})
		}
	}
}
