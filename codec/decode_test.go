package codec_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"testing"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/manifest"
)

func TestEveryChangeIsCaughtAndLocated(t *testing.T) {
	data := pkgtest.Marshal(t, fullContents(t))
	refused := func(what string, i int, changed []byte) {
		if _, located := errors.AsType[*codec.FormatError](check(t, changed)); !located {
			t.Fatalf("%s at byte %d: got %v, want a FormatError", what, i, check(t, changed))
		}
	}
	for i := range data {
		for _, mask := range []byte{0x01, 0x80, 0xff} {
			changed := bytes.Clone(data)
			changed[i] ^= mask
			refused("a flip", i, changed)
		}
		refused("a cut", i, data[:i])
		refused("an insertion", i+1, slices.Insert(bytes.Clone(data), i+1, 0))
	}
}

func TestLiesAreNamed(t *testing.T) {
	data := pkgtest.Marshal(t, fullContents(t))
	s := pkgtest.Parse(t, data).Sections()
	for _, c := range []struct {
		offset int64
		bytes  string
		want   string
	}{
		{0, "PK", `magic at byte 0: not a .mpkg package: it begins with "PKDENPF\x00"`},
		{40, "\x02", "schema_version at byte 40: this midenpkg reads version 1, not 2"},
		{41, "\x02", "type at byte 41: 2 is neither library (0) nor program (1)"},
		{42, "\x07", "features at byte 42: 0x07 has unknown bits"},
		{43, "\x89\x00", "name_len at byte 43: the LEB128 number 9 is not in its shortest form"},
		{43, "\xff\xff\xff\xff\xff", "name_len at byte 43: the LEB128 number does not end within 5 bytes"},
		{46, string(make([]byte, 32)), "start at byte 46: a program needs an entrypoint"},
		{46, "\x00\x00", "start at byte 46: 0x0000"},
		{78, "\xff\xff\xff\x7f", "num_segments at byte 78: 268435455 segments are over the limit of 65536"},
		{79, "\x00", "segment offset at byte 79: it is 0, but the data before it ends at 20"},
		{87, "\x21", "segment size at byte 87: 33 bytes are not a whole number of 8-byte elements"},
		{95, "\x10", "segment base at byte 95: base 0x10 must be above the one before it, 0x10"},
		{108, "\x02", "dependency flags at byte 108: 0x02 has unknown bits"},
		{111, "\x1f", "dependency digest_len at byte 111: it is 31, not 0 or 32"},
		{s.Metadata.Offset, "../..", "name at byte 152: "},
		{s.Metadata.Offset + 9, "1/0", "version at byte 161: "},
		{s.Rodata.Offset + 8, "\x01\x00\x00\x00\xff\xff\xff\xff", "segment data at byte 180: 0xffffffff00000001 is not a field element"},
		{s.Dependencies.Offset, "z", `dependency name at byte 311: "other" must sort after "zemo/inner"`},
		{s.Component.Offset + 4, "\x01", "wit at byte 320: "},
		{s.Component.Offset + 8, "\x20", "wit section id at byte 328: 32 is no section of a component"},
		{s.Forest.Offset + 7, "\x09", "unsupported MAST version"},
		{s.Extras.Offset - 9, "\x00\x00", "digest does not match the code"},
		{s.Extras.Offset, "XX", "what follows the forest is not a zip archive"},
	} {
		lie := bytes.Clone(data)
		copy(lie[c.offset:], c.bytes)
		wantError(t, check(t, reseal(lie)), c.want)
	}
}

func TestHostileExtrasAreRefused(t *testing.T) {
	plain := pkgtest.Library(t, "plain", "1.0.0")
	raw := func(header zip.FileHeader, body string) func(*zip.Writer) {
		return func(w *zip.Writer) { _, _ = io.WriteString(testenv.Must(w.CreateRaw(&header)), body) }
	}
	link := zip.FileHeader{Name: "link"}
	link.SetMode(fs.ModeSymlink | 0o777)
	for want, fill := range map[string]func(*zip.Writer){
		`has a ".." part`:             zipOf("a/../../b"),
		"the path is absolute":        zipOf("/etc/x"),
		`holds '\\'`:                  zipOf(`..\b`),
		"holds a control character":   zipOf("a\x1b[2J"),
		"is there twice":              zipOf("a", "a"),
		"is both a file and a folder": zipOf("a", "a-b", "a/b"),
		"not a .mpkg package":         zipOf("vendor/a@1.0.0.mpkg"),
		"is not a regular file":       raw(link, ""),
		"checksum error":              raw(zip.FileHeader{Name: "a", CRC32: 1, CompressedSize64: 1, UncompressedSize64: 1}, "x"),
		"inflated extras are over":    raw(zip.FileHeader{Name: "a", Method: zip.Deflate, UncompressedSize64: 3 << 30}, ""),
		"the entries overlap":         raw(zip.FileHeader{Name: "a", Method: zip.Deflate, CompressedSize64: 1 << 20}, ""),
		"etc/small at byte":           raw(zip.FileHeader{Name: "small", Method: zip.Deflate, CompressedSize64: 8, UncompressedSize64: 1}, "\x01\x03\x00\xfc\xffbig"),
	} {
		wantError(t, check(t, withZip(plain, fill)), want)
	}
	if err := check(t, withZip(plain, zipOf("notes/", "notes/a.txt"))); err != nil {
		t.Errorf("another writer's zip: %v", err)
	}

	flagged := bytes.Clone(plain)
	flagged[42] = 0x02
	wantError(t, check(t, reseal(flagged)), "the debug flag is set, but there is nothing in etc/debug/")
}

