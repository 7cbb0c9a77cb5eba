package registry_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/pkgfile/supplement"
	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

func described(tb testing.TB, name, version string, about manifest.About) []byte {
	contents := pkgtest.Contents(name, version)
	contents.Manifest.About = about
	contents.Extras = testenv.Must(supplement.Add(nil, contents.Manifest))
	return pkgtest.Marshal(tb, contents)
}

func matchIDs(results *registry.Results) string {
	var ids []string
	for _, m := range results.Matches {
		ids = append(ids, m.ID())
	}
	return strings.Join(ids, " ")
}

var walletAbout = manifest.About{Description: "Keeps <assets> & Fees", License: "MIT", Authors: []string{"A", "B"}, Repository: "https://example.com/w", Keywords: []string{"account"}}

// fill publishes a few packages, signed, and yanks acme/wallet@1.1.0.
func fill(t *testing.T, r *registry.Registry) *signing.PublicKey {
	key := testenv.Must(signing.GenerateKey())
	for _, data := range [][]byte{
		described(t, "acme/wallet", "1.0.0+b1", walletAbout), described(t, "acme/wallet", "1.1.0", walletAbout), described(t, "acme/wallet", "2.0.0-rc.1", walletAbout),
		described(t, "a-tool", "0.1.0", manifest.About{Description: "Opens a wallet"}), pkgtest.Library(t, "plain", "1.0.0"),
	} {
		publish(t, r, data, testenv.Must(key.SignPackage(pkgtest.Parse(t, data))))
	}
	_, _, err := r.SetYank(t.Context(), "acme/wallet", "1.1.0", &registry.Yank{Reason: "bad\nfees"})
	testenv.Check(t, err)
	return key.Public()
}

// testReading holds every way to read what fill published to the same answers.
func testReading(t *testing.T, location string, key *signing.PublicKey) {
	r := open(location)
	for words, want := range map[string]string{
		"":              "a-tool@0.1.0 acme/wallet@1.0.0+b1 plain@1.0.0",
		"WALLET":        "acme/wallet@1.0.0+b1 a-tool@0.1.0",
		"<assets> fees": "acme/wallet@1.0.0+b1",
		"account":       "acme/wallet@1.0.0+b1",
		"schema":        "",
	} {
		if results := testenv.Must(r.Search(t.Context(), []string{words})); matchIDs(results) != want || len(results.Problems) > 0 {
			t.Errorf("%q finds %q, with the problems %v", words, matchIDs(results), results.Problems)
		}
	}
	info := testenv.Must(r.Info(t.Context(), "acme/wallet", ""))
	if len(info.Versions) != 3 || info.Chosen.Version != "1.0.0+b1" || info.Chosen.About.Encode() != walletAbout.Encode() ||
		info.Versions[1].Yank.Reason != "bad\nfees" || len(info.Signatures) != 1 || info.Signatures[0].KeyID() != key.ID() {
		t.Errorf("got %+v", info)
	}
	if got := matchIDs(testenv.Must(r.SearchDigest(t.Context(), mast.Digest(info.Versions[1].Digest), nil))); got != "acme/wallet@1.1.0" {
		t.Errorf("a digest finds %q", got)
	}
	for requirement, want := range map[string]string{"": "1.0.0+b1", "1": "1.0.0+b1", "1.1.0": "1.1.0", ">=2.0.0-rc.0": "2.0.0-rc.1"} {
		m := testenv.Must(r.Choose(t.Context(), "acme/wallet", requirement))
		if _, err := fetch(t, r, vendorcache.New(t.TempDir()), registry.Request{Name: m.Name, Version: m.Version, Key: key}); m.Version != want || err != nil {
			t.Errorf("%q chooses %s: %v", requirement, m.Version, err)
		}
	}
	if r.KnownYank("acme/wallet", "1.1.0") == nil || r.KnownYank("acme/wallet", "1.0.0+b1") != nil {
		t.Error("the yank is not known")
	}
	_, err := r.Choose(t.Context(), "acme/walet", "")
	wantError(t, err, "not found", "did you mean acme/wallet?")
	_, err = r.Choose(t.Context(), "acme/wallet", "~1.1")
	wantError(t, err, "yanked")
}

func TestReadingAFolder(t *testing.T) {
	dir := t.TempDir()
	testReading(t, dir, fill(t, open(dir)))
}

