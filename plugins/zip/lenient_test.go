package zip_test

import (
	stdzip "archive/zip"
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/zip"
)

const methodZstd, methodXZ = 93, 95

func readLeniently(tb testing.TB, archive []byte) formattest.Reading {
	tb.Helper()
	return formattest.ReadLeniently(tb, zip.Format{}, archive)
}

// packWith runs a command in dir, with the name of a new zip and "." added.
func packWith(t *testing.T, dir, command string) []byte {
	words, path := strings.Fields(command), filepath.Join(t.TempDir(), "x.zip")
	formattest.Tool(t, dir, nil, words[0], append(words[1:], path, ".")...)
	return testenv.Must(os.ReadFile(path))
}

// around makes a zip of one entry, "a", from a compressed stream of content.
func around(method uint16, stream []byte, content string) []byte {
	var archive bytes.Buffer
	w := stdzip.NewWriter(&archive)
	testenv.Must(testenv.Must(w.CreateRaw(&stdzip.FileHeader{
		Name: "a", Method: method, CRC32: crc32.ChecksumIEEE([]byte(content)),
		CompressedSize64: uint64(len(stream)), UncompressedSize64: uint64(len(content)),
	})).Write(stream))
	w.Close()
	return archive.Bytes()
}

func packedByLibraries(tb testing.TB, content string) [][]byte {
	var stream bytes.Buffer
	w := testenv.Must(xz.WriterConfig{DictCap: 4096, BlockSize: 100}.NewWriter(&stream))
	testenv.Must(io.WriteString(w, content))
	testenv.Check(tb, w.Close())
	return [][]byte{
		around(methodXZ, stream.Bytes(), content),
		around(methodZstd, testenv.Must(zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))).EncodeAll([]byte(content), nil), content),
	}
}

func TestOtherMethodsOfRealTools(t *testing.T) {
	files := map[string]string{"empty": "", "d/small": strings.Repeat("text ", 200), "large": strings.Repeat(formattest.Noise(50_000), 13)}
	dir := formattest.Folder(t, files)
	for _, command := range []string{"zip -qr -Z bzip2", "7z a -mm=BZip2", "7z a -mm=LZMA", "7z a -mm=LZMA:eos=off", "7z a -mm=xz"} {
		t.Run(command, func(t *testing.T) {
			archive := packWith(t, dir, command)
			read(t, archive).WantFault(t, plugins.Unsupported, "the profile takes only")
			if r := readLeniently(t, archive); !maps.Equal(r.Files(t), files) {
				t.Errorf("%d entries", len(r.Items))
			}
		})
	}
	for command, method := range map[string]uint16{
		"zstd": methodZstd, "xz -0": methodXZ, "xz -0 --check=sha256 --block-size=100001": methodXZ, "xz -0 --check=none -T2": methodXZ,
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			stream := formattest.Tool(t, "", []byte(files["large"]), words[0], words[1:]...)
			if readLeniently(t, around(method, stream, files["large"])).Files(t)["a"] != files["large"] {
				t.Error("the content differs")
			}
		})
	}
	for command, name := range map[string]string{"7z a -mm=Deflate64": "Deflate64 (method 9)", "7z a -mm=PPMd": "PPMd"} {
		t.Run(command, func(t *testing.T) {
			r := readLeniently(t, packWith(t, dir, command))
			r.WantFault(t, plugins.Unsupported, name)
			r.WantFault(t, plugins.Unsupported, "`7z x`")
		})
	}
	t.Run("a filter", func(t *testing.T) {
		stream := formattest.Tool(t, "", []byte("text"), "xz", "--x86", "--lzma2=preset=0")
		readLeniently(t, around(methodXZ, stream, "text")).WantFault(t, plugins.Unsupported, "filter other than LZMA2")
	})
}

func TestNoChangedByteOfAnotherMethodPassesUnnoticed(t *testing.T) {
	content := strings.Repeat("some text ", 25)
	for _, good := range packedByLibraries(t, content) {
		for at := range good {
			if r := readLeniently(t, formattest.Changed(good, at, string([]byte{^good[at]}))); r.Err == nil && len(r.Items) > 0 && r.Items[0].Type == plugins.File && r.Items[0].Content != content {
				t.Errorf("byte %d: got %v", at, r.Items)
			}
		}
	}
}

