package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/fstest"
	"time"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestArchivesAreReproducibleAndOpenWithTheUsualTools(t *testing.T) {
	files := []file{{"midenpkg", []byte("program"), 0o755}, {"man/man1/midenpkg.1", []byte("page"), 0o644}}
	for _, c := range []struct {
		pack        func(string, []file) ([]byte, error)
		tool, flags string
	}{{packTarGz, "tar", "-xzf"}, {packZip, "unzip", "-q"}} {
		t.Run(c.tool, func(t *testing.T) {
			archive, err := c.pack("top", files)
			testenv.Check(t, err)
			if again, _ := c.pack("top", files); !bytes.Equal(archive, again) {
				t.Error("a second run gave other bytes")
			}
			open := testenv.Command(t, c.tool, c.flags, "release.bin")
			open.Dir = t.TempDir()
			testenv.Check(t, os.WriteFile(filepath.Join(open.Dir, "release.bin"), archive, 0o666))
			if said, err := open.CombinedOutput(); err != nil || len(said) > 0 {
				t.Fatalf("%v\n%s", err, said)
			}
			for _, f := range files {
				path := filepath.Join(open.Dir, "top", f.path)
				info, err := os.Stat(path)
				testenv.Check(t, err)
				data, _ := os.ReadFile(path)
				if !bytes.Equal(data, f.data) || info.Mode()&0o700 != f.mode&0o700 || !info.ModTime().Equal(stamp) {
					t.Errorf("%s: got %q, %v, %s", f.path, data, info.Mode(), info.ModTime().Format(time.RFC3339))
				}
			}
		})
	}
}

func TestLitterAmongTheDocsIsNotReleased(t *testing.T) {
	checkout := fstest.MapFS{}
	want := []string{"README.md", "LICENSE", "docs/guide.md", "docs/web.png"}
	for _, path := range append([]string{"docs/.DS_Store", "docs/._guide.md", "docs/guide.md~", "docs/guide.md.orig"}, want...) {
		checkout[path] = &fstest.MapFile{}
	}
	files, err := documents(checkout)
	testenv.Check(t, err)
	if !slices.EqualFunc(files, want, func(f file, path string) bool { return f.path == path }) {
		t.Errorf("got %v, want %v", files, want)
	}
}

func TestEveryLinkedModuleHasItsLicence(t *testing.T) {
	t.Chdir(testenv.Root(t))
	files, err := moduleLicences()
	testenv.Check(t, err)
	if !slices.ContainsFunc(files, func(f file) bool { return f.path == "licences/github.com/hashicorp/go-plugin/LICENSE" }) {
		t.Error("go-plugin's licence is missing")
	}
	if _, err := licencesOf("bare", fstest.MapFS{"NOTICE": {}}); err == nil {
		t.Error("a module without a licence passed")
	}
}

func TestMisspeltTargetIsRefusedBeforeAnyWork(t *testing.T) {
	out := filepath.Join(t.TempDir(), "dist")
	err := release(out, []string{"linux/amd64", "linux"}, []string{"0.1.0"})
	if _, made := os.Stat(out); err == nil || made == nil {
		t.Errorf("got %v, and the folder: %v", err, made)
	}
}
