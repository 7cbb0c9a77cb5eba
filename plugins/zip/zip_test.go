package zip_test

import (
	stdzip "archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/zip"
)

var le = binary.LittleEndian

func read(tb testing.TB, archive []byte) formattest.Reading {
	tb.Helper()
	return formattest.Read(tb, zip.Format{}, archive)
}

type file struct {
	stdzip.FileHeader
	content string
}

func deflated(name, content string) file {
	return file{stdzip.FileHeader{Name: name, Method: stdzip.Deflate}, content}
}

func withMode(name string, mode fs.FileMode, content string) file {
	f := deflated(name, content)
	f.SetMode(mode)
	return f
}

func written(tb testing.TB, files ...file) []byte {
	var archive bytes.Buffer
	w := stdzip.NewWriter(&archive)
	for _, f := range files {
		content, err := w.CreateHeader(&f.FileHeader)
		if err != nil {
			tb.Fatal(err)
		}
		_, _ = io.WriteString(content, f.content)
	}
	w.Close()
	return archive.Bytes()
}

// inRecord changes the nth record of the central directory.
func inRecord(archive []byte, nth, offset int, other string) []byte {
	at := -1
	for range nth + 1 {
		at += 1 + bytes.Index(archive[at+1:], []byte("PK\x01\x02"))
	}
	return formattest.Changed(archive, at+offset, other)
}

func u32(n int) string { return string(le.AppendUint32(nil, uint32(n))) }

func TestArchivesOfRealTools(t *testing.T) {
	files := map[string]string{"empty": "", "é/ü": "text", "noise": formattest.Noise(1<<20 + 1), "runs": strings.Repeat("ab", 1<<20)}
	for i := range 600 { // several batches
		files[fmt.Sprint("many/", i)] = strings.Repeat("x", i)
	}
	dir := formattest.Folder(t, files)
	for name, command := range map[string]string{
		"plain":            "zip -qr FILE .",
		"stored":           "zip -0 -qr FILE .",
		"zip64":            "zip -fz -qr FILE .",
		"comment":          "zip -z -qr FILE .",
		"data descriptors": "zip -qr - .",
		"bsdtar, padded":   "bsdtar --format=zip -cf - .",
	} {
		t.Run(name, func(t *testing.T) {
			words, path := strings.Fields(command), filepath.Join(t.TempDir(), "x.zip")
			if i := slices.Index(words, "FILE"); i >= 0 {
				words[i] = path
			}
			comment := []byte("has PK\x05\x06 in it, and more than a record's length")
			archive := formattest.Tool(t, dir, comment, words[0], words[1:]...)
			if written, err := os.ReadFile(path); err == nil {
				archive = written
			}
			if r := read(t, archive); !maps.Equal(r.Files(t), files) {
				t.Errorf("%d entries", len(r.Items))
			}
		})
	}
}

func TestAZipOfStandardInput(t *testing.T) {
	piped := read(t, formattest.Tool(t, t.TempDir(), []byte("piped"), "zip", "-q", "-", "-"))
	if !maps.Equal(piped.Files(t), map[string]string{"-": "piped"}) {
		t.Errorf("zip - -: %v", piped.Items)
	}
}

func everyType(tb testing.TB) []byte {
	renamed := deflated("\x82", "")
	renamed.Extra = slices.Concat([]byte{0x75, 0x70, 7, 0, 1}, le.AppendUint32(nil, crc32.ChecksumIEEE([]byte("\x82"))), []byte("é"))
	archive := written(tb,
		deflated("folder_", ""), deflated(`a\b`, "x"), deflated("ü", ""), deflated("\x81", ""), renamed,
		withMode("x", fs.ModeSetuid|0o755, ""), withMode("s", fs.ModeSymlink|0o777, "../target"), withMode("p", fs.ModeNamedPipe|0o600, ""))
	return bytes.ReplaceAll(archive, []byte("folder_"), []byte("folder/")) // so it keeps an empty deflate stream
}

