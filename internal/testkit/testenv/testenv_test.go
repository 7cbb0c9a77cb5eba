package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// A recorder notes how a helper ends the test that it is given.
type recorder struct {
	testing.TB
	outcome string
}

func (r *recorder) end(outcome string) {
	r.outcome = outcome
	runtime.Goexit()
}

func (r *recorder) Skipf(string, ...any)  { r.end("skips") }
func (r *recorder) Fatalf(string, ...any) { r.end("fails") }
func (r *recorder) Fatal(...any)          { r.end("fails") }

func want(t *testing.T, what, outcome string, ask func(testing.TB)) {
	t.Helper()
	r, done := &recorder{t, "runs"}, make(chan struct{})
	go func() {
		defer close(done)
		ask(r)
	}()
	<-done
	if r.outcome != outcome {
		t.Errorf("%s: the test %s, want that it %s", what, r.outcome, outcome)
	}
}

func TestOutsideDataSkipsOnlyWithoutItsFolder(t *testing.T) {
	parent := t.TempDir()
	clone := filepath.Join(parent, "clone")
	Check(t, os.Mkdir(clone, 0o777))
	Check(t, os.WriteFile(filepath.Join(clone, "go.mod"), nil, 0o666))
	t.Chdir(clone)
	ask := func(tb testing.TB) { Shared(tb, "corpus") }

	t.Setenv("CI", "true")
	want(t, "no folder, in CI", "skips", ask)
	t.Setenv("CI", "")
	Check(t, os.Mkdir(filepath.Join(parent, "shared"), 0o777))
	want(t, "a folder without the corpus", "fails", ask)
	Check(t, os.Mkdir(filepath.Join(parent, "shared", "corpus"), 0o777))
	want(t, "a folder with the corpus", "runs", ask)
}

func TestAMissingToolSkipsOutsideCI(t *testing.T) {
	tar, onlyTar := Tool(t, "tar"), t.TempDir()
	if err := os.Symlink(tar, filepath.Join(onlyTar, filepath.Base(tar))); err != nil {
		Missing(t, "this system makes no links: %v", err)
	}
	t.Setenv("PATH", onlyTar)
	command := func(name string, args ...string) func(testing.TB) {
		return func(tb testing.TB) { Command(tb, name, args...) }
	}

	t.Setenv("CI", "")
	want(t, "tar alone", "runs", command("tar", "--sparse", "-cf", "a.tar", "z"))
	want(t, "no bsdtar", "skips", command("bsdtar"))
	want(t, "no gzip for -z", "skips", command("tar", "-czf", "-"))
	want(t, "no gzip for a name", "skips", command("tar", "-caf", "a.tgz"))
	want(t, "no zstd", "skips", command("tar", "--zstd", "-cf", "-"))
	want(t, "a tool behind env", "fails", command("env", "bsdtar"))
	t.Setenv("CI", "true")
	want(t, "no bsdtar, in CI", "fails", command("bsdtar"))
}
