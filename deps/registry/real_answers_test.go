package registry_test

import (
	"bytes"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/opencontainers/go-digest"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// These tests put the habits of well-known registries in front of docker-registry.

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil {
			t.Fatalf("no error, want %q", part)
		}
		if text := diag.Text(err); !strings.Contains(text, part) {
			t.Errorf("got %s\nwant %q in it", text, part)
		}
	}
}

func otherBytes(t *testing.T, name, version string) []byte {
	return pkgtest.Library(t, name, version, manifest.Dependency{Name: "other", Requirement: "1"})
}

func tryPublish(t *testing.T, r *registry.Registry, data []byte) error {
	_, err := r.Publish(t.Context(), pkgtest.Parse(t, data), registry.PublishOptions{CompareThrough: vendorcache.New(t.TempDir())})
	return err
}

func TestAStaleTagListMovesNoTag(t *testing.T) {
	server, data := ocitest.Start(t), pkgtest.Library(t, "a", "1.0.0")
	_, stale := behind(t, server, on("/tags/list", 1000, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		fmt.Fprint(w, `{"name": "a", "tags": []}`)
	}))
	publish(t, stale, data)
	if err := tryPublish(t, stale, otherBytes(t, "a", "1.0.0")); !errors.Is(err, registry.ErrConflict) {
		t.Errorf("got %v", err)
	}
	for _, yank := range []*registry.Yank{{Reason: "first"}, nil, {Reason: "second"}} {
		if _, changed, err := stale.SetYank(t.Context(), "a", "1.0.0", yank); !changed || err != nil {
			t.Errorf("yank %v: changed %v, %v", yank, changed, err)
		}
	}
	_, fresh := behind(t, server, passOn)
	if got, err := fetch(t, fresh, vendorcache.New(t.TempDir()), registry.Request{Name: "a", Version: "1.0.0"}); !bytes.Equal(got, data) {
		t.Errorf("other bytes, %v", err)
	}
	if yank := testenv.Must(fresh.Yanked(t.Context(), "a", "1.0.0")); yank == nil || yank.Reason != "second" {
		t.Errorf("the yank is %v", yank)
	}
}

// deniesUnknown denies every read of a repository until a manifest is stored in it.
func deniesUnknown(status int) front {
	var exists atomic.Bool
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		isRead := r.Method == http.MethodGet || r.Method == http.MethodHead
		if isRead && r.URL.Path != "/v2/" && !exists.Load() {
			w.WriteHeader(status)
			return
		}
		if r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/manifests/") {
			exists.Store(true)
		}
		next.ServeHTTP(w, r)
	}
}

func TestARegistryThatDeniesWhatItLacks(t *testing.T) {
	server := ocitest.Start(t)
	for _, status := range []int{http.StatusUnauthorized, http.StatusForbidden} {
		name := fmt.Sprint("n", status)
		_, r := behind(t, server, deniesUnknown(status))
		_, err := r.Versions(t.Context(), name)
		wantError(t, err, "either nothing is published under that name, or", "login")
		testenv.Check(t, tryPublish(t, r, pkgtest.Library(t, name, "1.0.0")))
		if got := testenv.Must(r.Versions(t.Context(), name)); !slices.Equal(got, []string{"1.0.0"}) {
			t.Errorf("versions %q", got)
		}
	}

	// Who may push and never read cannot show that a version is free.
	_, blind := behind(t, server, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		deniesUnknown(http.StatusForbidden)(w, r, next)
	})
	wantError(t, tryPublish(t, blind, otherBytes(t, "n403", "1.0.0")), "403")
	_, plain := behind(t, server, passOn)
	if m := testenv.Must(plain.Metadata(t.Context(), "n403", "1.0.0")); len(m.Dependencies) > 0 {
		t.Error("the version was replaced")
	}
}

