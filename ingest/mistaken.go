package ingest

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/midenpkg/midenpkg/plugins/host"
)

// hintAtMistake replaces the hint of an archive that could not be read at all,
// where the likelier cause is that the user named something else.
func (j *job) hintAtMistake(issue *Issue) {
	var hint string
	switch {
	case issue.Code == codeNotFound && issue.Path == j.source.name:
		hint = mistakenName(j.source.name)
	case issue.Path == "" && (issue.Kind == KindInvalidArchive || issue.Kind == KindGzipDecompress):
		hint = cmp.Or(mistakenContent(j.head()), j.mistakenFormat())
	}
	issue.RewriteHint = cmp.Or(hint, issue.RewriteHint)
}

func mistakenName(name string) string {
	switch {
	case name == "-":
		return "an archive cannot come from a pipe; save it to a file first"
	case strings.Contains(name, "://"):
		return "midenpkg does not download archives; save it to a file first"
	}
	return ""
}

func (j *job) head() []byte {
	head := make([]byte, 64)
	if j.archive.File == nil {
		return head[:copy(head, j.archive.Data)]
	}
	n, _ := j.archive.File.ReadAt(head, 0)
	return head[:n]
}

func mistakenContent(head []byte) string {
	if len(head) == 0 {
		return "the file is empty; download or make the archive again"
	}
	const page = "the file holds a web page, as after a failed download; check the address and your login"
	text := bytes.ToLower(bytes.TrimLeft(head, "\ufeff \t\r\n"))
	for _, known := range [][2]string{
		{"<!doctype html", page}, {"<html", page}, {"<?xml", page},
		{"version https://git-lfs.", "the file is a Git LFS pointer; `git lfs pull` fetches the archive"},
		{"midenpf\x00", "the file is a .mpkg package; use `midenpkg inspect` or `midenpkg unpack`"},
		{"masp\x00", "the file is a .masp package; `midenpkg import` makes a folder of it"},
	} {
		if bytes.HasPrefix(text, []byte(known[0])) {
			return known[1]
		}
	}
	return ""
}

func (j *job) mistakenFormat() string {
	if j.options.Format == "" {
		return ""
	}
	likely, err := host.Detect(host.Source{File: j.archive.File, Data: j.archive.Data}) // unnamed, so by content alone
	switch {
	case err != nil, likely.Name == j.options.Format, j.isModel() && likely.Name == formatTGZ:
		return ""
	case j.isModel():
		return "the file looks like " + likely.Name + ", and a model archive is a gzipped tar"
	}
	return "the file looks like " + likely.Name + "; leave out --format"
}