func TestReadingAServerAndItsCopy(t *testing.T) {
	server := ocitest.Start(t)
	t.Setenv("DOCKER_CONFIG", ocitest.DockerConfig(t, server.Host, ocitest.Password))
	key := fill(t, open("oci://"+server.Host+"/team"))
	testReading(t, "oci://"+server.Host+"/team", key)

	t.Run("copied by skopeo", func(t *testing.T) {
		skopeo, login := testenv.Tool(t, "skopeo"), ocitest.User+":"+ocitest.Password
		for from, to := range map[string]string{"acme/wallet": "mirror/acme", "a-tool": "mirror", "plain": "mirror"} {
			out, err := exec.CommandContext(t.Context(), skopeo, "--insecure-policy", "sync", "--src", "docker", "--dest", "docker", "--preserve-digests",
				"--src-tls-verify=false", "--dest-tls-verify=false", "--src-creds", login, "--dest-creds", login, server.Host+"/team/"+from, server.Host+"/"+to).CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
		}
		testReading(t, "oci://"+server.Host+"/mirror", key)
	})
}

func TestReadingAStaticHost(t *testing.T) {
	dir := t.TempDir()
	key := fill(t, open(dir))
	host, certificate := serveTLS(t, http.StripPrefix("/packages", http.FileServer(http.Dir(dir))))
	location := "https://" + host + "/packages/"
	_, err := open(location).Versions(t.Context(), "plain")
	wantError(t, err, "not trusted")
	trust(t, certificate)
	testReading(t, location, key)
	wantError(t, tryPublish(t, open(location), pkgtest.Library(t, "new", "1.0.0")), "can only be read")
	if _, err := testenv.Must(registry.Open(location, registry.Options{Offline: true})).Versions(t.Context(), "plain"); !errors.Is(err, registry.ErrOffline) {
		t.Errorf("offline: %v", err)
	}

	// The first release wrote no lists.
	for _, path := range append(testenv.Must(filepath.Glob(filepath.Join(dir, "v1", "*", "*", "list"))), filepath.Join(dir, "v1", "catalog")) {
		testenv.Check(t, os.Remove(path))
	}
	_, err = fetch(t, open(location), vendorcache.New(t.TempDir()), registry.Request{Name: "plain", Version: "1.0.0", Key: key})
	wantError(t, err, "not signed", "reindex")
	_, err = open(location).Search(t.Context(), nil)
	wantError(t, err, "no catalogue", "reindex")
	testenv.Must(open(dir).Reindex(t.Context()))
	testReading(t, location, key)
}

func TestFaultyStaticHosts(t *testing.T) {
	dir, data := t.TempDir(), pkgtest.Library(t, "a", "1.0.0")
	publish(t, open(dir), data)
	endless := func(w http.ResponseWriter, r *http.Request, _ http.Handler) {
		for r.Context().Err() == nil {
			_, _ = w.Write(make([]byte, 1<<16))
		}
	}
	cut := alter(func(body []byte) []byte { return body[:len(body)/2] })
	for name, c := range map[string]struct {
		front front
		want  string
	}{
		"cut twice":        {on(".mpkg", 2, cut), ""},
		"busy twice":       {on("/", 2, answer(503)), ""},
		"always cut":       {on(".mpkg", 1000, cut), "cut short"},
		"an endless index": {on("index", 1, endless), "over the limit"},
		"an endless file":  {on(".mpkg", 1, endless), "not the one wanted"},
		"stalled":          {on(".mpkg", 1, func(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }), "stalled"},
		"private":          {answer(403), "must be public"},
		"a web page":       {func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { fmt.Fprint(w, "<html>\n") }, "the index is damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { c.front(w, r, http.FileServer(http.Dir(dir))) }))
			defer server.Close()
			r := testenv.Must(registry.Open(server.URL, registry.Options{Timeout: patience}))
			got, err := fetch(t, r, vendorcache.New(t.TempDir()), registry.Request{Name: "a", Version: "1.0.0"})
			if c.want != "" {
				wantError(t, err, c.want)
			} else if !bytes.Equal(got, data) {
				t.Errorf("got %v", err)
			}
		})
	}

	bucket := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		on("@absent", 1, answer(http.StatusForbidden))(w, r, http.FileServer(http.Dir(dir)))
	}))
	defer bucket.Close()
	if _, err := open(bucket.URL).Versions(t.Context(), "absent"); !errors.Is(err, registry.ErrNotFound) {
		t.Errorf("a host that denies what it lacks: %v", err)
	}
}

