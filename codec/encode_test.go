package codec_test

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/rodata"
)

func TestWhatGoesInComesOut(t *testing.T) {
	contents := fullContents(t)
	data := pkgtest.Marshal(t, contents)
	if !bytes.Equal(reseal(data), data) {
		t.Error("the HMACs differ from an independent computation")
	}
	for _, p := range []*codec.Package{pkgtest.Parse(t, data), testenv.Must(codec.Open(bytes.NewReader(data), int64(len(data))))} {
		if err := p.Verify(t.Context(), codec.VerifyOptions{}); err != nil {
			t.Fatal(err)
		}
		if got := p.Manifest(); !reflect.DeepEqual(got, contents.Manifest) {
			t.Errorf("manifest %+v, want %+v", got, contents.Manifest)
		}
		if dependency, _ := p.Dependency("other"); dependency.Requirement != "~0.3" {
			t.Errorf("dependency %+v", dependency)
		}
		if got := testenv.Must(p.Bytes(p.Segments()[0].Span)); string(got) != "12345678"+strings.Repeat("\x00", 24) {
			t.Errorf("segment %q", got)
		}
		if string(testenv.Must(p.Component())) != pkgtest.Component || !bytes.Equal(testenv.Must(p.Forest()).Encode(), contents.Forest.Encode()) {
			t.Error("the WIT or the forest changed")
		}
		if got := testenv.Must(io.ReadAll(testenv.Must(testenv.Must(p.Extra("docs/index.html")).Open()))); string(got) != "<p>Hello</p>" {
			t.Errorf("extra %q", got)
		}
		if nested := testenv.Must(p.Vendored()); len(nested) != 1 || nested[0].Manifest().ID() != "demo/inner@1.1.0" {
			t.Errorf("vendored %v", nested)
		}
	}
}

// variedExtras takes the compressor through stored, Huffman-only and matched blocks, and across block ends.
func variedExtras() []codec.File {
	random := rand.NewChaCha8([32]byte{})
	noise := make([]byte, 300_000)
	_, _ = random.Read(noise)
	var prose, skewed strings.Builder
	for i := range 150_000 {
		fmt.Fprintf(&prose, "w%d ", noise[i]&noise[i+1])
		skewed.WriteByte(noise[i] & noise[2*i])
	}
	return []codec.File{
		{Path: "noise", Data: pkgtest.Data(string(noise))},
		{Path: "prose/long.txt", Data: pkgtest.Data(prose.String())},
		{Path: "prose/short.txt", Data: pkgtest.Data(prose.String()[:700])},
		{Path: "skewed", Data: pkgtest.Data(skewed.String())},
		{Path: "one block", Data: io.NewSectionReader(zeros{}, 0, 256<<10)},
		{Path: "naïve", Data: pkgtest.Data("x")},
		{Path: "empty", Data: pkgtest.Data("")},
	}
}

// If this fails after an upgrade of the compressor, every package with extras
// would get a new digest. Keep the old compressor; do not change the value.
func TestZipBytesAreFrozen(t *testing.T) {
	const want = "2c0a9c99eed14e4713759e3688189a4e30cc280a082d6a79496f512dfe9178f9"
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	contents := pkgtest.Contents("zip", "1.0.0")
	contents.Extras = append(variedExtras(), pkgtest.Vendor(t, pkgtest.Library(t, "inner", "1.0.0")))
	for _, workers := range []int{1, 2, 7} {
		runtime.GOMAXPROCS(workers)
		slices.Reverse(contents.Extras)
		p := pkgtest.Parse(t, pkgtest.Marshal(t, contents))
		if got := fmt.Sprintf("%x", sha256.Sum256(testenv.Must(p.Bytes(p.Sections().Extras)))); got != want {
			t.Errorf("with %d workers the zip's SHA-256 is %s, want %s", workers, got, want)
		}
	}
}

func TestOtherToolsReadTheZip(t *testing.T) {
	unzip := testenv.Tool(t, "unzip")
	many := make([]codec.File, 1<<16) // needs zip64
	for i := range many {
		many[i] = codec.File{Path: fmt.Sprint(i), Data: pkgtest.Data("")}
	}
	for _, files := range [][]codec.File{variedExtras(), many} {
		contents := pkgtest.Contents("zip", "1.0.0")
		contents.Extras = files
		p := pkgtest.Parse(t, pkgtest.Marshal(t, contents))
		data := testenv.Must(p.Bytes(p.Sections().Extras))
		if got := len(testenv.Must(zip.NewReader(bytes.NewReader(data), int64(len(data)))).File); got != len(files) {
			t.Errorf("%d entries, want %d", got, len(files))
		}
		path := filepath.Join(t.TempDir(), "extras.zip")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if out, err := exec.Command(unzip, "-tq", path).CombinedOutput(); err != nil {
			t.Errorf("unzip: %v\n%s", err, out)
		}
	}
}

func TestEncodeRefuses(t *testing.T) {
	extra := func(path string, size int64) func(*codec.Contents) {
		return func(c *codec.Contents) {
			c.Extras = append(c.Extras, codec.File{Path: path, Data: io.NewSectionReader(zeros{}, 0, size)})
		}
	}
	for want, change := range map[string]func(*codec.Contents){
		"32-bit offsets": func(c *codec.Contents) { c.Segments[1].Data = io.NewSectionReader(zeros{}, 0, 1<<32) },
		"is not a field element": func(c *codec.Contents) {
			c.Segments[0].Data = pkgtest.Data(strings.Repeat("\xff", 32))
		},
		"must be above the one before it": func(c *codec.Contents) { slices.Reverse(c.Segments) },
		"65537 segments are over the limit": func(c *codec.Contents) {
			c.Segments = nil
			for base := range uint32(codec.MaxSegments + 1) {
				c.Segments = append(c.Segments, rodata.Segment{Base: base, Data: pkgtest.Data("")})
			}
		},
		"is not a root of the package's code":   func(c *codec.Contents) { c.Manifest.Start = masttest.Word(1) },
		"its code is in another package":        func(c *codec.Contents) { c.Manifest.Start = masttest.Word(9) },
		"there is no etc/docs/index.html":       func(c *codec.Contents) { c.Extras = c.Extras[1:] },
		"has no version that meets":             func(c *codec.Contents) { c.Extras = c.Extras[:2] },
		"but is pinned to":                      func(c *codec.Contents) { c.Manifest.Dependencies[0].Digest[0]++ },
		"the file holds demo/inner@1.1.0":       func(c *codec.Contents) { c.Extras[2].Path = "vendor/x@1.0.0.mpkg" },
		`has a ".." part`:                       extra("../x", 1),
		"is there twice":                        extra("debug/map", 1),
		"is both a file and a folder":           extra("docs", 1),
		"bytes of inflated extras are over the": extra("huge", codec.MaxInflatedBytes),
	} {
		contents := fullContents(t)
		change(contents)
		_, err := codec.Marshal(contents)
		wantError(t, err, want)
	}
}

func TestEncodeStopsWhenCancelled(t *testing.T) {
	contents := fullContents(t)
	contents.Segments[1].Data = io.NewSectionReader(zeros{}, 0, 1<<30)
	out := testenv.Must(os.Create(filepath.Join(t.TempDir(), "out")))
	defer out.Close()
	ctx, cancel := context.WithCancel(t.Context())
	_, err := codec.Encode(ctx, out, contents, codec.EncodeOptions{Progress: func(int64, int64) { cancel() }})
	if size := testenv.Must(out.Stat()).Size(); !errors.Is(err, context.Canceled) || size > 8<<20 {
		t.Errorf("got %v after %d bytes", err, size)
	}
}
