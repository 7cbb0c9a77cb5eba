package wit_test

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/wit"
)

// wasiHTTP returns wasi:http with its dependencies, each part as many times as
// asked, under different names.
func wasiHTTP(b *testing.B, times int) map[string]string {
	source := os.DirFS(testenv.Shared(b, "wit", "wasi", "v0.2.12", "input"))
	ownName := regexp.MustCompile(`(?m)^(\s*(?:interface|world|use|import|export|include) )(types|incoming-handler|outgoing-handler|imports|proxy)\b`)
	foreignName := regexp.MustCompile(`wasi:(io|clocks|random|cli|filesystem|sockets)\b`)
	files := map[string]string{}
	for _, pattern := range []string{"*.wit", "deps/*/*.wit"} {
		for _, name := range must(fs.Glob(source, pattern))(b) {
			text := string(must(fs.ReadFile(source, name))(b))
			files[name] = text
			for i := 1; i < times; i++ {
				renamed := foreignName.ReplaceAllString(text, fmt.Sprintf("wasi:${1}%d", i))
				if dir, file := path.Split(name); dir == "" {
					files[fmt.Sprint(i, file)] = ownName.ReplaceAllString(renamed, fmt.Sprintf("${1}${2}%d", i))
				} else {
					files[fmt.Sprint(strings.TrimSuffix(dir, "/"), i, "/", file)] = renamed
				}
			}
		}
	}
	return files
}

// BenchmarkEncode reads, resolves, encodes and validates in this process.
func BenchmarkEncode(b *testing.B) {
	for _, times := range []int{1, 10} {
		b.Run(fmt.Sprintf("wasi-http-x%d", times), func(b *testing.B) {
			dir := b.TempDir()
			writeFiles(b, dir, wasiHTTP(b, times))
			b.ReportAllocs()
			for b.Loop() {
				must(must(wit.Load(os.DirFS(dir), ".", wit.Options{}))(b).Encode())(b)
			}
		})
	}
}

// BenchmarkProcess runs "midenpkg wit encode" and wasm-tools by turns, and
// reports the ratios of their wall-clock and CPU times.
func BenchmarkProcess(b *testing.B) {
	wasmTools, out := testenv.Tool(b, "wasm-tools"), b.TempDir()
	midenpkg := filepath.Join(out, "midenpkg.exe")
	if text, err := exec.Command("go", "build", "-o", midenpkg, testenv.Root(b, "cmd", "midenpkg")).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, text)
	}
	for _, times := range []int{1, 10} {
		b.Run(fmt.Sprintf("wasi-http-x%d", times), func(b *testing.B) {
			dir, ours, theirs := b.TempDir(), filepath.Join(out, "ours.wasm"), filepath.Join(out, "theirs.wasm")
			writeFiles(b, dir, wasiHTTP(b, times))
			var wall, cpu [2]time.Duration
			for b.Loop() {
				for i, cmd := range []*exec.Cmd{
					exec.Command(midenpkg, "wit", "encode", dir, "-o", ours),
					exec.Command(wasmTools, "component", "wit", "--wasm", dir, "-o", theirs),
				} {
					start := time.Now()
					if text, err := cmd.CombinedOutput(); err != nil {
						b.Fatalf("%v: %s", err, text)
					}
					wall[i] += time.Since(start)
					cpu[i] += cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
				}
			}
			wantSame(b, "the encoding", must(os.ReadFile(ours))(b), withoutProducers(must(os.ReadFile(theirs))(b)))
			b.ReportMetric(float64(wall[0])/float64(b.N), "ns/op")
			b.ReportMetric(float64(cpu[0])/float64(b.N), "cpu-ns/op")
			b.ReportMetric(float64(wall[0])/float64(wall[1]), "x-wasm-tools")
			b.ReportMetric(float64(cpu[0])/float64(cpu[1]), "x-wasm-tools-cpu")
		})
	}
}
