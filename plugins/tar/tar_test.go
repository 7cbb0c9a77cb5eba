package tar_test

import (
	stdtar "archive/tar"
	"bytes"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/tar"
)

// both reads an archive from a file and as a stream, which must come to the same.
func both(tb testing.TB, archive []byte) formattest.Reading {
	tb.Helper()
	return bothWith(tb, formattest.Read, archive)
}

func bothLeniently(tb testing.TB, archive []byte) formattest.Reading {
	tb.Helper()
	return bothWith(tb, formattest.ReadLeniently, archive)
}

func bothWith(tb testing.TB, read func(testing.TB, plugins.Format, []byte) formattest.Reading, archive []byte) formattest.Reading {
	tb.Helper()
	file, stream := read(tb, tar.Format{}, archive), read(tb, streamed{}, archive)
	if errors.Is(file.Err, host.ErrInflateLimit) {
		return file
	}
	if (file.Err == nil) != (stream.Err == nil) || file.Err == nil && !slices.Equal(file.Items, stream.Items) {
		tb.Fatalf("from a file: %d entries, %v; as a stream: %d entries, %v", len(file.Items), file.Err, len(stream.Items), stream.Err)
	}
	if file.Err == nil && stream.Inflated != int64(len(archive)) {
		tb.Errorf("counted %d of %d bytes", stream.Inflated, len(archive))
	}
	return file
}

func written(tb testing.TB, headers ...stdtar.Header) []byte {
	var archive bytes.Buffer
	w := stdtar.NewWriter(&archive)
	for _, header := range headers {
		if err := w.WriteHeader(&header); err != nil {
			tb.Fatal(err)
		}
		_, _ = w.Write(bytes.Repeat([]byte("x"), int(header.Size)))
	}
	w.Close()
	return archive.Bytes()
}

var longName = strings.Repeat("d", 80) + "/" + strings.Repeat("n", 80)

func TestDialectsOfRealTools(t *testing.T) {
	files := map[string]string{"empty": "", "a/b": "text", "big": formattest.Noise(700_001), longName: "long"}
	dir := formattest.Folder(t, files)
	for command, features := range map[string]plugins.Features{
		"tar --format=gnu": plugins.GNULongName, "tar --format=oldgnu": plugins.GNULongName, "tar --format=gnu -V label": plugins.GNULongName,
		"tar --format=gnu -G": plugins.GNULongName, "tar --format=posix": plugins.PAX, "tar --format=ustar": 0,
		"bsdtar --format=pax": plugins.PAX, "bsdtar --format=ustar": 0,
	} {
		t.Run(command, func(t *testing.T) {
			args := append(strings.Fields(command), "-cf", "-", ".")
			r := bothLeniently(t, formattest.Tool(t, dir, nil, args[0], args[1:]...))
			if !maps.Equal(r.Files(t), files) || len(r.Items) != len(files)+3 || len(r.Warnings) > 0 {
				t.Errorf("%d entries, warnings %q", len(r.Items), r.Warnings)
			}
			for _, item := range r.Items {
				if item.Name == "./"+longName && item.Features != features {
					t.Errorf("the long name has features %b, want %b", item.Features, features)
				}
			}
		})
	}
}

func TestSparseFiles(t *testing.T) {
	dir := formattest.Folder(t, map[string]string{"z": "after"})
	want := make([]byte, 3<<20)
	file, err := os.Create(filepath.Join(dir, "holes"))
	if err != nil {
		t.Fatal(err)
	}
	for at := 70_000; at < 2<<20; at += 70_000 { // more pieces than an old GNU header holds
		copy(want[at:], "island")
		_, err = file.WriteAt([]byte("island"), int64(at))
	}
	if err := errors.Join(err, file.Truncate(int64(len(want))), file.Close()); err != nil {
		t.Fatal(err)
	}
	for _, format := range []string{"--format=gnu", "--sparse-version=0.0", "--sparse-version=0.1", "--sparse-version=1.0"} {
		archive := formattest.Tool(t, dir, nil, "tar", "--format=posix", format, "-Scf", "-", "holes", "z")
		r := bothLeniently(t, archive)
		if !maps.Equal(r.Files(t), map[string]string{"holes": string(want), "z": "after"}) || r.Items[0].Features&plugins.Sparse == 0 {
			t.Errorf("%s: got %v", format, r.Items[0].Entry)
		}
		if r.Inflated > int64(len(archive)) {
			t.Errorf("%s: holes were sent as data: %d bytes from %d", format, r.Inflated, len(archive))
		}
	}
}