func TestAYankFreesNothingAndCanBeUndone(t *testing.T) {
	dir := t.TempDir()
	host, _ := behind(t, ocitest.Start(t), passOn)
	for _, location := range []string{dir, "oci://" + host} {
		r, data := open(location), pkgtest.Library(t, "a", "1.0.0")
		publish(t, r, data)
		index := testenv.Must(os.ReadFile(filepath.Join(dir, "v1", "@a", "index")))
		for i, step := range []struct {
			yank    *registry.Yank
			changes bool
		}{{nil, false}, {&registry.Yank{}, true}, {&registry.Yank{}, false}, {&registry.Yank{Reason: "why"}, true}, {nil, true}} {
			_, changed, err := r.SetYank(t.Context(), "a", "1.0.0", step.yank)
			if publish(t, r, data).NewPackage || !errors.Is(tryPublish(t, r, otherBytes(t, "a", "1.0.0")), registry.ErrConflict) {
				t.Errorf("%s, step %d: the version is free", location, i)
			}
			if now := testenv.Must(open(location).Yanked(t.Context(), "a", "1.0.0")); err != nil || changed != step.changes || fmt.Sprint(now) != fmt.Sprint(step.yank) {
				t.Errorf("%s, step %d: %v, changed %v, %v", location, i, now, changed, err)
			}
		}
		if !bytes.Equal(index, testenv.Must(os.ReadFile(filepath.Join(dir, "v1", "@a", "index")))) {
			t.Error("the index is not as it was")
		}
		if _, _, err := r.SetYank(t.Context(), "a", "2.0.0", &registry.Yank{}); !errors.Is(err, registry.ErrNotFound) {
			t.Errorf("an unpublished version: %v", err)
		}
	}
}

func TestDamageHidesNothingElse(t *testing.T) {
	dir := t.TempDir()
	key := fill(t, open(dir))
	index := string(testenv.Must(os.ReadFile(filepath.Join(dir, "v1", "@acme+wallet", "index"))))
	pkgtest.WriteFiles(t, dir, map[string]string{
		"v1/@acme+wallet/index":                      "<<<<<<< HEAD\n" + index + "3.0.0 {\"schema\":\n",
		"v1/@a-tool/index":                           "\xff\x00\x01",
		"v1/@plain/1.0.0.signatures/damaged.minisig": "not a signature",
	})
	r := open(dir)
	if results := testenv.Must(r.Search(t.Context(), nil)); matchIDs(results) != "acme/wallet@1.0.0+b1 plain@1.0.0" || len(results.Problems) != 3 {
		t.Errorf("found %q, with the problems %q", matchIDs(results), results.Problems)
	}
	if info := testenv.Must(r.Info(t.Context(), "acme/wallet", "")); len(info.Versions) != 3 || len(info.Problems) != 2 {
		t.Errorf("got %+v", info)
	}
	for _, key := range []*signing.PublicKey{nil, key} {
		if _, err := fetch(t, r, vendorcache.New(t.TempDir()), registry.Request{Name: "plain", Version: "1.0.0", Key: key}); err != nil {
			t.Errorf("beside a damaged signature: %v", err)
		}
	}
}

func TestARegistryWithoutACatalogue(t *testing.T) {
	_, r := behind(t, ocitest.Start(t), on("_catalog", 1000, answer(http.StatusNotFound)))
	publish(t, r, pkgtest.Library(t, "wallet", "1.0.0"))
	if _, err := r.Search(t.Context(), []string{"wal"}); !errors.Is(err, registry.ErrNoCatalog) {
		t.Errorf("got %v", err)
	}
	if results := testenv.Must(r.Search(t.Context(), []string{"wallet"})); matchIDs(results) != "wallet@1.0.0" || !errors.Is(results.Problems[0], registry.ErrNoCatalog) {
		t.Errorf("a whole name finds %+v", results)
	}
}

// docs/registries.md states these numbers.
func TestTheRequestsOfInfo(t *testing.T) {
	var requests atomic.Int32
	var annotated atomic.Bool
	counted := func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		requests.Add(1)
		if r.Method == http.MethodPut {
			body := testenv.Must(io.ReadAll(r.Body))
			r.Body = io.NopCloser(bytes.NewReader(body))
			if bytes.Contains(body, []byte(`"org.opencontainers.image.licenses":"MIT","org.opencontainers.image.source":"https://example.com/w"`)) {
				annotated.Store(true)
			}
		}
		next.ServeHTTP(w, r)
	}
	dir := t.TempDir()
	fill(t, open(dir))
	static := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { counted(w, r, http.FileServer(http.Dir(dir))) }))
	defer static.Close()
	host, r := behind(t, ocitest.Start(t), counted)
	fill(t, r)
	if !annotated.Load() {
		t.Error("no manifest has the standard annotations")
	}
	const versions, yanks, signatures = 3, 1, 1
	for location, want := range map[string]int32{"oci://" + host: 1 + 2*(versions+yanks+signatures), static.URL: 2 + signatures} {
		requests.Store(0)
		testenv.Must(open(location).Info(t.Context(), "acme/wallet", ""))
		if got := requests.Load(); got != want {
			t.Errorf("%s: %d requests, want %d", location, got, want)
		}
	}
}
