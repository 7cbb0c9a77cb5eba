package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/mast"
)

const (
	gibibyte    = 1 << 30
	forestNodes = 200_000
)

// library starts a package folder whose manifest ends with more.
func (b *bench) library(dir, more string) {
	b.write(dir+"/manifest.toml", []byte("[package]\nname = \"bench\"\nversion = \"1.0.0\"\n[lib]\n"+more))
	b.write(dir+"/component.wit", []byte("package bench:bench@1.0.0;\nworld bench {}\n"))
}

// noise writes seeded random bytes. With this seed, each 8 of the first GiB are a field element.
func (b *bench) noise(name string, size int64) {
	b.write(name, nil)
	file, err := os.OpenFile(b.path(name), os.O_WRONLY, 0)
	b.fail(err)
	if err != nil {
		return
	}
	_, err = io.CopyN(file, rand.NewChaCha8([32]byte{1}), size)
	b.fail(err)
	b.fail(file.Close())
}

func rodataSuite(b *bench) {
	for dir, size := range map[string]int64{"large": gibibyte, "tiny": 32} {
		b.library(dir, "")
		b.noise(dir+"/rodata/0x10.bin", size)
		b.noise(dir+"/rodata/0x0.bin", 32)
		b.shell("midenpkg build %s -o %[1]s.mpkg", dir)
	}
	b.library("bytes", "[rodata]\n0 = { path = \"data\", encoding = \"bytes\" }\n")
	b.noise("bytes/data", gibibyte/2)

	const hash = "openssl dgst -sha256 large.mpkg"
	twoPasses := command{label: "two passes of `openssl dgst -sha256`", line: hash, passes: 2, goal: 1.25}
	b.compare(command{label: "`build`, 1 GiB of rodata", line: "midenpkg build large -o out"}, twoPasses)
	b.compare(command{label: "the same from the `bytes` encoding", line: "midenpkg build bytes -o out"}, twoPasses)
	b.compare(command{label: "`verify`, that package", line: "midenpkg verify large.mpkg"}, command{label: "one pass", line: hash, goal: 1.25})
	b.compare(command{label: "`unpack`", line: "midenpkg unpack large.mpkg -C out"},
		command{label: "one pass", line: hash, goal: 1.8},
		command{label: "`cp` of the package", line: "cp --reflink=never large.mpkg out"})
	for label, line := range map[string]string{"`inspect`": "midenpkg inspect %s.mpkg", "`cat` of a small segment": "midenpkg cat %s.mpkg rodata/0x0.bin"} {
		b.compare(command{label: label, line: fmt.Sprintf(line, "large")}, command{label: "the same on a tiny package", line: fmt.Sprintf(line, "tiny")})
	}
}

func (b *bench) forest(name string, nodes int) {
	b.write(name, masttest.Random(1, mast.Version4, nodes).Bytes())
}

func forestSuite(b *bench) {
	b.forest("forest.mast", forestNodes)
	b.shell(`oracle='%s/tools/oracle'
		"$oracle/oracle" 0.25
		ln -s "${MIDENPKG_ORACLE_DIR:-$oracle/target}/vm0.25/release/oracle-vm25" oracle`, b.checkout)
	b.compare(command{label: "`verify`, a forest of 200,000 nodes", line: "midenpkg verify forest.mast"},
		command{label: "`miden-core` 0.25, release build", line: "./oracle time forest.mast --rounds 1", goal: 0.5})
}

func smallSuite(b *bench) {
	b.shell("cp -r '%s/examples/fibonacci' example", b.checkout)
	b.compare(command{label: "`build examples/fibonacci`", line: "midenpkg build example -o out"},
		command{label: "`midenpkg --version`", line: "midenpkg --version", goal: 2})
}
