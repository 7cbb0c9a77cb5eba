//go:build linux && (amd64 || arm64)

package crashtest

import (
	"archive/zip"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/miden/midenwire"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspmeta"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/masp"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
)

var (
	build     = lines("build a -o a.mpkg")
	readers   = lines("verify a.mpkg", "inspect a.mpkg", "unpack a.mpkg")
	roundTrip = lines("build a -o a.mpkg", "verify a.mpkg", "inspect a.mpkg", "diff a.mpkg a.mpkg", "unpack a.mpkg", "build demo/a@1.0.0 -o b.mpkg")
)

func TestPackageLimits(t *testing.T) {
	forged := func(h header) func(*sandbox) { return sparse("a.mpkg", h.String(), 64<<20) }
	bare := header{name: 1}.String() + "a1.0.0"
	testLimits(t, []limit{
		{name: "content", setup: sparse("a.mpkg", bare, int64(len(bare))+codec.MaxContentBytes), lines: readers, want: "limit"},
		{name: "segments", setup: forged(header{name: 1, segments: codec.MaxSegments + 1}), lines: readers[:1], want: "65536"},
		{name: "dependencies", setup: forged(header{name: 1, dependencies: codec.MaxDependencies + 1}), lines: readers[:1], want: "4096"},
		{name: "string", setup: forged(header{name: codec.MaxStringBytes + 1}), lines: readers, want: "1024"},
		{name: "WIT", setup: sparse("a.mpkg", bare+pkgtest.Component+"\x00"+leb(codec.MaxComponentBytes), 1<<30), lines: readers, want: "67108864"},
		{name: "WIT of empty sections", setup: sparse("a.mpkg", bare+pkgtest.Component, 1<<30), lines: readers[:1], want: "2097152"},
		{name: "extras", lines: readers, want: "250000", slow: true, setup: withExtras(codec.MaxExtras+1, func(i int) zip.FileHeader {
			return zip.FileHeader{Name: fmt.Sprint(i)}
		})},
		{name: "most extras", lines: readers[:2], slow: true, restrictions: restrictions{MemoryMiB: 512, CPUSeconds: 8}, setup: withExtras(codec.MaxExtras, func(i int) zip.FileHeader {
			return zip.FileHeader{Name: fmt.Sprint(i)}
		})},
		{name: "deepest extras", lines: readers[:1], setup: withExtras(4000, func(i int) zip.FileHeader {
			return zip.FileHeader{Name: fmt.Sprint(i, strings.Repeat("/d", 500))}
		})},
		{name: "zip directory", lines: readers[1:2], want: "33554432", setup: withExtras(codec.MaxDirectoryBytes/60_000+10, func(i int) zip.FileHeader {
			return zip.FileHeader{Name: fmt.Sprint(i), Comment: strings.Repeat("c", 60_000)}
		})},
		{name: "inflated extras", lines: readers, want: "2147483648", setup: withExtras(1, func(int) zip.FileHeader {
			return zip.FileHeader{Name: "bomb", Method: zip.Deflate, UncompressedSize64: codec.MaxInflatedBytes + 1}
		})},
		{name: "path", lines: readers[:1], want: "1024", setup: withExtras(1, func(int) zip.FileHeader {
			return zip.FileHeader{Name: strings.Repeat("d/", pathrule.MaxPathBytes/2) + "f"}
		})},
		{name: "name in a path", lines: readers[:1], want: "255", setup: withExtras(1, func(int) zip.FileHeader {
			return zip.FileHeader{Name: strings.Repeat("n", pathrule.MaxNameBytes+1)}
		})},
		{name: "deflated vendored package", lines: readers[:1], want: "67108864", setup: func(s *sandbox) {
			s.writeSparse("etc/vendor/b@1.0.0.mpkg", "", codec.MaxCompressedVendoredBytes+1)
			s.archive("etc.zip", "etc")
			s.write("a.mpkg", reseal(string(pkgtest.Library(s.T, "a", "1.0.0"))+s.read("etc.zip")))
		}, slow: true},
		{name: "signature file", setup: all(withPackage, withKey, sparse("app.mpkg.minisig", "", signing.MaxFileBytes+1)), lines: lines("verify app.mpkg --key a.pub", "publish app.mpkg"), want: "32768"},
		{name: "key file", setup: all(withPackage, sparse("a.key", "", 1<<40)), lines: lines("verify app.mpkg --key a.key", "sign app.mpkg --key a.key"), want: "32768"},
		{name: "bare forest", setup: sparse("a.mast", "MAST", codec.MaxForestBytes+1), lines: lines("inspect a.mast", "verify a.mast"), want: "1073741824"},
		{name: "forest", lines: readers, want: "1073741824", setup: func(s *sandbox) {
			const flagsAndVersion = 8
			none := string(midenwire.AppendCount(nil, 0))
			start := bare + pkgtest.Component + chain(1, true)[:flagsAndVersion] + none + none + none + string(midenwire.AppendCount(nil, codec.MaxForestBytes))
			s.writeSparse("a.mpkg", start, int64(len(start))+codec.MaxForestBytes)
			s.append("a.mpkg", none)
		}},
		{name: "entries of a masp", lines: lines("inspect a.masp", "import a.masp"), want: "1048576", setup: all(withMASP, func(s *sandbox) {
			data := s.read("a.masp")
			p, err := masp.Decode([]byte(data))
			testenv.Check(s.T, err)
			exports := p.Spans()[slices.IndexFunc(p.Spans(), func(span masp.Span) bool { return span.Name == "exports" })]
			s.writeSparse("a.masp", data[:exports.Offset]+string(midenwire.AppendCount(nil, masp.MaxItems+1)), 2*masp.MaxItems)
		})},
		{name: "masp", setup: sparse("a.masp", "MASP", 4<<30), lines: lines("inspect a.masp", "import a.masp"), want: "limit"},
	})
}

