package registry_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func open(location string) *registry.Registry {
	return testenv.Must(registry.Open(location, registry.Options{}))
}

func publish(t *testing.T, r *registry.Registry, data []byte, signatures ...*signing.Signature) registry.Publication {
	t.Helper()
	done, err := r.Publish(t.Context(), pkgtest.Parse(t, data), registry.PublishOptions{Signatures: signatures})
	if err != nil {
		t.Fatal(err)
	}
	return done
}

func fetch(t *testing.T, r *registry.Registry, cache *vendorcache.Cache, request registry.Request) ([]byte, error) {
	entry, err := r.Fetch(t.Context(), cache, request)
	if err != nil {
		return nil, err
	}
	defer entry.Close()
	return io.ReadAll(entry.Reader())
}

func TestFolder(t *testing.T) { testRegistry(t, t.TempDir()) }

func TestDockerRegistry(t *testing.T) {
	server := ocitest.Start(t)
	t.Setenv("DOCKER_CONFIG", ocitest.DockerConfig(t, server.Host, ocitest.Password))
	testRegistry(t, "oci://"+server.Host+"/team/miden")
}

// testRegistry holds every kind of registry to the same promises.
func testRegistry(t *testing.T, location string) {
	t.Run("what is published comes back", func(t *testing.T) {
		versions := []string{"0.9.0", "0.10.0+Build.5", "1.0.0-rc.1", "1.0.0"}
		for _, name := range []string{"plain", "plain/below", "odd-_/name__", "con"} {
			for _, version := range slices.Backward(versions) {
				data := pkgtest.Library(t, name, version, manifest.Dependency{Name: "other", Requirement: ">=1, <3"})
				publish(t, open(location), data)
				got, err := fetch(t, open(location), vendorcache.New(t.TempDir()), registry.Request{Name: name, Version: version})
				if !bytes.Equal(got, data) {
					t.Errorf("%s@%s: other bytes, %v", name, version, err)
				}
			}
			if got := testenv.Must(open(location).Versions(t.Context(), name)); !slices.Equal(got, versions) {
				t.Errorf("%s has the versions %q", name, got)
			}
		}
		if m := testenv.Must(open(location).Previous(t.Context(), "plain", "1.0.0")); m.Version != "0.10.0+Build.5" || m.Dependencies[0].Requirement != ">=1, <3" {
			t.Errorf("before 1.0.0 comes %+v", m)
		}
		if _, err := open(location).Versions(t.Context(), "unknown"); !errors.Is(err, registry.ErrNotFound) {
			t.Errorf("an unknown name: %v", err)
		}
	})

	t.Run("a version never changes", func(t *testing.T) {
		r, data := open(location), pkgtest.Library(t, "fixed", "1.0.0")
		if !publish(t, r, data).NewPackage || publish(t, r, data).NewPackage {
			t.Error("only the first publication is new")
		}
		for _, other := range [][]byte{
			pkgtest.Library(t, "fixed", "1.0.0", manifest.Dependency{Name: "b", Requirement: "1"}),
			pkgtest.Library(t, "fixed", "1.0.0+again"),
		} {
			if _, err := r.Publish(t.Context(), pkgtest.Parse(t, other), registry.PublishOptions{}); !errors.Is(err, registry.ErrConflict) {
				t.Errorf("got %v", err)
			}
		}
		vendoring := pkgtest.Contents("vendoring", "1.0.0")
		vendoring.Extras = []codec.File{pkgtest.Vendor(t, data)}
		if _, err := r.Publish(t.Context(), pkgtest.Parse(t, pkgtest.Marshal(t, vendoring)), registry.PublishOptions{}); err == nil || !strings.Contains(diag.Text(err), "it vendors fixed@1.0.0") {
			t.Errorf("a vendored package: %v", err)
		}
	})

	t.Run("signatures travel", func(t *testing.T) {
		data, cache := pkgtest.Library(t, "signed", "1.0.0"), vendorcache.New(t.TempDir())
		ours, theirs := testenv.Must(signing.GenerateKey()), testenv.Must(signing.GenerateKey())
		request := registry.Request{Name: "signed", Version: "1.0.0", Key: ours.Public()}
		for _, step := range []struct {
			signatures []*signing.Signature
			want       error
		}{
			{nil, signing.ErrUnsigned},
			{[]*signing.Signature{testenv.Must(theirs.SignPackage(pkgtest.Parse(t, data)))}, signing.ErrOtherKey},
			{[]*signing.Signature{testenv.Must(ours.Sign(strings.NewReader("other bytes"), ""))}, signing.ErrBadSignature},
			{[]*signing.Signature{testenv.Must(ours.SignPackage(pkgtest.Parse(t, data)))}, nil},
		} {
			publish(t, open(location), data, step.signatures...)
			if _, err := fetch(t, open(location), cache, request); !errors.Is(err, step.want) {
				t.Errorf("got %v, want %v", err, step.want)
			}
		}
		request.Digest = pkgtest.Parse(t, data).Digest()
		if _, err := fetch(t, testenv.Must(registry.Open(location, registry.Options{Offline: true})), cache, request); err != nil {
			t.Errorf("offline: %v", err)
		}
	})
}