func TestALockedFetchListsNoTags(t *testing.T) {
	server, data := ocitest.Start(t), pkgtest.Library(t, "a", "1.0.0")
	key := testenv.Must(signing.GenerateKey())
	_, plain := behind(t, server, passOn)
	publish(t, plain, data, testenv.Must(key.SignPackage(pkgtest.Parse(t, data))))

	var listings atomic.Int32
	_, r := behind(t, server, on("/tags/list", 1000, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		listings.Add(1)
		w.WriteHeader(http.StatusForbidden)
	}))
	cache, request := vendorcache.New(t.TempDir()), registry.Request{Name: "a", Version: "1.0.0", Digest: pkgtest.Parse(t, data).Digest()}
	if got, err := fetch(t, r, cache, request); !bytes.Equal(got, data) || listings.Load() > 0 {
		t.Errorf("%d listings, %v", listings.Load(), err)
	}
	request.Key = key.Public()
	_, err := fetch(t, r, cache, request)
	wantError(t, err, "is required", "listing its signatures", "403")

	upload := testenv.Must(r.Prepare(t.Context(), pkgtest.Parse(t, pkgtest.Library(t, "a", "1.0.1")), registry.PublishOptions{CompareThrough: cache}))
	if len(upload.Warnings) != 1 || !strings.Contains(upload.Warnings[0], "not compared with the previous one") {
		t.Errorf("warnings %q", upload.Warnings)
	}
}

// pushImage stores a container image with no layers, as another tool would.
func pushImage(t *testing.T, host, repository, tag string) {
	send := func(method, url, contentType, body string) http.Header {
		request := testenv.Must(http.NewRequestWithContext(t.Context(), method, "http://"+host+url, strings.NewReader(body)))
		request.Header.Set("Content-Type", contentType)
		response, err := http.DefaultClient.Do(request)
		testenv.Check(t, err)
		defer response.Body.Close()
		if response.StatusCode >= http.StatusMultipleChoices {
			t.Fatalf("%s %s: %s", method, url, response.Status)
		}
		return response.Header
	}
	const config = `{"architecture":"amd64","os":"linux","rootfs":{"type":"layers","diff_ids":[]}}`
	upload := send(http.MethodPost, "/v2/"+repository+"/blobs/uploads/", "", "").Get("Location")
	send(http.MethodPut, upload+"&digest="+digest.FromString(config).String(), "application/octet-stream", config)
	send(http.MethodPut, "/v2/"+repository+"/manifests/"+tag, "application/vnd.oci.image.manifest.v1+json", fmt.Sprintf(
		`{"schemaVersion":2,"config":{"mediaType":"application/vnd.oci.image.config.v1+json","digest":%q,"size":%d},"layers":[]}`, digest.FromString(config), len(config)))
}

func TestOtherArtifactsArePassedOver(t *testing.T) {
	host, r := behind(t, ocitest.Start(t), passOn)
	data, key := pkgtest.Library(t, "a", "1.0.0"), testenv.Must(signing.GenerateKey())
	publish(t, r, data, testenv.Must(key.SignPackage(pkgtest.Parse(t, data))))
	pushImage(t, host, "a", "1.2.0")
	pushImage(t, host, "a", "sig-"+pkgtest.Parse(t, data).Digest().String()[2:]+"-00")

	if _, err := r.Metadata(t.Context(), "a", "1.2.0"); !errors.Is(err, registry.ErrNotFound) {
		t.Errorf("the image: %v", err)
	}
	if chosen, previous := testenv.Must(r.Choose(t.Context(), "a", "1")), testenv.Must(r.Previous(t.Context(), "a", "1.3.0")); chosen.Version != "1.0.0" || previous.Version != "1.0.0" {
		t.Errorf("chose %s, and %s is before 1.3.0", chosen.Version, previous.Version)
	}
	if _, err := fetch(t, r, vendorcache.New(t.TempDir()), registry.Request{Name: "a", Version: "1.0.0", Key: key.Public()}); err != nil {
		t.Errorf("beside a damaged signature: %v", err)
	}
	wantError(t, tryPublish(t, r, pkgtest.Library(t, "a", "1.2.0")), "taken by something that is not a midenpkg package")
}

