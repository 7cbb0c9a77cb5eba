package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/masp"
)

// A batch is compiler output for one VM release, which one build can take.
type batch struct {
	flags string
	files []string // in order of dependency
}

func projectSuite(b *bench) {
	b.shell(`oracle='%s/tools/oracle'
		built=${MIDENPKG_ORACLE_DIR:-$oracle/target}/toolchain/packages
		[ -d "$built/vm0.35" ] && [ -d "$built/vm0.36" ] || "$oracle/toolchain"
		cp -r "$built/vm0.35" compiler
		cp -r "$built/vm0.36" client
		mkdir protocol
		mv client/miden-* client/xreserve* protocol
		rm client/ecdsa-auth.masp # it has the name of basic-auth.masp
		midenpkg keygen --no-password release.key`, b.checkout)

	// The three sets have packages of the same names.
	batches := []batch{{"", b.inOrder("protocol")}, {"--namespace client", b.inOrder("client")}, {"--namespace compiler", b.inOrder("compiler")}}
	var singly []string
	for _, batch := range batches {
		for _, file := range batch.files {
			out := fmt.Sprintf("out/%d.mpkg", len(singly))
			singly = append(singly, fmt.Sprintf("midenpkg build %s %s -o %s --sign release.key\nmidenpkg publish %[3]s", file, batch.flags, out))
		}
	}
	together := b.release("together", batches...)
	together.label = fmt.Sprintf("`build --sign` and `publish`, %d real packages", len(singly))
	b.compare(together, command{label: "one by one", line: b.script("singly", singly...), goal: 0.5})

	copies := b.renamedCopies("client/basic-wallet.masp", 600)
	if b.err != nil {
		return
	}
	many, few := b.release("many", batch{files: copies}), b.release("few", batch{files: copies[:60]})
	many.label, few.label, few.goal = "The same, 600 renamed copies of one", "60 copies", 12
	b.grow(many, few)

	b.shell("rm -rf out; mkdir out; %s; mv out/registry registry", few.line)
	five, fifty := b.fetchingProject(5), b.fetchingProject(50)
	b.shell("rm -r registry") // so a request would fail
	b.compare(five, command{label: "`midenpkg --version`", line: "midenpkg --version", goal: 3})
	five.label, five.goal = "5 dependencies", 12
	b.grow(fifty, five)
}

// script writes commands that start with an empty cache and an empty registry, and returns the line that runs them.
func (b *bench) script(name string, lines ...string) string {
	const setup = "export MIDENPKG_HOME=out/home MIDENPKG_REGISTRY=out/registry\nmkdir out/registry\n"
	b.write(name+".sh", []byte(setup+strings.Join(lines, "\n")+"\n"))
	return "sh -e " + name + ".sh"
}

// release builds and signs each batch with one command, and publishes them all with another.
func (b *bench) release(name string, batches ...batch) command {
	var lines []string
	for _, batch := range batches {
		lines = append(lines, fmt.Sprintf("midenpkg build %s %s -o out/dist/ --sign release.key", strings.Join(batch.files, " "), batch.flags))
	}
	return command{line: b.script(name, append(lines, "midenpkg publish out/dist/*.mpkg")...)}
}

func (b *bench) decode(name string) *masp.Package {
	data, err := os.ReadFile(b.path(name))
	b.fail(err)
	p, err := masp.Decode(data)
	b.fail(err)
	return cmp.Or(p, new(masp.Package))
}

// inOrder lists the packages of a folder, each after those it needs. A package
// records its whole closure, so it has more records than any of its dependencies.
func (b *bench) inOrder(dir string) []string {
	paths, err := filepath.Glob(b.path(dir + "/*.masp"))
	b.fail(err)
	var files []string
	records := map[string]int{}
	for _, path := range paths {
		file := dir + "/" + filepath.Base(path)
		files, records[file] = append(files, file), len(b.decode(file).Dependencies)
	}
	slices.SortStableFunc(files, func(x, y string) int { return records[x] - records[y] })
	return files
}

func copyName(i int) string { return fmt.Sprintf("copy%03d", i) }

func (b *bench) renamedCopies(original string, count int) (files []string) {
	p := b.decode(original)
	for i := 0; i < count && b.err == nil; i++ {
		p.Name = copyName(i)
		data, err := p.Encode()
		b.fail(err)
		files = append(files, "copies/"+p.Name+".masp")
		b.write(files[i], data)
	}
	return files
}

// fetchingProject makes a project whose dependencies are all in place, each under the publisher's key.
func (b *bench) fetchingProject(dependencies int) command {
	dir := fmt.Sprint("project", dependencies)
	b.write(dir+"/miden-project.toml", []byte("[package]\nname = \"user\"\nversion = \"1.0.0\"\n"))
	for i := range dependencies {
		b.shell("midenpkg add -C %s %s --key release.pub --registry registry", dir, copyName(i))
	}
	return command{
		label: fmt.Sprintf("`fetch --locked` with %d dependencies in place", dependencies),
		line:  "midenpkg fetch --locked --registry registry -C " + dir,
	}
}
