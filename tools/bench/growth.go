package main

import (
	"bytes"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
)

func growthSuite(b *bench) {
	for _, kind := range []struct {
		work, unit string
		usual      int
		prepare    func(dir string, size int) (line string)
	}{
		{"`build`", "nodes", forestNodes / 2, b.forestInput},
		{"`wit encode`", "interfaces", 100, b.witInput},
		{"`update`", "packages of 20 versions", 100, b.graphInput},
		{"`archive extract`", "entries", 2000, b.entriesInput},
	} {
		at := func(size int) command {
			return command{label: fmt.Sprint(size, " ", kind.unit), line: kind.prepare(fmt.Sprint(kind.unit[:3], size), size)}
		}
		large := at(10 * kind.usual)
		large.label = kind.work + ", " + large.label
		b.grow(large, at(kind.usual))
	}
}

func (b *bench) forestInput(dir string, nodes int) string {
	b.library(dir, "")
	b.forest(dir+"/lib/forest.mast", mast.Version4, nodes)
	return "midenpkg build -o out " + dir
}

func (b *bench) witInput(dir string, interfaces int) string {
	text := bytes.NewBufferString("package bench:large@1.0.0;\ninterface base { record point { x: u32, y: u32 } }\n")
	for i := range interfaces {
		fmt.Fprintf(text, "/// Interface %d.\ninterface part%[1]d {\n  use base.{point};\n  resource item { constructor(at: point); }\n", i)
		for j := range 10 {
			fmt.Fprintf(text, "  call%d: func(a: list<point>, b: borrow<item>) -> result<string, u32>;\n", j)
		}
		text.WriteString("}\n")
	}
	b.write(dir+"/large.wit", text.Bytes())
	return "midenpkg wit encode -o out/large.wasm " + dir
}

// graphInput publishes packages of which each needs up to three later ones.
func (b *bench) graphInput(dir string, packages int) string {
	const versions = 20
	name := func(i int) string { return fmt.Sprintf("p%05d", i) }
	b.library(dir, "[dependencies]\n"+name(0)+" = \"1\"\n")
	folder, err := registry.Open(b.path(dir+"-registry"), registry.Options{AllowMissing: true})
	b.fail(err)
	for i := 0; i < packages && b.err == nil; i++ {
		for minor := range versions {
			var needs []manifest.Dependency
			for j := 2*i + 1; j <= 2*i+3 && j < packages; j++ {
				needs = append(needs, manifest.Dependency{Name: name(j), Requirement: fmt.Sprint("1.", minor/2)})
			}
			b.fail(b.publish(folder, pkgtest.Contents(name(i), fmt.Sprintf("1.%d.0", minor), needs...)))
		}
	}
	return fmt.Sprintf("midenpkg update -C %s --registry %[1]s-registry", dir)
}

func (b *bench) publish(folder *registry.Registry, contents *codec.Contents) error {
	data, err := codec.Marshal(contents)
	if err != nil {
		return err
	}
	pkg, err := codec.Parse(data)
	if err == nil {
		_, err = folder.Publish(b.ctx, pkg, registry.PublishOptions{})
	}
	return err
}

func (b *bench) entriesInput(dir string, entries int) string {
	for i := range entries {
		b.write(fmt.Sprintf("%s/%d/%d.txt", dir, i/50, i), bytes.Repeat([]byte("text\n"), 200))
	}
	b.shell("tar -cf %s.tar %[1]s; rm -r %[1]s", dir)
	return "midenpkg archive extract -C out/tree " + dir + ".tar"
}
