package main

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/midenpkg/midenpkg/internal/testkit/ocitest"
)

// TestEveryKindOfRegistry runs one script against each. It publishes to $WRITE and reads from $READ.
func TestEveryKindOfRegistry(t *testing.T) {
	for kind, locate := range map[string]func(t testing.TB, env *testscript.Env) (write, read string){
		"folder": func(t testing.TB, _ *testscript.Env) (string, string) {
			dir := t.TempDir()
			return dir, dir
		},
		"oci": func(t testing.TB, env *testscript.Env) (string, string) {
			server := ocitest.Start(t)
			env.Setenv("DOCKER_CONFIG", ocitest.DockerConfig(t, server.Host, ocitest.Password))
			return "oci://" + server.Host + "/team", "oci://" + server.Host + "/team"
		},
		"static": func(t testing.TB, _ *testscript.Env) (string, string) {
			dir := t.TempDir()
			server := httptest.NewServer(http.FileServer(http.Dir(dir)))
			t.Cleanup(server.Close)
			return dir, server.URL
		},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			params := scriptParams(t)
			params.Files = []string{filepath.Join("testdata", "community.txtar")}
			setup := params.Setup
			params.Setup = func(env *testscript.Env) error {
				write, read := locate(env.T().(testing.TB), env)
				env.Setenv("WRITE", write)
				env.Setenv("READ", read)
				return setup(env)
			}
			testscript.Run(t, params)
		})
	}
}