func TestVendoredPackagesAreVerified(t *testing.T) {
	nest := func(inner []byte, name string) []byte {
		contents := pkgtest.Contents(name, "1.0.0")
		contents.Extras = []codec.File{pkgtest.Vendor(t, inner)}
		return pkgtest.Marshal(t, contents)
	}
	data := pkgtest.Library(t, "core", "1.0.0")
	damaged := bytes.Clone(data)
	damaged[8]++
	if err := check(t, nest(nest(damaged, "middle"), "outer")); !errors.Is(err, codec.ErrDamaged) {
		t.Errorf("a damaged package two levels down: %v", err)
	}
	for depth := 1; depth <= codec.MaxVendorDepth+1; depth++ {
		data = nest(data, fmt.Sprint("level", depth))
		if err := check(t, data); errors.Is(err, codec.ErrTooLarge) != (depth > codec.MaxVendorDepth) {
			t.Errorf("depth %d: %v", depth, err)
		}
	}
}

func TestMidenVersionIsEnforced(t *testing.T) {
	p := pkgtest.Parse(t, pkgtest.Marshal(t, fullContents(t)))
	for vm, tooOld := range map[string]bool{"0.22.9": true, "0.23.0-rc.1": true, "0.23.0": false, "0.23.5": false} {
		if err := p.Verify(t.Context(), codec.VerifyOptions{VMVersion: vm}); errors.Is(err, codec.ErrVMTooOld) != tooOld {
			t.Errorf("VM %s: %v", vm, err)
		}
	}
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.bytes += len(p)
	return r.ReaderAt.ReadAt(p, offset)
}

func TestOnePartCostsNoneOfTheOthers(t *testing.T) {
	contents := fullContents(t)
	contents.Segments[1].Data = io.NewSectionReader(zeros{}, 0, 4<<20)
	contents.Extras = append(contents.Extras, variedExtras()...)
	data := pkgtest.Marshal(t, contents)

	source := &countingReader{ReaderAt: bytes.NewReader(data)}
	p := testenv.Must(codec.Open(source, int64(len(data))))
	testenv.Must(p.Bytes(p.Segments()[0].Span))
	testenv.Must(p.Component())
	testenv.Must(p.Forest())
	testenv.Must(io.ReadAll(testenv.Must(testenv.Must(p.Extra("docs/index.html")).Open())))
	if source.bytes > 32<<10 {
		t.Errorf("read %d bytes", source.bytes)
	}

	p = pkgtest.Parse(t, data)
	if span := p.Segments()[1].Span; &testenv.Must(p.Bytes(span))[0] != &data[span.Offset] {
		t.Error("Parse copied a segment")
	}
}

func FuzzPackage(f *testing.F) {
	f.Add(pkgtest.Marshal(f, fullContents(f)))
	f.Add(pkgtest.Library(f, "a", "1.0.0", manifest.Dependency{Name: "b", Requirement: "*"}))
	f.Add(withZip(pkgtest.Library(f, "a", "1.0.0"), zipOf("a/b", "c")))
	f.Fuzz(func(t *testing.T, data []byte) {
		data = reseal(data)
		if err := check(t, data); err != nil {
			return
		}
		p := pkgtest.Parse(t, data)
		again := pkgtest.Parse(t, pkgtest.Marshal(t, contentsOf(p)))
		// Another writer may have another zip or an unstripped forest; all before them has one spelling.
		from, to := p.Sections().Metadata.Offset, p.Sections().Forest.Offset
		for _, span := range []codec.Span{{Offset: 40, Size: from - 32 - 40}, {Offset: from, Size: to - from}} {
			if !bytes.Equal(testenv.Must(p.Bytes(span)), testenv.Must(again.Bytes(span))) {
				t.Fatalf("bytes %+v changed in re-encoding", span)
			}
		}
		if third := pkgtest.Parse(t, pkgtest.Marshal(t, contentsOf(again))); third.Digest() != again.Digest() {
			t.Fatal("a canonical package re-encodes to other bytes")
		}
	})
}
