package ingest_test

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var strict = ingest.Options{Strict: true}

func hardLink(name, target string) entry { return entry{Name: name, Data: target, Type: tar.TypeLink} }
func symlink(name, target string) entry {
	return entry{Name: name, Data: target, Type: tar.TypeSymlink}
}

func TestCanonicalPayloads(t *testing.T) {
	const odd, escaped = "./a<&>\"\x1f\u2028é", `./a<&>\"\u001f` + "\u2028é"
	entries := []entry{{Name: "dir/"}, file("dir/hello.txt", "hello"), {Name: odd, Mode: 0o4755}}
	ofTar := `{"entries":[{"mode":420,"path":"dir/hello.txt","size":5},{"mode":2541,"path":"` + escaped + `","size":0}]}`
	treeOfTar := `{"entries":[{"data_b64":"aGVsbG8=","mode":420,"path":"dir/hello.txt","size":5},{"data_b64":"","mode":2541,"path":"` + escaped + `","size":0}]}`
	for format, want := range map[string][3]string{
		"tar": {ofTar, treeOfTar, ofTar},
		"tgz": {ofTar, treeOfTar, ofTar},
		"zip": {
			`{"entries":[{"path":"` + escaped + `"},{"path":"dir/hello.txt"}]}`,
			`{"entries":[{"data_b64":"","path":"` + escaped + `","size":0},{"data_b64":"aGVsbG8=","path":"dir/hello.txt","size":5}]}`,
			`{"entries":[{"path":"dir/hello.txt","size":5},{"path":"` + escaped + `","size":0}]}`,
		},
	} {
		t.Run(format, func(t *testing.T) {
			archive := writers[format](entries...)
			listed, err := ingest.List(t.Context(), ingest.Bytes("", archive), ingest.Options{})
			testenv.Check(t, err)
			wantText(t, listed.JSON(), want[0])
			whole, err := ingest.Tree(t.Context(), ingest.Bytes("", archive), ingest.Options{})
			testenv.Check(t, err)
			wantText(t, whole.JSON(), want[1])
			_, written := extracted(t, archive, ingest.Options{})
			wantText(t, written.JSON(), want[2])
		})
	}
}

func TestWriteTreeAgreesWithTree(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	for _, size := range []int{10, 5 << 20} { // in memory, and spooled
		archive := archivetest.Tar(file("a", "first"), file("b", string(noise(size))), hardLink("c", "a"), file("d", "last"))
		whole, err := ingest.Tree(t.Context(), ingest.Bytes("", archive), ingest.Options{})
		testenv.Check(t, err)
		var out bytes.Buffer
		_, err = ingest.WriteTree(t.Context(), &out, ingest.Bytes("", archive), ingest.Options{})
		testenv.Check(t, err)
		wantText(t, out.Bytes(), string(whole.JSON()))
		wantText(t, whole.Entries[2].Data, "first")

		out.Reset()
		if _, err = ingest.WriteTree(t.Context(), &out, ingest.Bytes("", archive[:len(archive)-1600]), ingest.Options{}); err == nil || out.Len() > 0 {
			t.Errorf("a cut archive gave %d bytes and %v", out.Len(), err)
		}
	}
	archivetest.WantTree(t, temp, tree{})
}

func TestIssueAsJSONAndText(t *testing.T) {
	_, err := ingest.Tree(t.Context(), ingest.Bytes("", tgz(file("../\x1b[2J", ""))), ingest.Options{})
	const hint = "make the archive again from inside its top folder, with relative names"
	wantText(t, asIssue(t, err).JSON(), `{"code":103,"detail":3,`+
		`"expected_form":"a relative UTF-8 path of short, non-empty segments, without \"..\" or backslashes",`+
		`"kind":"path_policy","message":"the path has a \"..\" segment","op":"std.archive.tgz.extract_tree_v1","path":"../\u001b[2J",`+
		`"profile_id":"tgz_extract_safe_v1","rewrite_hint":"`+hint+`","schema_version":"x07.archive.issue@0.1.0"}`)
	wantText(t, []byte(diag.Text(err)), `path_policy: ../\x1b[2J: the path has a ".." segment`+"\n  hint: "+hint)
}

func TestRefusedNames(t *testing.T) {
	for name, code := range map[string]uint32{
		"\xff": 101, "/etc/x": 102, "../x": 103, "a/../b": 103, "../d/": 103, `a\b`: 104,
		strings.Repeat("a/", 2048) + "a": 105, strings.Repeat("x", 256): 106, "a//b": 107, ".": 107,
	} {
		for format, write := range writers {
			issue := refused(t, write(file("good", "1"), file(name, "")), ingest.Options{})
			if issue.Code != code || issue.Detail != code-100 || issue.Kind != "path_policy" || issue.Path != name || issue.ProfileID != format+"_extract_safe_v1" {
				t.Errorf("%s with %.20q: %.400s", format, name, issue.JSON())
			}
		}
	}
}

