package builder_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/internal/testkit/masttest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

func TestHelloBuildsToTheReferenceBytes(t *testing.T) {
	data := builtBytes(t, testenv.Root(t, "testdata", "mpkg", "hello"))
	if string(data) != fileText(t, testenv.Root(t, "testdata", "mpkg", "hello.mpkg")) {
		t.Fatal("hello builds to other bytes than hello.mpkg")
	}
	roundTrip(t, data)
}

func TestEveryFormOfCodeGivesOnePackage(t *testing.T) {
	for _, vm := range []string{"0.20", "0.22", "0.23", "0.25"} {
		for _, name := range []string{"program", "library", "caller"} {
			forms, _ := filepath.Glob(testenv.Root(t, "testdata", "vm"+vm, name+"*"))
			if len(forms) < 2 {
				t.Fatalf("VM %s has only the forms %q of %s", vm, forms, name)
			}
			want := builtBytes(t, sourceTree{"lib/no-extension": fileText(t, forms[0])}.write(t))
			roundTrip(t, want)
			for _, form := range forms[1:] {
				if !bytes.Equal(builtBytes(t, sourceTree{"lib/" + filepath.Base(form): fileText(t, form)}.write(t)), want) {
					t.Errorf("%s and %s build to different packages", form, forms[0])
				}
			}
		}
	}
}

func randomSources(random *rand.Rand, graph *masttest.Graph) sourceTree {
	text := func(most int) string { return strings.Repeat(fmt.Sprint(random.Uint32()), random.IntN(most)) }
	tree := sourceTree{"etc/docs/index.html": text(60_000)}
	manifest := fmt.Sprintf("[package]\nname = 'p'\nversion = '1.0.0'\n[bin]\nentrypoint = '%s'\n[extras]\ndocs = true\n[rodata]\n", graph.Entry())
	for i := range random.IntN(5) {
		tree[fmt.Sprintf("etc/%d/%d.txt", random.IntN(3), i)] = text(100)
		tree[fmt.Sprint("data/", i)] = text(100) + "!"
		manifest += fmt.Sprintf("%d = { path = 'data/%d', encoding = 'bytes', unit = 'byte' }\n", 4096*i+random.IntN(100), i)
	}
	tree["manifest.toml"] = manifest
	return tree
}

func TestOnlyContentReachesThePackage(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for seed := range uint64(24) {
		random := rand.New(rand.NewPCG(seed, 0))
		graph := masttest.Random(seed, masttest.Versions[seed%4], 1+random.IntN(60))
		tree := randomSources(random, graph)
		tree["lib/whole.mast"] = string(graph.Bytes())
		runtime.GOMAXPROCS(1)
		want := builtBytes(t, tree.write(t))

		delete(tree, "lib/whole.mast")
		for i, part := range graph.Scatter(seed, 1+random.IntN(5)) {
			tree[fmt.Sprintf("lib/%d-%d.mast", random.IntN(100), i)] = string(part)
		}
		tree["etc/.DS_Store"], tree["etc/docs/._index.html"], tree["lib/.gitkeep"] = "litter", "litter", ""
		elsewhere := tree.write(t)
		disturb(t, random, elsewhere)
		runtime.GOMAXPROCS(2 + random.IntN(6))
		if !bytes.Equal(builtBytes(t, elsewhere), want) {
			t.Fatalf("seed %d: the same content built to other bytes", seed)
		}
		roundTrip(t, want)
	}
}

// disturb gives files the times of another day and the modes of another umask.
func disturb(t *testing.T, random *rand.Rand, dir string) {
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if err := os.Chmod(path, 0o700|fs.FileMode(random.IntN(0o100))); err != nil {
			return err
		}
		return os.Chtimes(path, time.Time{}, time.Unix(random.Int64N(2e9), 0))
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestManifestsAsPeopleSaveThem(t *testing.T) {
	const clean = plainLibrary + "[rodata]\n0xab = { content = \"0xcdef\", encoding = \"bytes\" }\n"
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + crlf)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	want := builtBytes(t, sourceTree{"manifest.toml": clean}.write(t))
	for _, saved := range []string{"\ufeff" + clean, crlf, string(wide), strings.NewReplacer("0xab", "0xAB", "0xcdef", "0XCDEF").Replace(clean)} {
		if !bytes.Equal(builtBytes(t, sourceTree{"manifest.toml": saved}.write(t)), want) {
			t.Errorf("%q builds to other bytes", saved)
		}
	}
}

func TestALargeSegmentUnpacksWhole(t *testing.T) {
	data := make([]byte, 8<<20+12345)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	manifest := plainLibrary + "[rodata]\n0 = { path = 'data', encoding = 'bytes' }\n"
	stored := fileText(t, filepath.Join(roundTrip(t, builtBytes(t, sourceTree{"manifest.toml": manifest, "data": string(data)}.write(t))), "rodata", "0x0.bin"))
	for i, b := range data {
		if at := i/4*8 + i%4; stored[at] != b || stored[at+4] != 0 {
			t.Fatalf("byte %d is stored as % x", i, stored[i/4*8:][:8])
		}
	}
}
