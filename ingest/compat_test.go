package ingest_test

import (
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/archivev1"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var compat = ingest.Options{Compat: true}

func TestWhatIsHarmlessPassesUnlessAContractApplies(t *testing.T) {
	zip, a := archivetest.Zip(file("a", "1")), file("a", "1")
	for name, c := range map[string]struct {
		format  archivev1.Format
		archive []byte
		code    uint32
	}{
		"link to itself":    {"tgz", tgz(a, hardLink("a", "a")), 5},
		"hard link again":   {"tgz", tgz(a, hardLink("b", "a"), hardLink("b", "a"), hardLink("a", "b")), 5},
		"symlink again":     {"tgz", tgz(a, symlink("s", "a"), symlink("s", "a"), hardLink("s", "s")), 5},
		"zip folder twice":  {"zip", archivetest.Zip(entry{Name: "d/"}, a, entry{Name: "d/"}), 5},
		"bytes after a zip": {"zip", append(slices.Clone(zip), "junk"...), 1},
		"bytes before":      {"zip", append([]byte("#!/bin/sh\n"), zip...), 1},
		"bytes after gzip":  {"tgz", append(tgz(a), '\n'), 32},
		"second end block":  {"tar", archivetest.Flip(archivetest.Tar(a), -100), 1},
		"zeros":             {"tgz", tgz(a, file("z", string(make([]byte, 1<<20)))), 21},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if out, _ := extracted(t, c.archive, ingest.Options{Format: string(c.format)}); archivetest.Snapshot(t, out)["a"] != "1" {
				t.Error("a is missing")
			}
			named := ingest.Options{Format: string(c.format), Profile: string(c.format) + "_extract_safe_v1"}
			issue := refused(t, c.archive, named)
			var module archivev1.Module
			if listed, whole := module.List(t.Context(), c.format, c.archive), module.ExtractTree(t.Context(), c.format, c.archive); issue.Code != c.code ||
				listed.ErrorCode() != c.code || whole.ErrorCode() != c.code {
				t.Errorf("the codes are %d, %d and %d, want %d", issue.Code, listed.ErrorCode(), whole.ErrorCode(), c.code)
			}
			remedy := testenv.Must(ingest.FindRemedy(t.Context(), ingest.Bytes("", c.archive), named, issue))
			named.Compat, named.Limits = remedy.Compat, remedy.Limits
			extracted(t, c.archive, named)
		})
	}
	if issue := refused(t, append(modelWith(), '\n'), asModel); issue.Kind != ingest.KindInvalidArchive {
		t.Error(issue)
	}
}

func TestTheLastOfARepeatedNameWins(t *testing.T) {
	large := string(noise(600_000))
	for name, c := range map[string]struct {
		entries []entry
		want    tree
	}{
		"file":             {[]entry{file("a", large), file("b", "b"), file("./a", "2"), file("a", "3")}, tree{"a": "3", "b": "b"}},
		"under hard links": {[]entry{file("a", "1"), hardLink("b", "a"), file("a", "2"), hardLink("c", "a")}, tree{"a": "2", "b": "1", "c": "2"}},
		"by a hard link":   {[]entry{file("a", "1"), file("b", "2"), hardLink("a", "b")}, tree{"a": "2", "b": "2"}},
		"by a folder":      {[]entry{file("a", "1"), {Name: "a/"}, file("b", "2"), file("b/c/d", "3")}, tree{"a/": "", "b/": "", "b/c/": "", "b/c/d": "3"}},
		"an empty folder":  {[]entry{{Name: "a/"}, file("a", "1")}, tree{"a": "1"}},
		"by a symlink":     {[]entry{file("a", "1"), symlink("a", "/etc/x"), symlink("b", "/etc/x"), file("b", "2")}, tree{"b": "2"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			archive := tgz(c.entries...)
			if issue := refused(t, archive, ingest.Options{}); issue.Code != 5 || !strings.Contains(issue.RewriteHint, "--compat") {
				t.Errorf("%s", issue.JSON())
			}
			out, result := extracted(t, archive, compat)
			archivetest.WantTree(t, out, c.want)
			if !strings.Contains(fmt.Sprint(result.Skipped), "a later entry replaces") {
				t.Errorf("skipped %v", result.Skipped)
			}
			for _, e := range testenv.Must(ingest.Tree(t.Context(), ingest.Bytes("", archive), compat)).Entries {
				if c.want[e.Path] != string(e.Data) {
					t.Errorf("in memory, %s holds %.20q", e.Path, e.Data)
				}
			}
		})
	}
	for _, archive := range [][]byte{tgz(file("a/b", "1"), file("a", "2")), tgz(file("../a", "")), tgz(file("a/../../b", "")), archivetest.Zip(file(`..\a`, ""))} {
		if issue := refused(t, archive, ingest.Options{Compat: true, NoLimits: true}); strings.Contains(issue.RewriteHint, "--") {
			t.Errorf("%v has the hint %s", issue, issue.RewriteHint)
		}
	}
}