func TestCodes(t *testing.T) {
	good := []entry{file("a", string(noise(3000))), file("b", "two")}
	plain, packed, zip := archivetest.Tar(good...), tgz(good...), archivetest.Zip(good...)
	for name, c := range map[string]struct {
		archive      []byte
		options      ingest.Options
		code, detail uint32
	}{
		"no archive":             {plain, ingest.Options{Format: "zip"}, 1, 2},
		"tar cut":                {plain[:2000], ingest.Options{}, 1, 0},
		"tar header checksum":    {archivetest.Flip(plain, 3584), ingest.Options{}, 1, 0},
		"zip cut":                {zip[:len(zip)-30], ingest.Options{}, 1, 2},
		"zip content":            {archivetest.Flip(zip, 1000), ingest.Options{}, 4, 4},
		"gzip cut":               {packed[:1000], ingest.Options{}, 31, 1},
		"gzip header":            {archivetest.Flip(packed, 0), ingest.Options{Format: "tgz"}, 32, 2},
		"gzip stream":            {archivetest.Flip(archivetest.StoredGzip(plain), 11), ingest.Options{}, 33, 3},
		"gzip checksum":          {archivetest.Flip(packed, -5), ingest.Options{}, 34, 4},
		"tar duplicate":          {tgz(file("a", "1"), file("./a", "2")), ingest.Options{}, 5, 0},
		"zip duplicate":          {archivetest.Zip(file("a", "1"), file("a", "2")), ingest.Options{}, 5, 7},
		"zip folder twice":       {archivetest.Zip(entry{Name: "a/"}, entry{Name: "a/"}), strict, 5, 7},
		"folder after file":      {tgz(file("a", "1"), entry{Name: "a/"}), ingest.Options{}, 5, 0},
		"file after folder":      {tgz(file("a/b", "1"), file("a", "2")), ingest.Options{}, 5, 0},
		"file under file":        {tgz(file("a", "1"), file("a/b/c", "2")), ingest.Options{}, 5, 0},
		"file over link":         {tgz(symlink("a", "/etc/x"), file("a", "2")), ingest.Options{}, 5, 0},
		"hard link to nothing":   {tgz(hardLink("a", "b"), file("b", "")), ingest.Options{}, 1, 0},
		"hard link to a folder":  {tgz(file("d/a", ""), hardLink("a", "d")), ingest.Options{}, 1, 0},
		"hard link to outside":   {tgz(hardLink("a", "../in.tar.gz")), ingest.Options{}, 103, 3},
		"long link":              {tgz(symlink("a", strings.Repeat("x", 4097))), ingest.Options{}, 105, 5},
		"device denied":          {tgz(entry{Name: "d", Type: tar.TypeChar}), ingest.Options{DenyLinks: true}, 6, 0},
		"unknown profile":        {plain, ingest.Options{Profile: "tar_extract_safe_v2"}, 9001, 0},
		"other format's profile": {plain, ingest.Options{Profile: "zip_extract_safe_v1"}, 9001, 0},
		"NUL in a name":          {archivetest.Zip(file("a\x00b", "")), ingest.Options{}, 60003, 0},
		"file in the way":        {tgz(file("a", "1"), file("mine", "theirs")), ingest.Options{}, 60011, 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if issue := refused(t, c.archive, c.options); issue.Code != c.code || issue.Detail != c.detail {
				t.Errorf("extract: %s", issue.JSON())
			}
			if c.code > 60000 {
				return
			}
			_, err := ingest.List(t.Context(), ingest.Bytes("", c.archive), c.options)
			if issue := asIssue(t, err); issue.Code != c.code {
				t.Errorf("list: %s", issue.JSON())
			}
		})
	}
}

func TestUnreadableSources(t *testing.T) {
	dir := folderOf(t, tree{"notes.txt": "text"})
	for name, code := range map[string]uint32{"gone.tar": 60010, ".": 60013, "notes.txt": 1} {
		_, err := ingest.List(t.Context(), ingest.File(filepath.Join(dir, name)), ingest.Options{})
		if issue := asIssue(t, err); issue.Code != code {
			t.Errorf("%s: %s", name, issue.JSON())
		}
	}
}

