package ingest_test

import (
	"os"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestHintNamesWhatWasGivenForAnArchive(t *testing.T) {
	masp, err := os.ReadFile(testenv.Root(t, "testdata", "vm0.23", "program.masp"))
	testenv.Check(t, err)
	sound := tgz(file("a", "a"))
	for _, c := range []struct {
		data, format string
		code         uint32
		hint         string
	}{
		{"", "zip", 1, "the file is empty"},
		{"\ufeff\n<!DOCTYPE html><p>Sign in", "", 32, "a web page"},
		{"<html>404</html>", "mpk", 1, "a web page"},
		{"version https://git-lfs.github.com/spec/v1\n", "zip", 1, "git lfs pull"},
		{codec.Magic + "and the rest", "", 32, "midenpkg unpack"},
		{string(masp), "", 32, "midenpkg import"},
		{string(sound), "tar", 1, "looks like tgz; leave out --format"},
		{string(archivetest.Zip(file("a", "a"))), "mpk", 1, "looks like zip, and a model archive"},
		{string(sound[:30]), "tgz", 31, "download or make the archive again"},
		{string(sound[:30]), "mpk", 1, "download or make the archive again"},
	} {
		if issue := refused(t, []byte(c.data), ingest.Options{Format: c.format}); issue.Code != c.code || !strings.Contains(issue.RewriteHint, c.hint) {
			t.Errorf("%.20q as %q: got code %d, %v; want %d, %q", c.data, c.format, issue.Code, issue, c.code, c.hint)
		}
	}
	for name, hint := range map[string]string{"-": "from a pipe", "https://example.invalid/a.zip": "does not download", "a.zip": "check the path"} {
		if _, err := ingest.List(t.Context(), ingest.File(name), ingest.Options{}); !strings.Contains(asIssue(t, err).RewriteHint, hint) {
			t.Errorf("%s: got %v, want %q", name, err, hint)
		}
	}
}
