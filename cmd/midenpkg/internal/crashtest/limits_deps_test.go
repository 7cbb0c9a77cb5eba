//go:build linux && (amd64 || arm64)

package crashtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
)

func TestDependencyLimits(t *testing.T) {
	const index = "../home/registry/v1/@b/index"
	needsB := all(folder("[dependencies]\nb = \"1\""), func(s *sandbox) { s.publish("b", "1.0.0", "data") })
	editIndex := func(old, with string) func(*sandbox) {
		return func(s *sandbox) { s.write(index, regexp.MustCompile(old).ReplaceAllString(s.read(index), with)) }
	}
	testLimits(t, []limit{
		{name: "lock", setup: all(needsB, sparse("a/manifest.lock", "", 64<<20+1)), lines: lines("build a", "remove -C a b"), want: "67108864"},
		{name: "lock of one array", lines: build, want: "524288", setup: all(needsB, writing("a/manifest.lock", func() string {
			return "k=[" + strings.Repeat("1,", 8_000_000) + "]"
		}))},
		{name: "index", setup: all(needsB, sparse(index, "", 64<<20+1)), lines: build, want: "67108864"},
		{name: "long index", lines: build, setup: all(needsB, func(s *sandbox) { s.append(index, repeat(100_000, "0.0.%d {}\n")) })},
		{name: "metadata", setup: all(needsB, func(s *sandbox) { editIndex(`^1.0.0 \{`, "1.0.0 {"+strings.Repeat(" ", 4<<20))(s) }), lines: build, want: "4194304"},
		{name: "download", setup: all(needsB, editIndex(`"size":\d+`, `"size":8589934593`)), lines: build, want: "8589934592"},
		{name: "tags", lines: build, want: "200000 tags", setup: withServer(func(w http.ResponseWriter, _ *http.Request) {
			fmt.Fprintf(w, `{"tags":[%s"1.0.0"]}`, repeat(200_000, `"0.0.%d",`))
		})},
		{name: "pages of tags", lines: build, want: "10000", slow: true, restrictions: restrictions{CPUSeconds: 15}, setup: withServer(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Link", "<"+r.URL.Path+`?last=1.0.0>; rel="next"`)
			fmt.Fprint(w, `{"tags":["1.0.0"]}`)
		})},
		{name: "OCI manifest", lines: build, want: "1048576", setup: withServer(func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(r.URL.Path, "/tags/list") {
				fmt.Fprint(w, `{"tags":["1.0.0"]}`)
				return
			}
			w.Header().Set("Content-Type", "application/vnd.oci.image.manifest.v1+json")
			w.Header().Set("Docker-Content-Digest", "sha256:"+strings.Repeat("0", 64))
			w.Header().Set("Content-Length", fmt.Sprint(1<<20+1))
		})},
		{name: "path dependencies", setup: pathChain(deps.MaxPathDepth+1, 1, false), lines: build, want: "limit of 64"},
		{name: "deepest path dependencies", setup: pathChain(deps.MaxPathDepth-1, 2, false), lines: lines("build a", "tree a")},
		{name: "vendoring", setup: nestedVendoring(codec.MaxVendorDepth + 1), lines: build, want: "limit of 8"},
		{name: "deepest vendoring", setup: nestedVendoring(codec.MaxVendorDepth), lines: roundTrip},
		{name: "signatures", setup: withSignatures(32), lines: lines("publish app.mpkg"), want: "33 signatures, and the limit is 32", slow: true},
	})
}

// withServer makes the library a need a package from a registry on loopback that answers as told.
func withServer(answer http.HandlerFunc) func(*sandbox) {
	return func(s *sandbox) {
		server := httptest.NewServer(answer)
		s.Cleanup(server.Close)
		s.library("a", "[dependencies]\nb = \"1\"")
		s.variables = []string{"MIDENPKG_REGISTRY=oci://" + server.Listener.Addr().String() + "/packages", "MIDENPKG_PLAIN_HTTP=1"}
	}
}

// pathChain writes folders a, p1, p2 and so on. Each needs the next width ones, so that the routes multiply.
func pathChain(depth, width int, vendored bool) func(*sandbox) {
	return func(s *sandbox) {
		for i := range depth + 1 {
			needs := "[dependencies]\n"
			for next := i + 1; next <= min(depth, i+width); next++ {
				needs += fmt.Sprintf("\"demo/p%d\" = { path = \"../p%[1]d\", vendored = %t }\n", next, vendored)
			}
			if i == 0 {
				s.library("a", needs)
			} else {
				s.library(fmt.Sprint("p", i), needs)
			}
		}
	}
}

func nestedVendoring(depth int) func(*sandbox) { return pathChain(depth, 1, true) }

// withSignatures publishes so many signatures, and makes one more.
func withSignatures(n int) func(*sandbox) {
	return func(s *sandbox) {
		withPackage(s)
		for i := range n + 1 {
			s.remove("app.mpkg.minisig")
			s.run(fmt.Sprintf("keygen %d.key --no-password", i), fmt.Sprintf("sign app.mpkg --key %d.key", i))
			if i < n {
				s.run("publish app.mpkg")
			}
		}
	}
}