func TestBadOptions(t *testing.T) {
	for _, options := range []ingest.Options{
		{Format: "rar"}, {Limits: limits{"max_entires": 1}}, {Limits: limits{"max_entries": -1}},
		{Format: "mpk", Profile: "tgz_extract_safe_v1"}, {Format: "mpk", Limits: limits{"max_file_bytes": 1}},
	} {
		if _, err := ingest.List(t.Context(), ingest.Bytes("m.tar.gz", tgz()), options); !errors.Is(err, ingest.ErrOptions) {
			t.Errorf("%+v: %v", options, err)
		}
	}
}

func TestCapsPassAtTheirValue(t *testing.T) {
	entries := []entry{{Name: "d/"}, file("d/a", string(noise(100_000))), file("b", "12345")}
	for format, write := range writers {
		archive := write(entries...)
		type limit struct {
			value int
			code  uint32
		}
		caps := map[string]limit{
			"max_entries": {2, 2}, "max_file_bytes": {100_000, 3}, "max_total_out_bytes": {100_005, 3},
			"max_archive_bytes": {len(archive), 60016}, "max_write_bytes": {100_000, 60016},
		}
		switch format {
		case "zip":
			caps["max_entries"] = limit{3, 2}
		case "tgz":
			inflated := len(archivetest.Tar(entries...))
			caps["max_inflate_out_bytes"] = limit{inflated, 22}
			caps["max_inflate_ratio_x100"] = limit{(inflated*100 + len(archive) - 1) / len(archive), 21}
		}
		for name, c := range caps {
			extracted(t, archive, ingest.Options{Strict: true, Limits: limits{name: int64(c.value)}})
			options := ingest.Options{Strict: true, Limits: limits{name: int64(c.value - 1)}}
			issue := refused(t, archive, options)
			remedy := testenv.Must(ingest.FindRemedy(t.Context(), ingest.Bytes("", archive), options, issue))
			if !maps.Equal(remedy.Limits, limits{name: int64(c.value)}) {
				t.Errorf("%s, %s: the remedy is %+v, want %d", format, name, remedy, c.value)
			}
			if issue.Code != c.code || !strings.Contains(issue.RewriteHint, "--limit "+name) {
				t.Errorf("%s, %s: %s", format, name, issue.JSON())
			}
		}
	}
}

func TestBombs(t *testing.T) {
	zeros := file("zeros", string(make([]byte, 4<<20)))
	copies, deep := []entry{file("0", string(noise(1000)))}, []entry{}
	for i := range 60 {
		copies = append(copies, hardLink(fmt.Sprint("copy", i), "0"))
		deep = append(deep, file(fmt.Sprint(i, strings.Repeat("/d", 2000)), ""))
	}
	for name, c := range map[string]struct {
		archive []byte
		limits  limits
		code    uint32
	}{
		"gzip":              {tgz(zeros), nil, 21},
		"gzip past the end": {archivetest.Gzip(append(archivetest.Tar(file("a", "")), zeros.Data...)), nil, 21},
		"zip":               {archivetest.Zip(zeros), limits{"max_total_out_bytes": 1 << 20}, 3},
		"hard links":        {archivetest.Tar(copies...), limits{"max_total_out_bytes": 50_000}, 3},
		"implied folders":   {archivetest.Tar(deep...), nil, 2},
	} {
		_, err := ingest.Verify(t.Context(), ingest.Bytes("", c.archive), ingest.Options{Strict: true, Limits: c.limits})
		if issue := asIssue(t, err); issue.Code != c.code {
			t.Errorf("%s: %.400s", name, issue.JSON())
		}
	}
	extracted(t, tgz(file("zeros", zeros.Data[:60_000])), strict) // under the floor of the ratio
	extracted(t, tgz(zeros), ingest.Options{})
	if issue := refused(t, tgz(file("zeros", string(make([]byte, 32<<20)))), ingest.Options{}); issue.Code != 21 {
		t.Errorf("beyond the lenient floor: %v", issue)
	}
}

func TestAFileTooLargeToExtractIsListed(t *testing.T) {
	for format, write := range writers {
		result, err := ingest.List(t.Context(), ingest.Bytes("", write(file("a", "12345"))), ingest.Options{Limits: limits{"max_file_bytes": 1}})
		if err != nil || result.Entries[0].Size != 5 {
			t.Errorf("%s: %v", format, err)
		}
	}
}

func TestNothingIsWrittenThroughALink(t *testing.T) {
	outside := t.TempDir()
	out, result := extracted(t, tgz(symlink("d", outside), hardLink("again", "d"), file("d/x", "x"), entry{Name: "p", Type: tar.TypeFifo}), ingest.Options{})
	archivetest.WantTree(t, out, tree{"d/": "", "d/x": "x"})
	archivetest.WantTree(t, outside, tree{})
	want := []string{"skipped d: a symlink to " + outside, "skipped again: a hard link to d", "skipped p: a FIFO"}
	if !slices.Equal(result.Notices(), want) {
		t.Errorf("notices: %q", result.Notices())
	}
}