func everyType(tb testing.TB) []byte {
	return written(tb,
		stdtar.Header{Typeflag: stdtar.TypeXGlobalHeader, PAXRecords: map[string]string{"comment": "commit"}},
		stdtar.Header{Name: "d/", Typeflag: stdtar.TypeDir, Mode: 0o755},
		stdtar.Header{Name: "../\xff", Size: 2, Mode: 0o104755, Format: stdtar.FormatGNU},
		stdtar.Header{Name: "s", Typeflag: stdtar.TypeSymlink, Linkname: longName, Format: stdtar.FormatGNU},
		stdtar.Header{Name: "h", Typeflag: stdtar.TypeLink, Linkname: "c"},
		stdtar.Header{Name: "c", Typeflag: stdtar.TypeChar},
		stdtar.Header{Name: "f", Typeflag: stdtar.TypeFifo},
		stdtar.Header{Name: "m", Typeflag: 'Z', Size: 3},
	)
}

func TestEntriesAreReportedAsStored(t *testing.T) {
	t.Setenv("GODEBUG", "tarinsecurepath=0")
	want := []formattest.Item{
		{Entry: plugins.Entry{Name: "d/", Type: plugins.Directory, Mode: 0o755, Features: plugins.PAX}},
		{Entry: plugins.Entry{Name: "../\xff", Size: 2, Mode: 0o104755}, Content: "xx"},
		{Entry: plugins.Entry{Name: "s", Type: plugins.Symlink, Link: longName, Features: plugins.GNULongName | plugins.NoPermissions}},
		{Entry: plugins.Entry{Name: "h", Type: plugins.HardLink, Link: "c", Features: plugins.NoPermissions}},
		{Entry: plugins.Entry{Name: "c", Type: plugins.Device, Features: plugins.NoPermissions}},
		{Entry: plugins.Entry{Name: "f", Type: plugins.FIFO, Features: plugins.NoPermissions}},
		{Entry: plugins.Entry{Name: "m", Type: plugins.Other, Features: plugins.NoPermissions}},
	}
	if r := both(t, everyType(t)); r.Err != nil || !slices.Equal(r.Items, want) {
		t.Errorf("got %v, %v", r.Items, r.Err)
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	// The blocks: header, two of content, long-name header, name, header, two of zeros.
	archive := written(t, stdtar.Header{Name: "a", Size: 600}, stdtar.Header{Name: longName, Format: stdtar.FormatGNU})
	for length := 0; length <= len(archive); length += 64 {
		r := both(t, archive[:length])
		if betweenEntries := slices.Contains([]int{0, 3 * 512, 6 * 512, 7 * 512, 8 * 512}, length); !betweenEntries {
			r.WantFault(t, plugins.Truncated, "")
		} else if r.Err != nil {
			t.Errorf("%d bytes: %v", length, r.Err)
		}
	}
}

func TestDamage(t *testing.T) {
	archive := written(t, stdtar.Header{Name: "a", Size: 1}, stdtar.Header{Name: "b"})
	both(t, formattest.Changed(archive, 0, "z")).WantFault(t, plugins.Malformed, "not a tar")
	both(t, formattest.Changed(archive, 1024, "z")).WantFault(t, plugins.Malformed, "before byte 1536 is damaged or fails its checksum")
	both(t, slices.Concat(archive[:1024], make([]byte, 512), archive)).WantFault(t, plugins.Malformed, "")
	if r := both(t, slices.Concat(archive, archive)); len(r.Files(t)) != 2 || !slices.Equal(r.Warnings, []string{"data after the tar's end marker is ignored"}) {
		t.Errorf("two tars in a row: warnings %q", r.Warnings)
	}
}

func TestATarCutBetweenEntriesIsNotSilent(t *testing.T) {
	archive := written(t, stdtar.Header{Name: "a", Size: 1}, stdtar.Header{Name: "b"})
	for length, want := range map[int][]string{1024: {"the tar has no end marker, so it may be cut short"}, 2048: nil, len(archive): nil} {
		if r := both(t, archive[:length]); r.Err != nil || !slices.Equal(r.Warnings, want) {
			t.Errorf("%d bytes: %v, warnings %q", length, r.Err, r.Warnings)
		}
	}
}

func TestALaterVolumeIsRefused(t *testing.T) {
	both(t, written(t, stdtar.Header{Name: "a", Typeflag: 'M', Format: stdtar.FormatGNU})).WantFault(t, plugins.Unsupported, "several volumes")
}

func TestConforms(t *testing.T) {
	formattest.Conforms(t, host.InProcess(tar.Format{}), "x.tar", written(t, stdtar.Header{Name: "a", Size: 5000}, stdtar.Header{Name: longName}))
}

func FuzzRead(f *testing.F) {
	f.Add(everyType(f))
	f.Add(written(f, stdtar.Header{Name: "é" + longName, Size: 600}))
	// archive/tar drops sparse records, so they are written under another key and renamed.
	sparse := written(f, stdtar.Header{Name: "s", Size: 4, PAXRecords: map[string]string{
		"GNU.Sparse.size": "2000", "GNU.Sparse.numblocks": "1", "GNU.Sparse.map": "512,4",
	}})
	f.Add(bytes.ReplaceAll(sparse, []byte("GNU.Sparse"), []byte("GNU.sparse")))
	f.Fuzz(func(t *testing.T, archive []byte) {
		both(t, archive)
		bothLeniently(t, archive)
	})
}
