//go:build linux && (amd64 || arm64)

package crashtest

import (
	"net/http"
	"net/http/httptest"
)

const (
	arithInRegistry    = "home/registry/v1/@arith/"
	geometryInRegistry = "home/registry/v1/@geometry/"
	dockerConfig       = "home/.docker/config.json"
	loginLine          = "login -u publisher --password-stdin"
)

// registryScenarios write to a registry, or take from one.
var registryScenarios = []scenario{
	{
		name: "publish several", setup: withBuiltShapes, line: "publish dist/geometry@1.0.0.mpkg dist/arith@1.0.0.mpkg", kept: []string{"home/registry"},
		results: []string{arithInRegistry + "1.0.0.mpkg", arithInRegistry + "index", geometryInRegistry + "1.0.0.mpkg", geometryInRegistry + "index"},
		growing: "home/registry/v1/catalog",
	},
	{
		name: "yank undone", slow: true, setup: all(withPublishedShapes, running("yank arith@1.0.0 --reason wrong")),
		line: "yank arith@1.0.0 --undo", results: []string{arithInRegistry + "index"},
	},
	{
		name: "reindex", line: "reindex ../home/registry", kept: []string{"home/registry"},
		setup: all(withPublishedShapes, without("../home/registry/v1/catalog"),
			without("../"+arithInRegistry+"1.0.0.signatures/list"), without("../"+geometryInRegistry+"1.0.0.signatures/list")),
	},
	{name: "pull masp", setup: withPublishedShapes, line: "pull geometry --masp -o out"},
	{
		name: "pull masp over", slow: true, line: "pull geometry --masp -o out --force",
		setup: all(withPublishedShapes, withFixture("vm0.35/library.masp", "out/arith.masp"), withFixture("vm0.35/library.masp", "out/geometry.masp")),
	},
	{name: "unpack from a registry", slow: true, setup: withPublishedShapes, line: "unpack arith@1.0.0 -C out", results: []string{"work/out/arith@1.0.0"}},
	{name: "fetch what is yanked", slow: true, setup: all(withLock, running("yank demo/top@1.0.0", "cache clean")), line: "fetch app"},
	{name: "sbom", setup: withDependencies, line: "sbom app"},

	{name: "login", setup: withLoginServer, line: loginLine, results: []string{dockerConfig}},
	{name: "logout", setup: all(withLoginServer, running(loginLine)), line: "logout", results: []string{dockerConfig}},
}

// withLoginServer makes the default registry one on loopback that only checks a password.
func withLoginServer(s *sandbox) {
	s.stdin = "pa55word"
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != s.stdin {
			w.Header().Set("WWW-Authenticate", `Basic realm="test"`)
			w.WriteHeader(http.StatusUnauthorized)
		}
	}))
	s.Cleanup(server.Close)
	s.variables = []string{"MIDENPKG_REGISTRY=oci://" + server.Listener.Addr().String() + "/packages"}
}