func TestFoldersInAnyOrder(t *testing.T) {
	out, _ := extracted(t, tgz(file("a/b/c", "1"), entry{Name: "a/b/"}, file("z", "2"), entry{Name: "a/"}, entry{Name: "./a/"}, file("a/./b/d", "3")), ingest.Options{})
	archivetest.WantTree(t, out, tree{"a/": "", "a/b/": "", "a/b/c": "1", "a/b/d": "3", "z": "2"})
}

func TestCancelledExtractionLeavesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	if _, err := ingest.Extract(ctx, ingest.Bytes("", tgz(file("a", "1"))), filepath.Join(dir, "out"), ingest.Options{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
	archivetest.WantTree(t, dir, tree{})
}

func TestProjectProfilesAreInForce(t *testing.T) {
	long := folderOf(t, tree{strings.Repeat("n", 120): ""})
	for _, c := range []struct {
		from, to string
		archive  []byte
		code     uint32
	}{
		{"20000", "1", archivetest.Tar(file("a", ""), file("b", "")), 2},
		{`"max_segment_bytes": 255`, `"max_segment_bytes": 3`, archivetest.Tar(file("four", "")), 106},
		{`pax": true`, `pax": false`, tool(t, long, nil, "tar", "--format=posix", "-cf", "-", "."), 1},
		{`longname": true`, `longname": false`, tool(t, long, nil, "tar", "--format=gnu", "-cf", "-", "."), 1},
		{"max_entries", "max_entires", archivetest.Tar(file("a", "")), 9001},
	} {
		project := t.TempDir()
		testenv.Check(t, os.CopyFS(filepath.Join(project, "arch"), os.DirFS(testenv.Root(t, "examples", "archive-profiles", "arch"))))
		extracted(t, c.archive, ingest.Options{Project: project})
		path := filepath.Join(project, "arch", "archive", "profiles", "tar_extract_safe_v1.archive.json")
		text, err := os.ReadFile(path)
		testenv.Check(t, err)
		writeFile(t, path, bytes.Replace(text, []byte(c.from), []byte(c.to), 1))
		if issue := refused(t, c.archive, ingest.Options{Project: project}); issue.Code != c.code {
			t.Errorf("%s: %s", c.to, issue.JSON())
		}
	}
}

func TestWorkspaceCopiesLinksThatStayInside(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	work, err := ingest.OpenWorkspace(t.Context(), ingest.Bytes("", tgz(
		symlink("docs/readme", "../README"), symlink("chain", "site/readme"), symlink("site", "docs/"), file("README", "r"),
		symlink("docs/up", ".."), symlink("out", "../README"), symlink("absolute", "/README"), symlink("loop", "loop"),
		symlink("a/b", "../b"), symlink("b/a", "../a"),
	)), ingest.Options{})
	testenv.Check(t, err)
	archivetest.WantTree(t, work.Dir(), tree{
		"README": "r", "docs/": "", "docs/readme": "r", "site/": "", "site/readme": "r", "chain": "r",
		"a/": "", "a/b/": "", "a/b/a/": "", "b/": "", "b/a/": "", "b/a/b/": "",
	})
	if mode := testenv.Must(os.Stat(filepath.Join(work.Dir(), "site"))).Mode(); mode&0o700 != 0o700 { // which root would not notice
		t.Errorf("a copied folder has the mode %v", mode)
	}
	var skipped []string
	for _, s := range work.Skipped {
		skipped = append(skipped, s.Path)
	}
	wantText(t, []byte(strings.Join(skipped, " ")), "site/up docs/up out absolute loop a/b/a/b b/a/b/a")
	work.Close()

	// Each level doubles the one before.
	bomb := []entry{file("0/x", "x")}
	for i := range 40 {
		bomb = append(bomb, symlink(fmt.Sprint(i+1, "/l"), fmt.Sprint("../", i)), symlink(fmt.Sprint(i+1, "/r"), fmt.Sprint("../", i)))
	}
	_, err = ingest.OpenWorkspace(t.Context(), ingest.Bytes("", tgz(bomb...)), ingest.Options{Limits: limits{"max_entries": 100}})
	if issue := asIssue(t, err); issue.Kind != ingest.KindEntryLimit {
		t.Error(issue)
	}
	archivetest.WantTree(t, temp, tree{})
}
