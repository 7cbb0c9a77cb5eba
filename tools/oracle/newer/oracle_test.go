//go:build oracle

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// publish points cargo at a folder that has just these versions of miden-core.
func publish(t *testing.T, versions []string) {
	t.Helper()
	if _, err := exec.LookPath("cargo"); err != nil {
		testenv.Missing(t, "%v", err)
	}
	home := t.TempDir()
	files := map[string]string{"config.toml": fmt.Sprintf(
		"[source.crates-io]\nreplace-with = 'folder'\n[source.folder]\ndirectory = '%s'\n", filepath.Join(home, "crates"))}
	for _, version := range versions {
		files["crates/"+version+"/Cargo.toml"] = fmt.Sprintf("[package]\nname = 'miden-core'\nversion = '%s'\n", version)
		files["crates/"+version+"/src/lib.rs"] = ""
		files["crates/"+version+"/.cargo-checksum.json"] = `{"files": {}}`
	}
	pkgtest.WriteFiles(t, home, files)
	t.Setenv("CARGO_HOME", home)
}

func TestOnlyVersionsOutsideTheTableAreReported(t *testing.T) {
	var known []string
	for _, row := range release.Rows() {
		known = append(known, row.Last)
	}
	for _, c := range []struct {
		published []string
		status    int
		want      []string
	}{
		{append(known, "0.19.0"), 0, []string{"no miden-core is published"}},
		{append([]string{"0.23.99", "99.0.0"}, known...), 1, []string{"miden-core 0.23.99 is", "miden-core 99.0.0 is"}},
		{nil, 2, []string{"cargo could not look for miden-core"}},
	} {
		publish(t, c.published)
		var output strings.Builder
		if status := run(t.Context(), &output, &output); status != c.status {
			t.Errorf("status %d, want %d:\n%s", status, c.status, &output)
		}
		for _, want := range c.want {
			if !strings.Contains(output.String(), want) {
				t.Errorf("%q is missing from:\n%s", want, &output)
			}
		}
	}
}