func TestRetryAfterIsHeededUpToALimit(t *testing.T) {
	server := ocitest.Start(t)
	busyFor := func(seconds string) *registry.Registry {
		host, _ := behind(t, server, on("/tags/list", 1, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			w.Header().Set("Retry-After", seconds)
			w.WriteHeader(http.StatusTooManyRequests)
		}))
		return testenv.Must(registry.Open("oci://"+host, registry.Options{Timeout: patience}))
	}
	start := time.Now()
	if _, err := busyFor("4").Versions(t.Context(), "a"); !errors.Is(err, registry.ErrNotFound) || time.Since(start) < patience {
		t.Errorf("a wait that is longer than the timeout: %v", err)
	}
	_, err := busyFor("121").Versions(t.Context(), "a")
	wantError(t, err, "asks to wait 2m1s; the limit is 2m0s")
}

func TestARegistryWithTwoLevels(t *testing.T) {
	host, _ := behind(t, ocitest.Start(t), func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if parts := strings.Split(r.URL.Path, "/"); len(parts) > 4 && !slices.Contains([]string{"blobs", "manifests", "tags"}, parts[4]) {
			w.WriteHeader(http.StatusBadRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
	r := configured(t, "", fmt.Sprintf("default-registry = 'hub'\n[registries.hub]\nlocation = 'oci://%s/me'\nflat = true\n", host))
	names := []string{"a", "a-_/b", "a/b", "a__b"}
	for _, name := range names {
		publish(t, r, pkgtest.Library(t, name, "1.0.0"))
	}
	if got := matchIDs(testenv.Must(r.Search(t.Context(), nil))); got != "a@1.0.0 a-_/b@1.0.0 a/b@1.0.0 a__b@1.0.0" {
		t.Errorf("found %s", got)
	}
}

func TestARegistryThatWantsRepositoriesMadeFirst(t *testing.T) {
	_, r := behind(t, ocitest.Start(t), on("/blobs/uploads/", 1000, func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
		w.WriteHeader(http.StatusNotFound)
		fmt.Fprint(w, `{"errors": [{"code": "NAME_UNKNOWN", "message": "no such repository"}]}`)
	}))
	wantError(t, tryPublish(t, r, pkgtest.Library(t, "a", "1.0.0")), "no such repository", "made before the first publication")
}

// serveTLS returns a server whose authority nobody trusts, and its certificate.
func serveTLS(t *testing.T, handler http.Handler) (host, certificate string) {
	server := httptest.NewUnstartedServer(handler)
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.Listener.Addr().String(), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
}

func trust(t *testing.T, certificate string) {
	dir := t.TempDir()
	pkgtest.WriteFiles(t, dir, map[string]string{"ca.pem": certificate})
	t.Setenv("SSL_CERT_FILE", filepath.Join(dir, "ca.pem"))
}

func TestAPrivateAuthority(t *testing.T) {
	host, certificate := serveTLS(t, ocitest.Start(t).Handler())
	ask := func() error {
		_, err := open("oci://"+host).Versions(t.Context(), "a")
		return err
	}
	wantError(t, ask(), "not trusted", "SSL_CERT_FILE", filepath.Join("certs.d", host, "ca.crt"))
	t.Run("in Docker's certs.d", func(t *testing.T) {
		t.Setenv("DOCKER_CONFIG", t.TempDir())
		pkgtest.WriteFiles(t, os.Getenv("DOCKER_CONFIG"), map[string]string{"certs.d/" + host + "/ca.crt": certificate})
		wantError(t, ask(), "not found")
	})
	t.Run("in SSL_CERT_FILE", func(t *testing.T) {
		trust(t, certificate)
		wantError(t, ask(), "not found")
	})
}

func TestAnAnonymousPullNeedsNoHome(t *testing.T) {
	_, r := behind(t, ocitest.Start(t), func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case r.URL.Path == "/token":
			fmt.Fprint(w, `{"token": "anyone"}`)
		case r.Header.Get("Authorization") != "Bearer anyone":
			w.Header().Set("WWW-Authenticate", fmt.Sprintf(`Bearer realm="http://%s/token",service="test"`, r.Host))
			w.WriteHeader(http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
	for _, variable := range []string{"HOME", "USERPROFILE", "DOCKER_CONFIG"} {
		t.Setenv(variable, "")
	}
	if _, err := r.Versions(t.Context(), "a"); !errors.Is(err, registry.ErrNotFound) {
		t.Errorf("got %v", err)
	}
}
