//go:build linux && (amd64 || arm64)

package crashtest

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

func manifestOf(name, rest string) string {
	return fmt.Sprintf("[package]\nname = %q\nversion = \"1.0.0\"\nmiden-version = \"0.23.0\"\n[lib]\n%s\n", name, rest)
}

// library writes the least folder that builds. rest ends its manifest.
func (s *sandbox) library(dir, rest string) {
	s.write(dir+"/manifest.toml", manifestOf("demo/"+dir, rest))
	s.write(dir+"/component.wasm", pkgtest.Component)
}

// app writes the folder app, with something of each kind. Editions differ in their files.
func (s *sandbox) app(edition int) {
	s.remove("app")
	s.library("app", "")
	s.write("app/lib/code.mast", string(masttest.Random(uint64(edition), mast.Version3, 12).Bytes()))
	s.write("app/rodata/0x100.bin", strings.Repeat("\x01\x00\x00\x00\x00\x00\x00\x00", 64*edition))
	s.write("app/etc/notes.txt", fmt.Sprint("edition ", edition))
	s.write(fmt.Sprintf("app/etc/more/%d.bin", edition), noise(40<<10))
}

// noise returns bytes that do not compress.
func noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return string(data)
}

// publish puts a library, with data as its one extra, in the default registry.
func (s *sandbox) publish(name, version, data string, needs ...string) {
	s.Helper()
	var dependencies []manifest.Dependency
	for _, need := range needs {
		dependencies = append(dependencies, manifest.Dependency{Name: need, Requirement: "1"})
	}
	contents := pkgtest.Contents(name, version, dependencies...)
	contents.Extras = []codec.File{{Path: "data", Data: pkgtest.Data(data)}}
	r, err := registry.Open(s.path("../home/registry"), registry.Options{AllowMissing: true})
	testenv.Check(s.T, err)
	_, err = r.Publish(context.Background(), pkgtest.Parse(s.T, pkgtest.Marshal(s.T, contents)), registry.PublishOptions{})
	testenv.Check(s.T, err)
}

// archive packs a folder in the format that the name ends in.
func (s *sandbox) archive(name, dir string) {
	s.Helper()
	var out bytes.Buffer
	var writer interface {
		AddFS(fs.FS) error
		Close() error
	} = tar.NewWriter(&out)
	if strings.HasSuffix(name, ".zip") {
		writer = zip.NewWriter(&out)
	}
	testenv.Check(s.T, writer.AddFS(os.DirFS(s.path(dir))))
	testenv.Check(s.T, writer.Close())
	s.write(name, out.String())
	if strings.HasSuffix(name, "gz") {
		s.write(name, gzipped(out.String()))
	}
}

func gzipped(data string) string {
	var out strings.Builder
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write([]byte(data))
	_ = w.Close()
	return out.String()
}

// repeat joins format, which takes one number, for 0 to n-1.
func repeat(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}