func TestEntriesAreReportedAsStored(t *testing.T) {
	const legacy = plugins.LegacyName
	want := []formattest.Item{
		{Entry: plugins.Entry{Name: "folder/", Type: plugins.Directory, Mode: 0o755, Features: legacy}},
		{Entry: plugins.Entry{Name: `a\b`, Size: 1, Mode: 0o644}, Content: "x"},
		{Entry: plugins.Entry{Name: "ü", Mode: 0o644}},
		{Entry: plugins.Entry{Name: "\x81", Mode: 0o644, Features: legacy}},
		{Entry: plugins.Entry{Name: "é", Mode: 0o644}},
		{Entry: plugins.Entry{Name: "x", Mode: 0o4755, Features: legacy}},
		{Entry: plugins.Entry{Name: "s", Type: plugins.Symlink, Mode: 0o777, Link: "../target", Features: legacy}},
		{Entry: plugins.Entry{Name: "p", Type: plugins.FIFO, Mode: 0o600, Features: legacy}},
	}
	if r := read(t, everyType(t)); r.Err != nil || !slices.Equal(r.Items, want) {
		t.Errorf("got %v, %v", r.Items, r.Err)
	}
	if r := read(t, written(t)); r.Err != nil || len(r.Items) > 0 {
		t.Errorf("empty zip: %v, %v", r.Items, r.Err)
	}
}

func TestFaults(t *testing.T) {
	good := written(t, deflated("a", strings.Repeat("text", 100)), deflated("b", "more"))
	for name, c := range map[string]struct {
		archive []byte
		kind    plugins.FaultKind
		words   string
	}{
		"empty":             {nil, plugins.BadIndex, "not a zip"},
		"cut":               {good[:len(good)-1], plugins.BadIndex, "cut short"},
		"data after":        {slices.Concat(good, []byte("x")), plugins.BadIndex, "other data after"},
		"data before":       {slices.Concat([]byte("xyz"), good), plugins.BadIndex, "3 bytes off"},
		"count too high":    {formattest.Changed(good, -12, "\xff\x7f"), plugins.BadIndex, "does not fit"},
		"count too low":     {formattest.Changed(good, -12, "\x01"), plugins.BadIndex, "more than the stated 1"},
		"volumes":           {formattest.Changed(good, -18, "\x01"), plugins.Unsupported, "volumes"},
		"encrypted":         {inRecord(good, 1, 8, "\x01"), plugins.Unsupported, `"b": it is encrypted`},
		"bzip2":             {inRecord(good, 0, 10, "\x0c"), plugins.Unsupported, "bzip2 (method 12)"},
		"first CRC":         {inRecord(good, 0, 16, "crc!"), plugins.Checksum, `"a"`},
		"last CRC":          {inRecord(good, 1, 16, "crc!"), plugins.Checksum, `"b"`},
		"understated size":  {inRecord(good, 0, 24, u32(10)), plugins.Malformed, "more than the stated 10"},
		"overstated size":   {inRecord(good, 0, 24, u32(500)), plugins.Malformed, "less than the stated 500"},
		"understated input": {inRecord(good, 0, 20, u32(3)), plugins.Malformed, "deflate stream"},
		"beyond the end":    {inRecord(good, 1, 20, u32(1000)), plugins.Truncated, `"b"`},
		"damaged stream":    {formattest.Changed(good, 31, "\x07"), plugins.Malformed, "deflate stream"},
		"two names":         {formattest.Changed(good, 30, "z"), plugins.Malformed, "disagrees"},
		"no local header":   {formattest.Changed(good, 0, "z"), plugins.Malformed, "local header"},
		"damaged record":    {inRecord(good, 1, 0, "z"), plugins.Malformed, "central directory"},
		"extra field spans": {formattest.Changed(good, 28, "\x20"), plugins.Overlap, `"a"`},
		"folder with data":  {bytes.ReplaceAll(written(t, deflated("dir_", "x")), []byte("dir_"), []byte("dir/")), plugins.Malformed, "cannot hold"},
	} {
		t.Run(name, func(t *testing.T) { read(t, c.archive).WantFault(t, c.kind, c.words) })
	}
}

