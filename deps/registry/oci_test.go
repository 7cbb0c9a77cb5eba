package registry_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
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
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// TestMain keeps the user's own Docker credentials out of the tests.
func TestMain(m *testing.M) {
	dir := testenv.Must(os.MkdirTemp("", "docker"))
	defer os.RemoveAll(dir)
	if err := os.Setenv("DOCKER_CONFIG", dir); err != nil {
		log.Panic(err)
	}
	m.Run()
}

// patience also sets the pauses between retries, so it is short, yet long enough for a busy machine.
const patience = 3 * time.Second

// A front stands before the real registry, which is next.
type front func(w http.ResponseWriter, r *http.Request, next http.Handler)

func behind(t *testing.T, server ocitest.Server, f front) (host string, r *registry.Registry) {
	proxy := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { f(w, r, server.Handler()) }))
	proxy.Config.ErrorLog = log.New(io.Discard, "", 0)
	proxy.Start()
	t.Cleanup(proxy.Close)
	host = proxy.Listener.Addr().String()
	return host, testenv.Must(registry.Open("oci://"+host, registry.Options{Timeout: patience}))
}

func passOn(w http.ResponseWriter, r *http.Request, next http.Handler) { next.ServeHTTP(w, r) }

// on applies f to the first so many requests whose path holds part.
func on(part string, times int32, f front) front {
	var seen atomic.Int32
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if strings.Contains(r.URL.Path, part) && seen.Add(1) <= times {
			f(w, r, next)
		} else {
			next.ServeHTTP(w, r)
		}
	}
}

func answer(status int) front {
	return func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { w.WriteHeader(status) }
}

// alter sends the real headers with another body.
func alter(change func(body []byte) []byte) front {
	return func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		response := httptest.NewRecorder()
		next.ServeHTTP(response, r)
		maps.Copy(w.Header(), response.Header())
		w.WriteHeader(response.Code)
		_, _ = w.Write(change(response.Body.Bytes()))
	}
}

func TestFaultyRegistries(t *testing.T) {
	const always = 1000
	server, data := ocitest.Start(t), pkgtest.Library(t, "demo/a", "1.0.0")
	_, sound := behind(t, server, passOn)
	publish(t, sound, data)
	blob := digest.FromBytes(data).String()
	cut := alter(func(body []byte) []byte { return body[:len(body)/2] })
	flip := alter(func(body []byte) []byte { return bytes.Replace(body, []byte("demo"), []byte("dome"), 1) })
	stall := func(_ http.ResponseWriter, r *http.Request, _ http.Handler) { <-r.Context().Done() }

	for name, c := range map[string]struct {
		front front
		want  string // "" if retrying gets past it
	}{
		"wrong package":     {on(blob, always, flip), "the registry sent wrong bytes"},
		"wrong metadata":    {on("/blobs/", always, flip), "the registry sent wrong bytes"},
		"wrong manifest":    {on("/manifests/", always, flip), "the registry sent wrong bytes"},
		"always cut":        {on(blob, always, cut), "the download was cut short"},
		"cut twice":         {on(blob, 2, cut), ""},
		"stalled":           {on(blob, always, stall), "the registry stalled"},
		"401":               {answer(401), "answered 401 Unauthorized"},
		"404 for content":   {on(blob, always, answer(404)), "lists it, but answered 404"},
		"404 for all":       {answer(404), "is not an OCI registry"},
		"429":               {answer(429), "answered 429 Too Many Requests; gave up after 5 attempts"},
		"429 twice":         {on("/", 2, answer(429)), ""},
		"500":               {on(blob, always, answer(500)), "answered 500 Internal Server Error"},
		"a web page as 200": {answer(200), "in registry"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, r := behind(t, server, c.front)
			cache := vendorcache.New(t.TempDir())
			got, err := fetch(t, r, cache, registry.Request{Name: "demo/a", Version: "1.0.0"})
			if c.want == "" {
				if !bytes.Equal(got, data) {
					t.Errorf("got %v", err)
				}
				return
			}
			if err == nil || !strings.HasPrefix(diag.Text(err), "demo/a@1.0.0") || !strings.Contains(diag.Text(err), c.want) || errors.Is(err, registry.ErrNotFound) {
				t.Errorf("got %v, want %q", err, c.want)
			}
			if report := testenv.Must(cache.Verify(t.Context())); report.Packages != 0 {
				t.Errorf("the cache holds %+v", report)
			}
		})
	}

	_, err := open("oci://"+ocitest.UnusedHost(t)).Versions(t.Context(), "demo/a")
	if err == nil || !strings.Contains(diag.Text(err), "cannot reach the registry") || errors.Is(err, registry.ErrNotFound) {
		t.Errorf("no server: %v", err)
	}
}