func TestFolderLimits(t *testing.T) {
	edited := func(old, with string) func(*sandbox) {
		return all(folder(""), writing("a/manifest.toml", func() string { return strings.Replace(manifestOf("demo/a", ""), old, with, 1) }))
	}
	segments := func(n int) func(*sandbox) {
		return func(s *sandbox) {
			s.library("a", "[rodata]\n"+repeat(n, "0x%x0 = { content = \"0x01\", encoding = \"bytes\" }\n"))
		}
	}
	dependencies := func(n int) func(*sandbox) { return folder("[dependencies]\n" + repeat(n, "d%d = \"1\"\n")) }
	testLimits(t, []limit{
		{name: "manifest", setup: all(folder(""), sparse("a/manifest.toml", "", manifest.MaxFileBytes+1)), lines: lines("build a", "tree a", "add -C a b"), want: "16"},
		{name: "huge manifest", setup: all(folder(""), sparse("a/manifest.toml", "", 1<<40)), lines: build, want: "16"},
		{name: "largest manifest", lines: build, setup: func(s *sandbox) {
			s.library("a", "[rodata]\n0 = { encoding = \"bytes\", content = \"0x"+strings.Repeat("01", manifest.MaxFileBytes/2-200)+"\" }")
		}},
		{name: "manifest of comments", slow: true, lines: build, setup: func(s *sandbox) { s.library("a", strings.Repeat("#\n", manifest.MaxFileBytes/2-200)) }},
		{name: "manifest of unknown keys", lines: build, want: "unknown key", slow: true, restrictions: restrictions{MemoryMiB: 1280, CPUSeconds: 10}, setup: func(s *sandbox) { s.library("a", repeat(1_500_000, "k%x=1\n")) }},
		{name: "manifest of one array", lines: build, want: "524288", setup: func(s *sandbox) { s.library("a", "k=["+strings.Repeat("1,", 8_000_000)+"]") }},
		{name: "manifest of nested arrays", slow: true, lines: build, want: "524288", setup: func(s *sandbox) { s.library("a", "k="+strings.Repeat("[", 16_000_000)) }},
		{name: "manifest of one dotted key", lines: build, want: "524288", setup: func(s *sandbox) { s.library("a", strings.Repeat("k.", 8_000_000)+"k=1") }},
		{name: "name", setup: edited("demo/a", strings.Repeat("n", manifest.MaxNameBytes+1)), lines: build, want: "128"},
		{name: "version", setup: edited("1.0.0", "1.0.0-"+strings.Repeat("v", manifest.MaxVersionBytes-5)), lines: build, want: "100"},
		{name: "requirement", setup: folder("[dependencies]\nb = \"1.0.0-" + strings.Repeat("r", manifest.MaxRequirementBytes-5) + "\""), lines: build, want: "256"},
		{name: "parts of a requirement", setup: folder("[dependencies]\nb = \"" + strings.Repeat(">1,", 32) + ">1\""), lines: build, want: "32"},
		{name: "word address", setup: folder("[rodata]\n0x100000000 = { content = \"0x01\", encoding = \"bytes\" }"), lines: build, want: "0xffffffff"},
		{name: "dependencies", setup: dependencies(manifest.MaxDependencies + 1), lines: build, want: "4096"},
		{name: "most dependencies", setup: dependencies(manifest.MaxDependencies), lines: append(roundTrip[:4:4], "remove -C a d7")},
		{name: "segments", setup: segments(codec.MaxSegments + 1), lines: build, want: "65536"},
		{name: "most segments", setup: segments(codec.MaxSegments), lines: roundTrip[:2]},
		{name: "most segments unpacked", setup: segments(codec.MaxSegments), lines: roundTrip, slow: true, restrictions: restrictions{CPUSeconds: 15}},
		{name: "content", setup: all(folder(""), sparse("a/rodata/0x0.bin", "", codec.MaxContentBytes+1)), lines: build, want: "limit"},
		{name: "inflated extras", setup: all(folder(""), sparse("a/etc/zeros", "", codec.MaxInflatedBytes+1)), lines: build, want: "2147483648"},
		{name: "code", setup: all(folder(""), sparse("a/lib/a.mast", "MAST", codec.MaxForestBytes+1)), lines: build, want: "1073741824"},
		{name: "masp.toml", setup: all(folder(""), sparse("a/etc/masp.toml", "", maspmeta.MaxFileBytes+1), running(build...)), lines: lines("export a.mpkg"), want: "16"},
		{name: "path", setup: all(folder(""), withFile("a/etc/"+strings.Repeat("folders/", pathrule.MaxPathBytes/8)+"f")), lines: build, want: "1024"},
		{name: "split code", setup: all(folder(""), writing("a/lib/a.mast", func() string { return chain(10_000, true) })), lines: build, want: "1073741824", slow: true, restrictions: restrictions{CPUSeconds: 30}},
		{name: "deep code", setup: all(folder(""), writing("a/lib/a.mast", func() string { return chain(50_000, false) })), lines: roundTrip},
	})
}

// withExtras writes a sound package but for its zip.
func withExtras(n int, entry func(int) zip.FileHeader) func(*sandbox) {
	return func(s *sandbox) {
		s.write("a.mpkg", reseal(string(pkgtest.Library(s.T, "a", "1.0.0"))+zipOf(n, entry)))
	}
}

// chain returns a forest in which each node holds the one before. If all are roots, its split size is quadratic.
func chain(nodes int, allRoots bool) string {
	g := &masttest.Graph{Version: mast.Version3}
	leaf := g.Block(masttest.Add)
	top := leaf
	for i := range nodes {
		top = g.Node(mast.Join, top, leaf)
		if allRoots || i == nodes-1 {
			g.Root(top)
		}
	}
	return string(g.Bytes())
}
