package deps_test

import (
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"testing"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
)

func TestAgainstARegistryServer(t *testing.T) {
	t.Setenv("DOCKER_CONFIG", t.TempDir())
	var requests atomic.Int64
	var refusing atomic.Bool
	upstream := ocitest.Start(t).Handler()
	server := httptest.NewServer(http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if refusing.Load() {
			rw.WriteHeader(http.StatusForbidden)
			return
		}
		upstream.ServeHTTP(rw, r)
	}))
	defer server.Close()

	w, key := newWorld(t), testenv.Must(signing.GenerateKey())
	w.location = "oci://" + server.Listener.Addr().String() + "/team"
	w.publish("c@1.0.0; c@2.0.0; b@1.0.0 c@1.0.0; d@1.0.0")
	signed := w.library("a@1.0.0 b:1")
	w.publishBytes(signed, testenv.Must(key.SignPackage(pkgtest.Parse(t, signed))))
	w.folder("lib", `d = { version = "1", vendored = true }`)
	w.folder("app", `a = { version = "1", vendored = true, key = "`+key.Public().String()+`" }`, `c = "2"`, `lib = { path = "../lib" }`)

	requestsOfBuild := func() int64 {
		requests.Store(0)
		w.wantEmbedded(w.build("app"), "a@1.0.0 b@1.0.0 c@1.0.0")
		return requests.Load()
	}
	if first, second := requestsOfBuild(), requestsOfBuild(); first == 0 || second != 0 {
		t.Errorf("%d requests at first, and %d with the lock and the cache", first, second)
	}

	w.contains(w.read("app/manifest.lock"), `source = "R"`)

	// A build that makes no request warns of a yank that another command has come across.
	w.folder("user", `d = "1"`)
	w.build("user")
	w.yank("d@1.0.0", "broken")
	w.build("user")
	w.mustUpdate("user")
	requests.Store(0)
	w.build("user", "d@1.0.0 is yanked (broken)")

	online := w.opts.OpenRegistry
	w.opts.OpenRegistry = func() (*registry.Registry, error) { return registry.Open(w.location, registry.Options{Offline: true}) }
	w.build("app")
	w.check(os.RemoveAll(w.path("cache")))
	w.refusesBuild("app", "offline mode is on", "run `midenpkg fetch`")
	if requests.Load() != 0 {
		t.Error("offline mode made a request")
	}

	w.opts.OpenRegistry = online
	w.folder("new", `unknown = "1"`)
	w.build("new", "found nowhere")
	for _, fail := range []func(){func() { refusing.Store(true) }, server.Close} {
		fail()
		if r := w.refusesBuild("new", "unknown in registry R"); r.is(deps.ErrNotFound) {
			t.Errorf("a failing registry passes for found nowhere: %v", r.err)
		}
	}
}
