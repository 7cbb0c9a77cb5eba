package codec_test

import (
	"archive/zip"
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/rodata"
)

// fullContents uses every section and flag.
func fullContents(tb testing.TB) *codec.Contents {
	inner := pkgtest.Library(tb, "demo/inner", "1.1.0")
	contents := pkgtest.Contents("demo/full", "1.0.0",
		manifest.Dependency{Name: "demo/inner", Requirement: "1", Vendored: true, Digest: new(pkgtest.Parse(tb, inner).Digest())},
		manifest.Dependency{Name: "other", Requirement: "~0.3"})
	graph := masttest.Graph{Version: mast.Version3}
	graph.Root(graph.Node(mast.Join, graph.Block(masttest.Push(7), masttest.Add), graph.External(masttest.Word(9))))
	m := contents.Manifest
	m.Kind, m.Start, m.MidenVersion, m.Docs, m.Debug = manifest.Program, graph.Entry(), "0.23.0", true, true
	contents.Forest = testenv.Must(mast.Merge(testenv.Must(mast.Decode(graph.Bytes()))))
	contents.Segments = []rodata.Segment{
		testenv.Must(rodata.Stored("a", 0x10, pkgtest.Data("12345678"))),
		testenv.Must(rodata.Stored("b", 0x20, pkgtest.Data(strings.Repeat("abcdefgh", 5)))),
	}
	contents.Extras = []codec.File{
		{Path: "docs/index.html", Data: pkgtest.Data("<p>Hello</p>")},
		{Path: "debug/map", Data: pkgtest.Data("")},
		pkgtest.Vendor(tb, inner),
	}
	return contents
}

func check(t *testing.T, data []byte) error {
	p, err := codec.Parse(data)
	if err != nil {
		return err
	}
	return p.Verify(t.Context(), codec.VerifyOptions{})
}

// reseal mends both HMACs as anyone can, so that the checks behind them are reached.
func reseal(data []byte) []byte {
	p, err := codec.Parse(data)
	if err != nil {
		return data
	}
	mac := func(key string, text []byte) []byte {
		h := hmac.New(sha256.New, []byte(hex.EncodeToString([]byte(key))))
		h.Write(text)
		return h.Sum(nil)
	}
	sealed, start, m := bytes.Clone(data), p.Sections().Metadata.Offset, p.Manifest()
	content := mac(m.Name+m.Version, sealed[start:])
	copy(sealed[start-sha256.Size:], content)
	copy(sealed[8:], mac("MIDENPF\x00\x01"+string(content), sealed[40:]))
	return sealed
}

// withZip appends another writer's extras to a package that has none.
func withZip(plain []byte, fill func(w *zip.Writer)) []byte {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	fill(w)
	_ = w.Close()
	return reseal(slices.Concat(plain, archive.Bytes()))
}

func zipOf(paths ...string) func(*zip.Writer) {
	return func(w *zip.Writer) {
		for _, path := range paths {
			_, _ = io.WriteString(testenv.Must(w.Create(path)), "text")
		}
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(diag.Text(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// zeros reads as any number of zero bytes.
type zeros struct{}

func (zeros) ReadAt(p []byte, _ int64) (int, error) {
	clear(p)
	return len(p), nil
}

// contentsOf returns what would encode a verified package again.
func contentsOf(p *codec.Package) *codec.Contents {
	contents := &codec.Contents{Manifest: p.Manifest(), Component: testenv.Must(p.Component()), Forest: testenv.Must(p.Forest())}
	for _, segment := range p.Segments() {
		contents.Segments = append(contents.Segments, rodata.Segment{Base: segment.Base, Data: p.Reader(segment.Span)})
	}
	for _, extra := range testenv.Must(p.Extras()) {
		contents.Extras = append(contents.Extras, codec.File{Path: extra.Path, Data: pkgtest.Data(string(testenv.Must(io.ReadAll(testenv.Must(extra.Open())))))})
	}
	return contents
}
