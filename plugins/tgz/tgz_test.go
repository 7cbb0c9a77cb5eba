package tgz_test

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"maps"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/mpk"
	"github.com/midenpkg/midenpkg/plugins/tgz"
)

func tarOf(content string) []byte {
	var archive bytes.Buffer
	w := tar.NewWriter(&archive)
	_ = w.WriteHeader(&tar.Header{Name: "a", Size: int64(len(content))})
	_, _ = w.Write([]byte(content))
	w.Close()
	return archive.Bytes()
}

func zipped(data []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, level)
	_, _ = w.Write(data)
	w.Close()
	return packed.Bytes()
}

func TestFormsOfGzip(t *testing.T) {
	files := map[string]string{"a": "text", "big": formattest.Noise(2<<20 + 1)}
	plain := formattest.Tool(t, formattest.Folder(t, files), nil, "tar", "-cf", "-", ".")
	gz := func(data []byte) []byte { return formattest.Tool(t, "", data, "gzip", "-1") }
	whole := gz(plain)
	for name, archive := range map[string][]byte{
		"one member":      whole,
		"several members": slices.Concat(gz(plain[:100]), gz(nil), gz(plain[100:]), gz(nil)),
		"one zero":        slices.Concat(whole, []byte{0}),
		"many zeros":      slices.Concat(whole, make([]byte, 300_000)),
	} {
		for _, format := range []plugins.Format{tgz.Format{}, mpk.Format{}} {
			if r := formattest.Read(t, format, archive); !maps.Equal(r.Files(t), files) || r.Inflated != int64(len(plain)) {
				t.Errorf("%s: %d entries, %d of %d bytes", name, len(r.Items), r.Inflated, len(plain))
			}
		}
	}
}

func TestFaults(t *testing.T) {
	good := zipped(tarOf("text"), gzip.NoCompression)
	for name, c := range map[string]struct {
		archive []byte
		kind    plugins.FaultKind
	}{
		"not gzip":             {[]byte("text"), plugins.StreamHeader},
		"unknown method":       {formattest.Changed(good, 2, "\x07"), plugins.StreamHeader},
		"reserved block type":  {formattest.Changed(good, 10, "\x07"), plugins.StreamData},
		"wrong CRC":            {formattest.Changed(good, -8, "crc!"), plugins.StreamChecksum},
		"wrong length":         {formattest.Changed(good, -4, "len!"), plugins.StreamChecksum},
		"damage in the tar":    {formattest.Changed(good, 20, "!"), plugins.StreamChecksum},
		"rubbish after":        {slices.Concat(good, []byte("x")), plugins.StreamHeader},
		"member after padding": {slices.Concat(good, make([]byte, 200_000), good), plugins.StreamHeader},
		"half a second member": {slices.Concat(good, good[:5]), plugins.StreamTruncated},
		"no tar inside":        {zipped([]byte(formattest.Noise(2000)), 1), plugins.Malformed},
		"a cut tar inside":     {zipped(tarOf("text")[:514], 1), plugins.Truncated},
	} {
		t.Run(name, func(t *testing.T) { formattest.Read(t, tgz.Format{}, c.archive).WantFault(t, c.kind, "") })
	}
}

func TestALenientReadingPassesOverWhatFollows(t *testing.T) {
	good := zipped(tarOf("text"), 1)
	for _, tail := range []string{"\n", "\x00\x00signature"} {
		r := formattest.ReadLeniently(t, tgz.Format{}, append(slices.Clone(good), tail...))
		if r.Files(t)["a"] != "text" || !slices.Equal(r.Warnings, []string{"data after the gzip stream is ignored"}) {
			t.Errorf("%q: %v, %q", tail, r.Items, r.Warnings)
		}
	}
	// What follows is the rest of the tar, in a member with a damaged start.
	plain := tarOf("text")
	split := slices.Concat(zipped(plain[:514], 1), formattest.Changed(zipped(plain[514:], 1), 0, "x"))
	formattest.ReadLeniently(t, tgz.Format{}, split).WantFault(t, plugins.Truncated, "")
}

func TestEveryCutIsNoticed(t *testing.T) {
	good := zipped(tarOf("text"), gzip.BestCompression)
	for length := range len(good) {
		formattest.Read(t, tgz.Format{}, good[:length]).WantFault(t, plugins.StreamTruncated, "cut short")
	}
}

func TestNoChangedByteChangesContentUnnoticed(t *testing.T) {
	good := zipped(tarOf("text"), gzip.BestCompression)
	for at := range good {
		r := formattest.Read(t, tgz.Format{}, formattest.Changed(good, at, string([]byte{^good[at]})))
		if r.Err == nil && !maps.Equal(r.Files(t), map[string]string{"a": "text"}) {
			t.Errorf("byte %d: got %v", at, r.Items)
		}
	}
}

func TestInflationCapCountsEveryByte(t *testing.T) {
	plain := slices.Concat(tarOf("text"), make([]byte, 4<<20))
	source, size := host.Source{Data: zipped(plain, 1)}, int64(len(plain))
	for _, listing := range []bool{false, true} {
		read := func(limit int64) formattest.Reading {
			return formattest.Through(t, host.InProcess(tgz.Format{}), source, host.Options{MaxInflated: limit, SkipContent: listing})
		}
		if r := read(size); r.Err != nil {
			t.Errorf("at the cap: %v", r.Err)
		}
		if r := read(size - 1); !errors.Is(r.Err, host.ErrInflateLimit) {
			t.Errorf("one byte over: %v", r.Err)
		}
		if r := read(100_000); !errors.Is(r.Err, host.ErrInflateLimit) || r.Inflated > 100_000 {
			t.Errorf("far over: %v after %d bytes", r.Err, r.Inflated)
		}
	}
}

func TestConforms(t *testing.T) {
	formattest.Conforms(t, host.InProcess(tgz.Format{}), "x.tgz", zipped(tarOf(formattest.Noise(3000)), 1))
}

func FuzzRead(f *testing.F) {
	plain := tarOf("text")
	f.Add(zipped(plain, gzip.NoCompression))
	f.Add(slices.Concat(zipped(plain[:9], 1), zipped(plain[9:], 9), []byte{0, 0}))
	f.Fuzz(func(t *testing.T, archive []byte) { formattest.ReadLeniently(t, tgz.Format{}, archive) })
}
