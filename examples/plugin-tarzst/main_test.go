package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/internal/home"
	"github.com/midenpkg/midenpkg/internal/testenv"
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

func TestArchiveOfTheRealTools(t *testing.T) {
	testenv.Tool(t, "zstd")
	archive, err := exec.Command(testenv.Tool(t, "tar"), "--zstd", "-cf", "-", "main.go").Output()
	if err != nil {
		t.Fatal(err)
	}
	results, _ := plugintest.Run(t.Context(), host.InProcess(format{}), plugintest.Options{Samples: []plugintest.Sample{{Data: archive}}})
	if slices.ContainsFunc(results, func(r plugintest.Result) bool { return !r.Passed }) {
		t.Errorf("%+v", results)
	}

	t.Setenv(home.Variable, t.TempDir())
	self, _ := os.Executable()
	if _, err := host.Install(t.Context(), self, host.InstallOptions{}); err != nil {
		t.Fatal(err)
	}
	out := filepath.Join(t.TempDir(), "out")
	if _, err := ingest.Extract(t.Context(), ingest.Bytes("", archive), out, ingest.Options{}); err != nil {
		t.Fatal(err)
	}
	want, _ := os.ReadFile("main.go")
	if got, err := os.ReadFile(filepath.Join(out, "main.go")); !slices.Equal(got, want) {
		t.Errorf("main.go came out as %d bytes, %v", len(got), err)
	}
	archive[len(archive)-1]++
	_, err = ingest.List(t.Context(), ingest.Bytes("", archive), ingest.Options{})
	if issue, ok := errors.AsType[*ingest.Issue](err); !ok || issue.Code != 34 {
		t.Errorf("with a wrong checksum: %v", err)
	}
}
