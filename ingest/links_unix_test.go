//go:build unix

package ingest_test

import (
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest"
	"github.com/midenpkg/midenpkg/ingest/internal/archivetest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

var seeds = flag.Uint64("seeds", 60, "how many sequences of random archives to extract")

var keepLinks = ingest.Options{Links: ingest.KeepLinks}

// linksIn maps each symbolic link under dir to its target.
func linksIn(t *testing.T, dir string) tree {
	links := tree{}
	testenv.Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type() == fs.ModeSymlink {
			links[path[len(dir)+1:]], err = os.Readlink(path)
		}
		return err
	}))
	return links
}

func TestKeptLinksStayInside(t *testing.T) {
	kept := tree{
		"lib/libx.so": "libx.so.1", "early": "lib/libx.so", "deep": "lib/sub", "lib/top": "..", "lib/sub/up": "../libx.so.1",
		"back": "deep/../libx.so.1", "dangling": "other/package", "again": "early",
	}
	refusedFor := tree{
		"absolute": "/etc/passwd", "out": "../x", "through": "lib/top/../x", "via": "out/y",
		"lib/unsure": "missing/../x", "file": "lib/libx.so.1/../../x", "loop": "loop", "empty": "",
	}
	var entries []entry
	for name, target := range kept {
		entries = append(entries, symlink(name, target))
	}
	for name, target := range refusedFor {
		entries = append(entries, symlink(name, target))
	}
	entries = append(entries, file("lib/libx.so.1", "so"))
	for format, write := range writers {
		archive := write(entries...)
		out, result := extracted(t, archive, keepLinks)
		if got := linksIn(t, out); !maps.Equal(got, kept) || len(result.Links) != len(kept) || len(result.Skipped) != len(refusedFor) {
			t.Errorf("%s: made %v, and skipped %v", format, got, result.Skipped)
		}
		wantText(t, testenv.Must(os.ReadFile(filepath.Join(out, "back"))), "so")
		testenv.Must(ingest.Extract(t.Context(), ingest.Bytes("", archive), out, keepLinks)) // again, which changes nothing
		for _, other := range []entry{symlink("early", "lib"), symlink("lib/libx.so.1", "../copy"), file("early", "so")} {
			_, err := ingest.Extract(t.Context(), ingest.Bytes("", write(file("copy", "so"), other)), out, keepLinks)
			if issue := asIssue(t, err); issue.Code != 60011 {
				t.Errorf("%s over what is there: %v", other.Name, issue)
			}
		}
	}
}

func TestLinksAreJudgedWithWhatTheTargetHolds(t *testing.T) {
	out := folderOf(t, tree{"mine/deep/": ""})
	for name, target := range map[string]string{"away": t.TempDir(), "here": ".", "short": "mine/deep"} {
		testenv.Check(t, os.Symlink(target, filepath.Join(out, name)))
	}
	archive := tgz(symlink("a", "away/x"), symlink("b", "here/.."), symlink("c", "short/../.."), symlink("d", "mine/../mine"))
	result := testenv.Must(ingest.Extract(t.Context(), ingest.Bytes("", archive), out, keepLinks))
	wantText(t, fmt.Append(nil, result.Links), "[{c short/../..} {d mine/../mine}]")
}

// randomEntries uses so few names that links, folders and repeats meet in every order.
func randomEntries(random *rand.Rand, outside string) (entries []entry) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range 1 + random.IntN(7) {
		name := pick("a", "a", "a", "b", "d/a", "a/b")
		if random.IntN(2) == 0 { // so that not every archive clashes with the one before
			name = fmt.Sprint(pick("", "", "d/"), random.Uint32())
		}
		if random.IntN(25) == 0 {
			name = pick("a/..", "..", "", "a/", `..\a`, "../outside") + "/" + name
		}
		switch random.IntN(16) {
		case 0, 1, 2:
			entries = append(entries, file(name, "x"))
		case 3, 4:
			entries = append(entries, entry{Name: name + "/"})
		case 5:
			entries = append(entries, symlink(name, outside))
		case 6:
			if len(entries) > 0 {
				entries = append(entries, hardLink(name, entries[random.IntN(len(entries))].Name))
			}
		default:
			// A link that leads up, and one that goes on from it, can each look harmless.
			target := pick(".", ".", ".", "..", "b", "a/..", "a/..", "a/../outside", "d/a/..", "../a/..")
			entries = append(entries, symlink(name, target))
		}
	}
	return entries
}

// TestNothingLeavesTheTarget extracts random archives over one another, and asks the system where each link leads.
func TestNothingLeavesTheTarget(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 0))
			before := tree{"outside/": "", "outside/a": "secret", "a/": "", "b/": "", "out/": ""}
			work := folderOf(t, before)
			out := filepath.Join(work, "out")
			var history []string
			for range 5 {
				entries := randomEntries(random, filepath.Join(work, "outside"))
				options := ingest.Options{Compat: random.IntN(4) > 0, NoLimits: random.IntN(2) == 0, Links: []ingest.LinkMode{1, 1, 1, 2, 0}[random.IntN(5)]}
				history = append(history, fmt.Sprintf("%v with %+v", entries, options))
				inside := archivetest.Snapshot(t, out)
				if _, err := ingest.Extract(t.Context(), ingest.Bytes("x.tar", archivetest.Tar(entries...)), out, options); err != nil {
					if issue := asIssue(t, err); issue.Kind == ingest.KindFSError && !strings.Contains(issue.Message, "there already") {
						t.Errorf("%v\n%s", issue, history)
					}
					archivetest.WantTree(t, out, inside)
				}
				wantConfined(t, out, history)
			}
			testenv.Check(t, os.RemoveAll(out))
			delete(before, "out/")
			archivetest.WantTree(t, work, before)
		})
	}
}

func wantConfined(t *testing.T, out string, history []string) {
	root := testenv.Must(os.OpenRoot(out))
	defer root.Close()
	for link := range linksIn(t, out) {
		if _, err := root.Stat(link); err != nil && strings.Contains(err.Error(), "escapes") {
			t.Errorf("%v\n%s", err, history)
		}
	}
	for name, content := range archivetest.Snapshot(t, out) {
		if content == "secret" {
			t.Errorf("%s is a copy of a file outside\n%s", name, history)
		}
	}
}
