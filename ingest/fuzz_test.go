package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest/internal/codepage"
	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/plugins"
)

// A strictSink fails the test if the rules break their promise to a sink.
type strictSink struct {
	t        *testing.T
	isFolder map[string]bool
	links    map[string]string
}

func (s strictSink) place(path string, isFolder bool) error {
	if _, taken := s.isFolder[path]; taken || !s.isFolder[parentOf(path)] || !fs.ValidPath(path) || path == "." {
		s.t.Fatalf("%q came after %v", path, s.isFolder)
	}
	s.isFolder[path] = isFolder
	return nil
}

func (s strictSink) placeBeforeLinks(path string, isFolder bool) error {
	if len(s.links) > 0 {
		s.t.Fatalf("%q came after the links %v", path, s.links)
	}
	return s.place(path, isFolder)
}

func (s strictSink) mkdir(path string, _ fs.FileMode) error { return s.placeBeforeLinks(path, true) }
func (s strictSink) write(path string, _ *Entry, _ io.Reader) error {
	return s.placeBeforeLinks(path, false)
}
func (s strictSink) lookUp(string) (bool, string) { return false, "" }

func (s strictSink) repeat(path string, _ *Entry, original string) error {
	if isFolder, exists := s.isFolder[original]; isFolder || !exists {
		s.t.Fatalf("%q is a copy of %q, which is no file", path, original)
	}
	return s.placeBeforeLinks(path, false)
}

func (s strictSink) remove(path string) error {
	if _, exists := s.isFolder[path]; !exists || path == "" {
		s.t.Fatalf("%q is removed from %v", path, s.isFolder)
	}
	for other := range s.isFolder {
		if strings.HasPrefix(other, path+"/") {
			s.t.Fatalf("%q is removed, though it holds %q", path, other)
		}
	}
	delete(s.isFolder, path)
	return nil
}

func (s strictSink) symlink(path, target string) error {
	s.links[path] = target
	return s.place(path, false)
}

// checkLinks follows each link as if every missing name were a folder.
func (s strictSink) checkLinks() {
	for link := range s.links {
		at, rest := "", strings.Split(link, "/")
		for hops := 0; len(rest) > 0; {
			name := rest[0]
			rest = rest[1:]
			next := path.Join(at, name)
			target, isLink := s.links[next]
			if next == ".." || strings.HasPrefix(target, "/") || hops > 100 {
				s.t.Fatalf("%q leads outside or nowhere, among %v", link, s.links)
			}
			if isLink {
				rest, hops = append(strings.Split(target, "/"), rest...), hops+1
			} else {
				at = next
			}
		}
	}
}

// FuzzEntries plays a plugin that sends any entries at all. A line is a type's number, a name, ">" and a link or content.
func FuzzEntries(f *testing.F) {
	for mode := range byte(96) {
		f.Add(mode, "1d/\n0d/a>x\n3b>d/a\n2s>d\n2d/up>..\n2v>d/up/..\n0./e\\f\n4dev\n2t>s/a\n0t/u")
		f.Add(mode, "0a>1\n3a>a\n3b>a\n0a>2\n2b>a\n1b/\n0b\n3a/x>a\n0/a//c\n0\x95\\")
		f.Add(mode, "0x/mpk.json>{\"plugins\":[]}\n0a.so\n0b.yaml\n0../c")
	}
	f.Fuzz(func(t *testing.T, mode byte, script string) {
		options := []Options{{Format: formatTar}, {Format: formatZip}, {Format: formatZip, Profile: profile.CompatID}, {Format: FormatMPK}}[mode%4]
		options.Limits = map[string]int64{profile.MaxEntries: 200}
		if options.Format != FormatMPK {
			options.Compat, options.Details, options.Links = mode&4 != 0, mode&8 != 0, LinkMode(mode>>5%3)
			options.Encoding = map[bool]string{true: "shift_jis"}[mode&16 != 0]
		}
		j := newJob(t.Context(), opTree, Bytes("x.tar.gz", nil), options)
		j.guessedEncoding = codepage.Lookup("cp437") // there is no archive to guess from
		err := j.open()
		if err != nil {
			t.Fatal(err)
		}
		out := strictSink{t, map[string]bool{"": true}, map[string]string{}}
		r := j.rulesFor(out)
		for line := range strings.SplitSeq(script, "\n") {
			if line == "" || err != nil {
				break
			}
			name, rest, _ := strings.Cut(line[1:], ">")
			entry := plugins.Entry{Type: plugins.Type(line[0] & 7), Name: name, Link: rest}
			if entry.Type == plugins.File {
				entry.Size, entry.Link = int64(len(rest)), ""
			}
			err = r.add(&entry, strings.NewReader(rest))
		}
		if err == nil {
			err = r.finish(0)
		}
		if err == nil {
			out.checkLinks()
		}
		result, err := j.outcome(err)
		var text []byte
		if issue, ok := errors.AsType[*Issue](err); ok {
			text = issue.JSON()
		} else {
			text = result.JSON()
		}
		var compact bytes.Buffer
		if err := json.Compact(&compact, text); err != nil || !bytes.Equal(compact.Bytes(), text) {
			t.Fatalf("not canonical (%v): %s", err, text)
		}
	})
}
