package main

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

// The test binary is the plugin when midenpkg starts it.
func TestMain(m *testing.M) {
	if os.Getenv("MIDENPKG_PLUGIN") != "" {
		main()
	}
	m.Run()
}

func install(t *testing.T) {
	t.Helper()
	t.Setenv(home.Variable, t.TempDir())
	self, _ := os.Executable()
	if _, err := host.Install(t.Context(), self, host.InstallOptions{}); err != nil {
		t.Fatal(err)
	}
}

func pack(t *testing.T, args ...string) []byte {
	t.Helper()
	archive, err := testenv.Command(t, "tar", append([]string{"--zstd", "-cf", "-"}, args...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return archive
}

func TestPackageBuildsToTheBytesOfItsFolder(t *testing.T) {
	install(t)
	t.Chdir(testenv.Root(t, "examples"))
	work := t.TempDir()
	source, fromFolder, fromArchive := filepath.Join(work, "src.tar.zst"), filepath.Join(work, "a.mpkg"), filepath.Join(work, "b.mpkg")
	written := os.WriteFile(source, pack(t, "fibonacci"), 0o666)
	_, folderErr := builder.Build(t.Context(), "fibonacci", builder.Options{Output: fromFolder})
	_, archiveErr := builder.BuildArchive(t.Context(), source, ingest.Options{}, builder.Options{Output: fromArchive})
	want, readErr := os.ReadFile(fromFolder)
	if err := errors.Join(written, folderErr, archiveErr, readErr); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(fromArchive); !slices.Equal(got, want) {
		t.Errorf("the archive gave %d bytes that differ from the folder's %d", len(got), len(want))
	}
}

func TestArchiveOfTheRealTools(t *testing.T) {
	archive := pack(t, "main.go")
	results, _ := plugintest.Run(t.Context(), host.InProcess(format{}), plugintest.Options{Samples: []plugintest.Sample{{Data: archive}}})
	if slices.ContainsFunc(results, func(r plugintest.Result) bool { return !r.Passed }) {
		t.Errorf("%+v", results)
	}

	install(t)
	out := filepath.Join(t.TempDir(), "out")
	if _, err := ingest.Extract(t.Context(), ingest.Bytes("", archive), out, ingest.Options{}); err != nil {
		t.Fatal(err)
	}
	want, _ := os.ReadFile("main.go")
	if got, err := os.ReadFile(filepath.Join(out, "main.go")); !slices.Equal(got, want) {
		t.Errorf("main.go came out as %d bytes, %v", len(got), err)
	}
	archive[len(archive)-1]++
	_, err := ingest.List(t.Context(), ingest.Bytes("", archive), ingest.Options{})
	if issue, ok := errors.AsType[*ingest.Issue](err); !ok || issue.Code != 34 {
		t.Errorf("with a wrong checksum: %v", err)
	}
}
