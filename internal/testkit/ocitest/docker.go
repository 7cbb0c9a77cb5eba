// Package ocitest gives tests a real OCI registry on loopback: Debian's
// docker-registry, behind a password. Start with [Start].
package ocitest

import (
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// The one login that a [Server] takes.
const (
	User     = "publisher"
	Password = "s3cret-pa55word"
)

const (
	startPatience = 30 * time.Second
	startPoll     = 20 * time.Millisecond

	configuration = `version: 0.1
log: {level: error, accesslog: {disabled: true}}
storage: {filesystem: {rootdirectory: %q}}
http: {addr: %q, relativeurls: true}
auth: {htpasswd: {realm: test, path: %q}}
`
)

// A Server is a running registry.
type Server struct {
	Host    string
	Storage string // the folder that it keeps its data in
}

// Start runs a registry until the test ends.
func Start(tb testing.TB) Server {
	tb.Helper()
	program, dir, host := testenv.Tool(tb, "docker-registry"), tb.TempDir(), UnusedHost(tb)
	hash, err := bcrypt.GenerateFromPassword([]byte(Password), bcrypt.MinCost)
	if err != nil {
		tb.Fatal(err)
	}
	pkgtest.WriteFiles(tb, dir, map[string]string{
		"htpasswd":   User + ":" + string(hash) + "\n",
		"config.yml": fmt.Sprintf(configuration, filepath.Join(dir, "data"), host, filepath.Join(dir, "htpasswd")),
	})
	cmd := exec.CommandContext(tb.Context(), program, "serve", filepath.Join(dir, "config.yml"))
	if err := cmd.Start(); err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = cmd.Wait() })
	for deadline := time.Now().Add(startPatience); ; time.Sleep(startPoll) {
		conn, err := net.Dial("tcp", host)
		if err == nil {
			_ = conn.Close()
			return Server{host, filepath.Join(dir, "data")}
		}
		if time.Now().After(deadline) {
			tb.Fatalf("docker-registry did not start: %v", err)
		}
	}
}

// UnusedHost returns a loopback address on which nothing listens.
func UnusedHost(tb testing.TB) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// Handler passes requests on to the registry, logged in, for a test to put faults in front of.
func (s Server) Handler() http.Handler {
	return &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.SetURL(&url.URL{Scheme: "http", Host: s.Host})
		r.Out.SetBasicAuth(User, Password)
	}}
}

// DockerConfig returns a folder for DOCKER_CONFIG that stores password for host.
func DockerConfig(tb testing.TB, host, password string) string {
	tb.Helper()
	dir := tb.TempDir()
	login := base64.StdEncoding.EncodeToString([]byte(User + ":" + password))
	pkgtest.WriteFiles(tb, dir, map[string]string{"config.json": fmt.Sprintf(`{"auths": {%q: {"auth": %q}}}`, host, login)})
	return dir
}
