//go:build oracle && unix

// Package plugin_test builds the Rust plugin in this folder, and runs it confined.
package plugin_test

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

func build(t *testing.T) (program string) {
	target := filepath.Join(cmp.Or(os.Getenv("MIDENPKG_ORACLE_DIR"), testenv.Root(t, "tools", "oracle", "target")), "plugin-rust")
	if output, err := testenv.Command(t, "cargo", "build", "--locked", "--quiet", "--target-dir", target).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return filepath.Join(target, "debug", "midenpkg-plugin-cpio")
}

func TestAPluginInRustReadsWhatBsdtarWrites(t *testing.T) {
	program, dir := build(t), t.TempDir()
	files := map[string]string{"a": "text", "empty": "", "d/größe": "odd length"}
	pkgtest.WriteFiles(t, dir, files)
	testenv.Check(t, os.Symlink("../a", filepath.Join(dir, "d", "link")))
	archive := testenv.Must(testenv.Command(t, "bsdtar", "--format=newc", "-C", dir, "-cf", "-", ".").Output())

	t.Setenv(home.Variable, t.TempDir())
	plugin, err := host.Install(t.Context(), program, host.InstallOptions{})
	testenv.Check(t, err)
	for _, result := range testenv.Must(plugintest.Run(t.Context(), plugin, plugintest.Options{Samples: []plugintest.Sample{{Data: archive}}})) {
		if !result.Passed {
			t.Errorf("%s: %s", result.Check, result.Problem)
		}
	}

	out := filepath.Join(t.TempDir(), "out")
	result, err := ingest.Extract(t.Context(), ingest.Bytes("", archive), out, ingest.Options{Links: ingest.KeepLinks})
	testenv.Check(t, err)
	files["d/link"] = "text"
	for name, want := range files {
		if got, err := os.ReadFile(filepath.Join(out, name)); err != nil || string(got) != want || result.Format != "cpio" {
			t.Errorf("%s of a %s holds %q, %v", name, result.Format, got, err)
		}
	}
	_, err = ingest.List(t.Context(), ingest.Bytes("", archive[:300]), ingest.Options{})
	if issue, ok := errors.AsType[*ingest.Issue](err); !ok || issue.Kind != ingest.KindInvalidArchive {
		t.Errorf("a cut archive gave %v", err)
	}
}
