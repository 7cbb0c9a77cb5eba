package source

import (
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/rodata"
)

type zeros struct{}

func (zeros) ReadAt(p []byte, _ int64) (int, error) {
	clear(p)
	return len(p), nil
}

// BenchmarkChecks reports the time of encoding with the checks, the search for keys among
// them, as a multiple of the time without. The input is in memory, which gives the checks their greatest share.
func BenchmarkChecks(b *testing.B) {
	data, docs := pkgtest.Contents("data", "1.0.0"), pkgtest.Contents("docs", "1.0.0")
	data.Segments = []rodata.Segment{testenv.Must(rodata.Stored("data", 0, io.NewSectionReader(zeros{}, 0, 1<<30)))}
	goRoot := testenv.Must(exec.CommandContext(b.Context(), "go", "env", "GOROOT").Output())
	sources := os.DirFS(filepath.Join(strings.TrimSpace(string(goRoot)), "src"))
	testenv.Check(b, fs.WalkDir(sources, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && pathrule.Check(path) == nil {
			docs.Extras = append(docs.Extras, codec.File{Path: "src/" + path, Data: pkgtest.Data(string(testenv.Must(fs.ReadFile(sources, path))))})
		}
		return err
	}))

	for name, contents := range map[string]*codec.Contents{"1 GiB of rodata": data, "Go's src": docs} {
		b.Run(name, func(b *testing.B) {
			timed := func(encode func(codec.Output) (*codec.Package, error)) time.Duration {
				out := testenv.Must(os.CreateTemp(b.TempDir(), "out"))
				defer os.Remove(out.Name())
				defer out.Close()
				start := time.Now()
				testenv.Must(encode(out))
				return time.Since(start)
			}
			var plain, checked time.Duration
			for b.Loop() {
				plain += timed(func(out codec.Output) (*codec.Package, error) {
					return codec.Encode(b.Context(), out, contents, codec.EncodeOptions{})
				})
				checked += timed(func(out codec.Output) (*codec.Package, error) {
					return Encoder{AllowSecrets: true}.Encode(b.Context(), out, contents)
				})
			}
			b.ReportMetric(float64(checked)/float64(plain), "x-unchecked")
		})
	}
}
