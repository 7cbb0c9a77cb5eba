//go:build linux && (amd64 || arm64)

package crashtest

import (
	"archive/tar"
	"archive/zip"
	"fmt"
	"strings"
	"testing"
)

func TestArchiveLimits(t *testing.T) {
	extract := func(name string) []string { return lines("archive extract " + name + " -C out") }
	model := extract("a.tar.gz --format mpk")
	tarred := func(n int, entry func(int) tar.Header) func(*sandbox) {
		return writing("a.tar", func() string { return tarOf(entries(n, entry)...) })
	}
	named := func(name string) func(*sandbox) {
		return tarred(1, func(int) tar.Header { return tar.Header{Name: name} })
	}
	compressed := func(headers ...tar.Header) func(*sandbox) {
		return writing("a.tar.gz", func() string { return gzipped(tarOf(headers...) + noise(4096)) })
	}
	file := func(i int) tar.Header { return tar.Header{Name: fmt.Sprint(i, ".so")} }
	json := func(text string) func(*sandbox) {
		return all(writing("m/a_mpk.json", func() string { return text }), func(s *sandbox) { s.archive("a.tar.gz", "m") })
	}
	testLimits(t, []limit{
		{name: "entries", setup: tarred(20_001, file), lines: lines("archive list a.tar"), want: "max_entries"},
		{name: "most entries", setup: tarred(20_000, file), lines: lines("archive list a.tar", "archive tree a.tar", "archive tree a.tar --json")},
		{name: "most entries extracted", setup: tarred(20_000, file), lines: append(extract("a.tar"), extract("a.tar")...), slow: true, restrictions: restrictions{CPUSeconds: 10}},
		{name: "zip entries", lines: lines("archive list a.zip"), want: "max_entries", setup: writing("a.zip", func() string {
			return zipOf(20_001, func(i int) zip.FileHeader { return zip.FileHeader{Name: fmt.Sprint(i)} })
		})},
		{name: "file", setup: sparse("a.tar", tarOf(tar.Header{Name: "f", Size: 256<<20 + 1}), 1<<30), lines: append(extract("a.tar"), "build a.tar"), want: "max_file_bytes"},
		{name: "all files", setup: sparse("a.tar", tarOf(tar.Header{Name: "f", Size: 1<<30 + 1}), 2<<30), lines: extract("a.tar --limit max_file_bytes=2GiB"), want: "max_total_out_bytes"},
		{name: "one file on disk", setup: sparse("a.tar", tarOf(tar.Header{Name: "f", Size: 1025}), 1<<20), lines: extract("a.tar --limit max_write_bytes=1KiB"), want: "max_write_bytes"},
		{name: "archive", setup: sparse("a.tar", tarOf(file(0)), 1<<30+1), lines: extract("a.tar --limit max_archive_bytes=1GiB"), want: "max_archive_bytes"},
		{name: "ratio", lines: extract("a.tgz"), want: "max_inflate_ratio_x100", setup: writing("a.tgz", func() string {
			return gzipped(tarOf(tar.Header{Name: "f", Size: 200 << 20})) + strings.Repeat(gzipped(strings.Repeat("\x00", 1<<20)), 201)
		})},
		{name: "inflated", lines: extract("a.tgz --limit max_inflate_ratio_x100=0"), want: "max_inflate_out_bytes", slow: true, setup: writing("a.tgz", func() string {
			return gzipped(tarOf(file(0))) + strings.Repeat(gzipped(strings.Repeat("\x00", 1<<20)), 1025)
		})},
		{name: "beyond what a hint measures", lines: extract("a.tar.gz"), want: "--no-limits", setup: compressed(tar.Header{Name: "f", Size: 2<<30 + 1})},
		{name: "folders beyond what a hint counts", lines: lines("archive list a.tar"), want: "--no-limits", setup: tarred(130, func(i int) tar.Header {
			return tar.Header{Name: fmt.Sprint(i, strings.Repeat("/d", 2000))}
		})},
		{name: "link", lines: extract("a.tar"), want: "max_link_bytes", setup: tarred(1, func(int) tar.Header {
			return tar.Header{Name: "l", Typeflag: tar.TypeSymlink, Linkname: strings.Repeat("t", 4097)}
		})},
		{name: "links on one path", lines: lines("build a.tar"), want: "more than 8 links", setup: writing("a.tar", func() string {
			links := entries(9, func(i int) tar.Header {
				return tar.Header{Name: file(i).Name, Typeflag: tar.TypeSymlink, Linkname: file(i + 1).Name}
			})
			links[0].Name = "manifest.toml"
			return tarOf(append(links, file(9))...)
		})},
		{name: "path", setup: named(strings.Repeat("d/", 2048) + "f"), lines: extract("a.tar"), want: "4096"},
		{name: "part of a path", setup: named(strings.Repeat("n", 256)), lines: extract("a.tar"), want: "255"},
		{name: "deepest path", setup: named(strings.Repeat("d/", 1900) + "f"), lines: append(extract("a.tar"), "archive tree a.tar")},
		{name: "implied folders", lines: lines("archive list a.tar"), want: "too many folders", setup: tarred(51, func(i int) tar.Header {
			return tar.Header{Name: fmt.Sprint(i, strings.Repeat("/d", 2000))}
		})},
		{name: "most implied folders", lines: lines("archive list a.tar", "archive tree a.tar"), setup: tarred(49, func(i int) tar.Header {
			return tar.Header{Name: fmt.Sprint(i, strings.Repeat("/d", 2000))}
		})},
		{name: "all names", lines: lines("archive list a.tar"), want: "too many long names", slow: true, restrictions: restrictions{CPUSeconds: 10}, setup: tarred(20_001, func(i int) tar.Header {
			return tar.Header{Name: fmt.Sprint(i), Typeflag: tar.TypeSymlink, Linkname: strings.Repeat("t", 4096)}
		})},
		{name: "index of profiles", setup: all(withProfiles, sparse("arch/archive/index.x07archive.json", "", 1<<40)), lines: lines("archive check"), want: "1048576"},
		{name: "depth of profiles", lines: lines("archive check"), want: "16", setup: all(withProfiles, writing("arch/archive/index.x07archive.json", func() string {
			return strings.Repeat("[", 1<<20)
		}))},

		{name: "model archive", setup: sparse("a.tar.gz", gzipped(""), 8<<30+1), lines: model, want: "max_archive_bytes"},
		{name: "model entry", setup: compressed(tar.Header{Name: "a.so", Size: 8<<30 + 1}), lines: model, want: "max_entry_bytes"},
		{name: "model entries", setup: compressed(entries(2049, file)...), lines: model, want: "max_entries"},
		{name: "model JSON", setup: compressed(tar.Header{Name: "a.json", Size: 32<<20 + 1}), lines: model, want: "max_total_json_bytes"},
		{name: "model JSON depth", setup: json(strings.Repeat("[", 65) + strings.Repeat("]", 65)), lines: model, want: "deeper than 64"},
		{name: "model JSON of one array", lines: model, want: "must be an object", slow: true, setup: func(s *sandbox) { json("[" + strings.Repeat("1,", 16_000_000) + "1]")(s) }},

		{name: "plugin program", setup: sparse("plugin", "", 512<<20+1), lines: lines("plugin install plugin"), want: "512 MiB"},
	})
}

func withLinksAndRepeats(s *sandbox) {
	s.write("odd.tar", tarOf(
		tar.Header{Name: "d/link", Typeflag: tar.TypeSymlink, Linkname: "../a"},
		tar.Header{Name: "a"}, tar.Header{Name: "b", Typeflag: tar.TypeLink, Linkname: "a"}, tar.Header{Name: "a"},
	))
}
