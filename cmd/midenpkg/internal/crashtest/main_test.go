//go:build linux && (amd64 || arm64)

package crashtest

import (
	"context"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins"
)

var exhaustive = flag.Bool("exhaustive", false, "strike at every system call, and try the inputs that are costly to make")

var built struct {
	once sync.Once
	dir  string
	err  error
}

func TestMain(m *testing.M) {
	launchIfAsked()
	if os.Getenv("PLUGIN_PROTOCOL_VERSIONS") != "" {
		plugins.Serve(emptyFormat{})
	}
	m.Run()
	_ = os.RemoveAll(built.dir)
}

type emptyFormat struct{}

func (emptyFormat) Info() plugins.Info                                            { return plugins.Info{Name: "empty"} }
func (emptyFormat) Read(context.Context, *plugins.Archive, *plugins.Writer) error { return nil }

// binary builds midenpkg once, and returns its path.
func binary(t *testing.T) string {
	t.Helper()
	root := testenv.Root(t)
	built.once.Do(func() {
		touchSources(root)
		if built.dir, built.err = os.MkdirTemp("", "crashtest"); built.err != nil {
			return
		}
		build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", built.dir, "./cmd/midenpkg")
		build.Dir = root
		if output, err := build.CombinedOutput(); err != nil {
			built.err = fmt.Errorf("go build: %w\n%s", err, output)
		}
	})
	testenv.Check(t, built.err)
	return filepath.Join(built.dir, "midenpkg")
}

// touchSources lists every folder, so that go test's cache sees that results depend on them.
func touchSources(root string) {
	_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	})
}