func TestAStreamCannotAskForMoreMemoryThanTheLimit(t *testing.T) {
	greedyXZ := packedByLibraries(t, "text")[0]
	block := bytes.Index(greedyXZ, []byte("\xfd7zXZ")) + 12
	greedyXZ[block+4] = 40 // 4 GiB
	le.PutUint32(greedyXZ[block+8:], crc32.ChecksumIEEE(greedyXZ[block:][:8]))
	greedyLZMA := around(14, []byte("\x09\x04\x05\x00\x5d\xff\xff\xff\xff\x00\x00\x00\x00\x00"), "text")
	greedyZstd := around(methodZstd, []byte("\x28\xb5\x2f\xfd\x00\xa0\x21\x00\x00text"), "text") // 1 GiB

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if got := readLeniently(t, greedyXZ).Files(t)["a"]; got != "text" { // a small entry needs no more than its size
		t.Errorf("got %q", got)
	}
	for _, archive := range [][]byte{greedyXZ, greedyLZMA, greedyZstd} {
		large := host.Source{Data: inRecord(archive, 0, 24, u32(64<<20+1))}
		reader := testenv.Must(host.InProcess(zip.Format{}).Open(t.Context(), large, host.Options{Lenient: true}))
		testenv.Must(reader.Next())
		_, err := io.Copy(io.Discard, reader)
		formattest.Reading{Err: err}.WantFault(t, plugins.Unsupported, "needs a window of more than 64 MiB")
		reader.Close()
	}
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 32<<20 {
		t.Errorf("%d bytes were allocated", allocated)
	}
}

func TestBytesAroundAZip(t *testing.T) {
	files := map[string]string{"f": "hi"}
	dir := formattest.Folder(t, files)
	before, after := []byte("#!/bin/sh\n"), []byte("junk\n")
	for _, command := range []string{"zip -qr", "zip -qr -fz"} {
		good := packWith(t, dir, command)
		for want, archive := range map[string][]byte{
			"[10 bytes before the zip are ignored]":                                   slices.Concat(before, good),
			"[5 bytes after the zip are ignored]":                                     slices.Concat(good, after),
			"[10 bytes before the zip are ignored 5 bytes after the zip are ignored]": slices.Concat(before, good, after),
		} {
			if r := readLeniently(t, archive); !maps.Equal(r.Files(t), files) || fmt.Sprint(r.Warnings) != want {
				t.Errorf("%s: got %v and %q, want %s", command, r.Items, r.Warnings, want)
			}
			if found, err := host.Detect(host.Source{Name: "setup.run", Data: archive}); err != nil || found.Name != "zip" {
				t.Errorf("detected as %v, %v", found, err)
			}
		}
	}
}

func TestAZipInsideACutOneIsNotTakenForIt(t *testing.T) {
	inner := written(t, deflated("inner", "text"))
	outer := written(t, file{stdzip.FileHeader{Name: "lib.jar"}, string(inner)}, deflated("b", "more"))
	for _, archive := range [][]byte{outer[:len(outer)-30], slices.Concat(inner, inner), slices.Concat(outer, inner)} {
		readLeniently(t, archive).WantFault(t, plugins.BadIndex, "")
	}
}

func TestACountThatWrappedAround(t *testing.T) {
	files := make([]file, 1<<16+3)
	for i := range files {
		files[i].Name = fmt.Sprint(i)
	}
	archive := written(t, files...)
	end64 := archive[len(archive)-22-20-56:]
	old := slices.Concat(archive[:len(archive)-len(end64)], []byte("PK\x05\x06\x00\x00\x00\x00\x03\x00\x03\x00"), end64[40:44], end64[48:52], []byte{0, 0})
	r := formattest.Through(t, host.InProcess(zip.Format{}), host.Source{Data: old}, host.Options{Lenient: true, SkipContent: true})
	if r.Err != nil || len(r.Items) != len(files) {
		t.Errorf("%d entries, %v", len(r.Items), r.Err)
	}
}