func TestRacingPublishersLoseNothing(t *testing.T) {
	dir := t.TempDir()
	var group sync.WaitGroup
	for i := range 16 {
		group.Go(func() {
			if _, err := open(dir).Publish(t.Context(), pkgtest.Parse(t, pkgtest.Library(t, "a", fmt.Sprintf("1.%d.0", i))), registry.PublishOptions{}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if got := testenv.Must(open(dir).Versions(t.Context(), "a")); len(got) != 16 {
		t.Errorf("versions %q", got)
	}
}

func TestATamperedFolderIsCaught(t *testing.T) {
	for want, c := range map[string][3]string{
		"differ in their dependencies": {"index", `"requirement":"1"`, `"requirement":"2"`},
		"describes b@1.0.0":            {"index", `"name":"a"`, `"name":"b"`},
		"upgrade midenpkg":             {"index", `"schema":1`, `"schema":2`},
		"the index is damaged":         {"index", "1.0.0 ", "<<<<<<< "},
		"is not the one wanted":        {"1.0.0.mpkg", "a1.0.0", "b1.0.0"},
	} {
		dir := t.TempDir()
		publish(t, open(dir), pkgtest.Library(t, "a", "1.0.0", manifest.Dependency{Name: "c", Requirement: "1"}))
		path := filepath.Join("v1", "@a", c[0])
		pkgtest.WriteFiles(t, dir, map[string]string{path: strings.Replace(string(testenv.Must(os.ReadFile(filepath.Join(dir, path)))), c[1], c[2], 1)})
		_, err := fetch(t, open(dir), vendorcache.New(t.TempDir()), registry.Request{Name: "a", Version: "1.0.0"})
		if err == nil || !strings.Contains(diag.Text(err), want) || !strings.HasPrefix(diag.Text(err), "a@1.0.0 in registry") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLocations(t *testing.T) {
	for _, location := range []string{"oci://me:hunter2@localhost/x", "me:hunter2@localhost/x", "https://localhost/?token=hunter2", "oci://localhost/Hunter2"} {
		if _, err := registry.Open(location, registry.Options{}); err == nil || strings.Contains(strings.ToLower(diag.Text(err)), "hunter2") {
			t.Errorf("%s: got %v", location, err)
		}
	}
	if _, err := open(filepath.Join(t.TempDir(), "typo")).Versions(t.Context(), "a"); err == nil || errors.Is(err, registry.ErrNotFound) {
		t.Errorf("a missing folder: %v", err)
	}
}

func FuzzIndex(f *testing.F) {
	dir := f.TempDir()
	pin := manifest.Dependency{Name: "b", Requirement: "1", Digest: &manifest.Digest{1}}
	testenv.Must(open(dir).Publish(f.Context(), pkgtest.Parse(f, pkgtest.Library(f, "a", "1.0.0", pin)), registry.PublishOptions{AllowUnmetPins: true}))
	f.Add(string(testenv.Must(os.ReadFile(filepath.Join(dir, "v1", "@a", "index")))))
	f.Fuzz(func(t *testing.T, index string) {
		pkgtest.WriteFiles(t, dir, map[string]string{"v1/@a/index": index})
		r := open(dir)
		versions, _ := r.Versions(t.Context(), "a")
		for _, version := range versions {
			if m, err := r.Metadata(t.Context(), "a", version); err == nil && (m.ID() != "a@"+version || m.Size <= 0) {
				t.Fatalf("%s has the metadata %+v", version, m)
			}
		}
	})
}

func Example() {
	dir, _ := os.MkdirTemp("", "registry")
	defer os.RemoveAll(dir)
	data, _ := codec.Marshal(pkgtest.Contents("demo/empty", "1.0.0"))
	pkg, _ := codec.Parse(data)

	r, _ := registry.Open(dir, registry.Options{})
	if _, err := r.Publish(context.Background(), pkg, registry.PublishOptions{}); err != nil {
		panic(err)
	}
	fmt.Println(r.Versions(context.Background(), "demo/empty"))
	// Output: [1.0.0] <nil>
}