func TestIrregularNames(t *testing.T) {
	entries := []entry{file("p//a", "1"), file("/abs", "2"), file("p/../b", "3"), file(`u\x2d`, "4"), file(`end\`, "")}
	common := tree{"p/": "", "p/a": "1", "abs": "2", "b": "3"}
	for format, write := range writers {
		out, result := extracted(t, write(entries...), compat)
		want := tree{`u\x2d`: "4", `end\`: ""}
		if format == "zip" || runtime.GOOS == "windows" {
			want = tree{"u/": "", "u/x2d": "4", "end/": ""}
		}
		for name, content := range common {
			want[name] = content
		}
		archivetest.WantTree(t, out, want)
		wantText(t, []byte(strings.Join(result.Warnings, "\n")), `absolute names, such as "/abs", lose their leading slash`)
	}
}

const gbkName, sjisName = "\xcb\xb5\xc3\xf7\xce\xc4\xbc\xfe.txt", "\x88\xea\x97\x97\x95\\"

func TestEncodings(t *testing.T) {
	for format, write := range writers {
		archive := write(file(sjisName, ""), file("d/"+sjisName+".txt", "x"))
		want := tree{"一覧表": "", "d/": "", "d/一覧表.txt": "x"}
		out, result := extracted(t, archive, ingest.Options{Encoding: "cp932"})
		archivetest.WantTree(t, out, want)
		wantText(t, []byte(strings.Join(result.Warnings, "")), "")

		out, result = extracted(t, archive, compat)
		archivetest.WantTree(t, out, want)
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], `read as shift_jis, as in "一覧表"; that is a guess`) {
			t.Errorf("%s: %q", format, result.Warnings)
		}
		if issue := refused(t, write(file("caf\xe9", "")), ingest.Options{Encoding: "gbk"}); issue.Code != 101 || !strings.Contains(issue.Message, "gbk") {
			t.Error(issue)
		}
	}
	// A name that the archive declares to be UTF-8 stays, and a link's target is decoded too.
	out, _ := extracted(t, archivetest.Zip(file("é", "1"), file(gbkName, "2"), symlink("l", gbkName)), ingest.Options{Encoding: "gbk", Links: ingest.CopyLinks})
	archivetest.WantTree(t, out, tree{"é": "1", "说明文件.txt": "2", "l": "2"})

	_, result := extracted(t, archivetest.Zip(file(gbkName, "")), ingest.Options{Profile: "zip_extract_compat_v1"})
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "--encoding") {
		t.Errorf("the profile's cp437 is not announced: %q", result.Warnings)
	}
}

func TestFindRemedy(t *testing.T) {
	few := ingest.Options{Limits: limits{"max_entries": 1, "max_file_bytes": 1, "max_total_out_bytes": 100}}
	huge := archivetest.Zip(file("a", "12"))
	huge[strings.Index(string(huge), "PK\x01\x02")+27] = 0xf0 // the size's top byte
	for name, c := range map[string]struct {
		archive  []byte
		options  ingest.Options
		want     *ingest.Remedy
		obstacle uint32
	}{
		"all at once": {
			archivetest.Zip(file(gbkName, ""), file("a", "12"), file("a", "123"), symlink("l", "a")), few,
			&ingest.Remedy{Compat: true, Encoding: "gbk", SampleName: "说明文件.txt", Limits: limits{"max_entries": 3, "max_file_bytes": 3}, SkippedSymlinks: 1}, 0,
		},
		"copies count":      {tgz(file("a", "1"), symlink("b", "a")), ingest.Options{Links: ingest.CopyLinks, Limits: few.Limits}, &ingest.Remedy{Limits: limits{"max_entries": 2}}, 0},
		"too large to read": {huge, ingest.Options{}, &ingest.Remedy{NoLimits: true}, 0},
		"no flag helps":     {tgz(file("../a", "")), ingest.Options{}, nil, 0},
		"damage":            {tgz(file("a", ""))[:40], strict, nil, 0},
		"another obstacle":  {tgz(file("a", "12"), file("../b", "")), few, nil, 103},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got, err := ingest.FindRemedy(t.Context(), ingest.Bytes("", c.archive), c.options, refused(t, c.archive, c.options))
			if !reflect.DeepEqual(got, c.want) || c.obstacle == 0 && err != nil || c.obstacle != 0 && asIssue(t, err).Code != c.obstacle {
				t.Errorf("got %+v and %v, want %+v", got, err, c.want)
			}
		})
	}
}

func TestNoticesAreBounded(t *testing.T) {
	var entries []entry
	for i := range 500 {
		entries = append(entries, symlink(fmt.Sprint(i), "x"))
	}
	result := testenv.Must(ingest.List(t.Context(), ingest.Bytes("", tgz(entries...)), ingest.Options{Details: true}))
	notices := result.Notices()
	if len(notices) != 21 || !strings.HasPrefix(notices[20], "skipped 480 more") || result.SkippedSymlinks != 500 || strings.Count(string(result.JSON()), `"reason"`) != 500 {
		t.Errorf("%d notices, the last being %q", len(notices), notices[len(notices)-1])
	}
}
