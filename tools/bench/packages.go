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

func (b *bench) forest(name string, version mast.Version, nodes int) {
	b.write(name, masttest.Random(1, version, nodes).Bytes())
}

// oracle links the program that a release's oracle builds into the bench's folder.
func (b *bench) oracle(release, program string) {
	b.shell(`oracle='%s/tools/oracle'
		"$oracle/oracle" %s
		ln -s "${MIDENPKG_ORACLE_DIR:-$oracle/target}/release/%s" .`, b.checkout, release, program)
}

func forestSuite(b *bench) {
	b.oracle("0.35", "oracle-vm35")
	b.oracle("1.0.0-rc.0", "oracle-vm100")
	b.forest("poseidon2.mast", mast.Version4, forestNodes)
	b.forest("eidos.mast", mast.Version5, forestNodes)
	b.shell("./oracle-vm35 core .")

	b.compare(command{label: "`verify`, a Poseidon2 forest of 200,000 nodes", line: "midenpkg verify poseidon2.mast"},
		command{label: "the crates of VM 0.35", line: "./oracle-vm35 check poseidon2.mast", goal: 0.5})
	b.compare(command{label: "`verify`, an Eidos forest of 200,000 nodes", line: "midenpkg verify eidos.mast"},
		command{label: "the crates of VM 1.0.0-rc.0", line: "./oracle-vm100 check eidos.mast", goal: 0.5})
	b.compare(command{label: "`verify`, the core library of VM 0.35", line: "midenpkg verify miden-core.masp"},
		command{label: "the crates of VM 0.35", line: "./oracle-vm35 check miden-core.masp", goal: 1})
}

func smallSuite(b *bench) {
	b.shell("cp -r '%s/examples/fibonacci' example", b.checkout)
	b.compare(command{label: "`build examples/fibonacci`", line: "midenpkg build example -o out"},
		command{label: "`midenpkg --version`", line: "midenpkg --version", goal: 2})
}