func TestResolvingPagesThroughTagsAndDownloadsNoPackage(t *testing.T) {
	server := ocitest.Start(t)
	_, plain := behind(t, server, passOn)
	versions := []string{"1.0.0", "1.1.0", "1.2.0"}
	var blobs []string
	for _, version := range versions {
		data := pkgtest.Library(t, "a", version)
		publish(t, plain, data)
		blobs = append(blobs, "/v2/a/blobs/"+digest.FromBytes(data).String())
	}
	_, r := behind(t, server, func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if slices.Contains(blobs, r.URL.Path) {
			t.Error("a package was downloaded")
		}
		if r.URL.Path != "/v2/a/tags/list" {
			next.ServeHTTP(w, r)
			return
		}
		// This release of docker-registry does not page tags.
		i := slices.Index(versions, r.URL.Query().Get("last")) + 1
		if i+1 < len(versions) {
			w.Header().Set("Link", fmt.Sprintf(`</v2/a/tags/list?last=%s>; rel="next"`, versions[i]))
		}
		fmt.Fprintf(w, `{"name": "a", "tags": [%q]}`, versions[i])
	})
	if got := testenv.Must(r.Versions(t.Context(), "a")); !slices.Equal(got, versions) || testenv.Must(r.Metadata(t.Context(), "a", "1.2.0")).Size == 0 {
		t.Errorf("versions %q", got)
	}
}

func TestPublishingIsReproducible(t *testing.T) {
	var manifests []digest.Digest
	_, r := behind(t, ocitest.Start(t), func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/manifests/") {
			body := testenv.Must(io.ReadAll(r.Body))
			manifests, r.Body = append(manifests, digest.FromBytes(body)), io.NopCloser(bytes.NewReader(body))
		}
		next.ServeHTTP(w, r)
	})
	for range 2 {
		publish(t, r, pkgtest.Library(t, "a", "1.0.0"))
	}
	if want := []digest.Digest{"sha256:205be5dc96ad39c7b7c5436ba555330a724ff824a74683db62169bbb439c238a"}; !slices.Equal(manifests, want) {
		t.Errorf("stored the manifests %v, want %v", manifests, want)
	}
}

func TestTokenAuthRepeatsNoCredential(t *testing.T) {
	const token, wrong = "t0ken-from-the-realm", "wr0ng-pa55word"
	server := ocitest.Start(t)
	refuse := func(w http.ResponseWriter, status int, echo string) {
		w.WriteHeader(status)
		fmt.Fprintf(w, `{"errors": [{"code": "DENIED", "message": "refused %s"}]}`, echo)
	}
	realm := func(w http.ResponseWriter, r *http.Request, next http.Handler) {
		_, password, _ := r.BasicAuth()
		switch given := r.Header.Get("Authorization"); {
		case r.URL.Path == "/token" && password == ocitest.Password:
			fmt.Fprintf(w, `{"token": %q}`, token)
		case r.URL.Path == "/token":
			refuse(w, http.StatusUnauthorized, password+" "+given)
		case given != "Bearer "+token:
			w.Header().Set("WWW-Authenticate", fmt.Sprintf(`Bearer realm="http://%s/token",service="test"`, r.Host))
			w.WriteHeader(http.StatusUnauthorized)
		case strings.Contains(r.URL.Path, "private"):
			refuse(w, http.StatusForbidden, given)
		default:
			next.ServeHTTP(w, r)
		}
	}

	host, r := behind(t, server, realm)
	t.Setenv("DOCKER_CONFIG", ocitest.DockerConfig(t, host, ocitest.Password))
	publish(t, r, pkgtest.Library(t, "a", "1.0.0"))
	if _, err := r.Versions(t.Context(), "private"); err == nil || !strings.Contains(diag.Text(err), "403 Forbidden (refused Bearer ***)") {
		t.Errorf("got %v", err)
	}

	host, r = behind(t, server, realm)
	t.Setenv("DOCKER_CONFIG", ocitest.DockerConfig(t, host, wrong))
	if _, err := r.Versions(t.Context(), "a"); err == nil || !strings.Contains(diag.Text(err), "401 Unauthorized (refused *** Basic ***)") {
		t.Errorf("got %v", err)
	}
}
