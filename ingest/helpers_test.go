package ingest_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

type (
	entry  = archivetest.Entry
	tree   = map[string]string
	limits = map[string]int64
)

var file = archivetest.File

func tgz(entries ...entry) []byte { return archivetest.Gzip(archivetest.Tar(entries...)) }

var writers = map[string]func(...entry) []byte{"tar": archivetest.Tar, "tgz": tgz, "zip": archivetest.Zip}

func writeFile(tb testing.TB, path string, data []byte) string {
	tb.Helper()
	testenv.Check(tb, os.MkdirAll(filepath.Dir(path), 0o755))
	testenv.Check(tb, os.WriteFile(path, data, 0o644))
	return path
}

// folderOf makes a folder that holds files, whose keys are as archivetest.Snapshot gives them.
func folderOf(tb testing.TB, files tree) string {
	tb.Helper()
	dir := tb.TempDir()
	for name, content := range files {
		if strings.HasSuffix(name, "/") {
			testenv.Check(tb, os.MkdirAll(filepath.Join(dir, name), 0o755))
		} else {
			writeFile(tb, filepath.Join(dir, name), []byte(content))
		}
	}
	return dir
}

// tool runs an outside program in dir and returns its output.
func tool(tb testing.TB, dir string, input []byte, name string, args ...string) []byte {
	tb.Helper()
	cmd := testenv.Command(tb, name, args...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(input), &stderr
	cmd.Env = append(cmd.Env, "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
	out, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %v: %v\n%s", name, args, err, &stderr)
	}
	return out
}

// extracted extracts an archive from a file into a new folder.
func extracted(t *testing.T, archive []byte, options ingest.Options) (dir string, result *ingest.Result) {
	t.Helper()
	work := t.TempDir()
	dir = filepath.Join(work, "out")
	result, err := ingest.Extract(t.Context(), ingest.File(writeFile(t, filepath.Join(work, "in.tar.gz"), archive)), dir, options)
	testenv.Check(t, err)
	return dir, result
}

// refused extracts an archive into a folder that has a file, and demands an
// issue with all its fields, and that nothing has changed in or beside the folder.
func refused(t *testing.T, archive []byte, options ingest.Options) *ingest.Issue {
	t.Helper()
	before := tree{"in.tar.gz": string(archive), "out/": "", "out/mine": "mine"}
	work := folderOf(t, before)
	_, err := ingest.Extract(t.Context(), ingest.File(filepath.Join(work, "in.tar.gz")), filepath.Join(work, "out"), options)
	archivetest.WantTree(t, work, before)
	return asIssue(t, err)
}

func asIssue(tb testing.TB, err error) *ingest.Issue {
	tb.Helper()
	issue, ok := errors.AsType[*ingest.Issue](err)
	if !ok {
		tb.Fatalf("got %v, want an issue", err)
	}
	if issue.Code == 0 || issue.Kind == "" || issue.Op == "" || issue.Message == "" || issue.ExpectedForm == "" || issue.RewriteHint == "" {
		tb.Errorf("a field is empty in %s", issue.JSON())
	}
	return issue
}

func wantText(tb testing.TB, got []byte, want string) {
	tb.Helper()
	if string(got) != want {
		tb.Errorf("\n got %.2000s\nwant %.2000s", got, want)
	}
}