func TestNoChangedByteChangesContentUnnoticed(t *testing.T) {
	good := written(t, deflated("a", strings.Repeat("text", 100)), file{stdzip.FileHeader{Name: "b"}, "stored"})
	want := read(t, good).Files(t)
	for at := range good {
		for _, flip := range []byte{1, 0xff} {
			if r := read(t, formattest.Changed(good, at, string([]byte{good[at] ^ flip}))); r.Err == nil && !maps.Equal(r.Files(t), want) {
				t.Errorf("byte %d ^ %#x: got %v", at, flip, r.Items)
			}
		}
	}
}

func TestOverlapIsRefusedBeforeAnyEntry(t *testing.T) {
	good := written(t, deflated("a", "text"), deflated("b", "text"), deflated("c", "text"))
	for _, bomb := range [][]byte{inRecord(good, 2, 42, u32(0)), inRecord(good, 0, 20, u32(90))} {
		r := read(t, bomb)
		r.WantFault(t, plugins.Overlap, "zip bomb")
		if len(r.Items) > 0 {
			t.Errorf("%d entries came first", len(r.Items))
		}
	}
}

func TestDirectoryInAnotherOrderThanTheData(t *testing.T) {
	archive := written(t, deflated("a", "1"), deflated("b", "22"), deflated("c", "333"), deflated("d", "4444"))
	const record = 47
	at := bytes.Index(archive, []byte("PK\x01\x02"))
	archive = slices.Concat(archive[:at], archive[at+2*record:at+4*record], archive[at:at+2*record], archive[at+4*record:])
	r := read(t, archive)
	if !maps.Equal(r.Files(t), map[string]string{"a": "1", "b": "22", "c": "333", "d": "4444"}) || r.Items[0].Name != "c" {
		t.Errorf("got %v", r.Items)
	}
}

func TestMoreEntriesThanSixteenBitsCount(t *testing.T) {
	files := make([]file, 1<<16+3)
	for i := range files {
		files[i].Name = fmt.Sprint(i)
	}
	reader, err := host.InProcess(zip.Format{}).Open(t.Context(), host.Source{Data: written(t, files...)}, host.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for _, f := range files {
		if entry, err := reader.Next(); err != nil || entry.Name != f.Name {
			t.Fatalf("entry %s: got %v, %v", f.Name, entry, err)
		}
	}
}

func TestConforms(t *testing.T) {
	formattest.Conforms(t, host.InProcess(zip.Format{}), "x.zip", everyType(t))
}

// FuzzRead holds every file that both accept to archive/zip's content.
func FuzzRead(f *testing.F) {
	f.Add(everyType(f))
	f.Add(slices.Concat([]byte("before"), everyType(f), []byte("after")))
	for _, archive := range packedByLibraries(f, "text") {
		f.Add(archive)
	}
	f.Add(written(f, deflated("a", strings.Repeat("text", 100)), file{stdzip.FileHeader{Name: "b"}, "stored"}))
	f.Fuzz(func(t *testing.T, archive []byte) {
		ours := readLeniently(t, archive)
		theirs, err := stdzip.NewReader(bytes.NewReader(archive), int64(len(archive)))
		if ours.Err != nil || err != nil || len(theirs.File) != len(ours.Items) {
			return
		}
		for i, item := range ours.Items {
			if content, err := theirs.File[i].Open(); err == nil && item.Type == plugins.File {
				if want, err := io.ReadAll(content); err == nil && string(want) != item.Content {
					t.Errorf("%q differs from archive/zip", item.Name)
				}
			}
		}
	})
}
