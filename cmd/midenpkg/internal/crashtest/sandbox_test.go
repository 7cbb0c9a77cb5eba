//go:build linux && (amd64 || arm64)

package crashtest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// A sandbox holds all that a command may write: work/, its current folder;
// home/, with the cache and the default registry; and tmp/.
type sandbox struct {
	*testing.T
	root      string
	variables []string // added to the environment
	stdin     string
}

func newSandbox(t *testing.T) *sandbox {
	root, err := filepath.EvalSymlinks(t.TempDir())
	testenv.Check(t, err)
	for _, name := range []string{"work", "home", "tmp"} {
		testenv.Check(t, os.Mkdir(filepath.Join(root, name), 0o777))
	}
	return &sandbox{T: t, root: root}
}

func (s *sandbox) environment() []string {
	return append([]string{
		"MIDENPKG_HOME=" + s.path("../home"),
		"HOME=" + s.path("../home"),
		"TMPDIR=" + s.path("../tmp"),
		"GOMAXPROCS=4", // buffers grow with the cores, and the caps on memory do not
	}, s.variables...)
}

// path resolves a name in the work folder.
func (s *sandbox) path(name string) string { return filepath.Join(s.root, "work", name) }

func (s *sandbox) write(name, text string) {
	s.Helper()
	testenv.Check(s.T, os.MkdirAll(filepath.Dir(s.path(name)), 0o777))
	testenv.Check(s.T, os.WriteFile(s.path(name), []byte(text), 0o666))
}

// writeSparse writes text, then zeros up to size that take no room.
func (s *sandbox) writeSparse(name, text string, size int64) {
	s.Helper()
	s.write(name, text)
	testenv.Check(s.T, os.Truncate(s.path(name), size))
}

func (s *sandbox) read(name string) string {
	s.Helper()
	data, err := os.ReadFile(s.path(name))
	testenv.Check(s.T, err)
	return string(data)
}

func (s *sandbox) remove(name string) {
	s.Helper()
	testenv.Check(s.T, os.RemoveAll(s.path(name)))
}

func (s *sandbox) append(name, text string) {
	s.Helper()
	file, err := os.OpenFile(s.path(name), os.O_WRONLY|os.O_APPEND, 0)
	testenv.Check(s.T, err)
	defer file.Close()
	_, err = file.WriteString(text)
	testenv.Check(s.T, err)
}
