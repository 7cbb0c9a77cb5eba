package ingest

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/ingest/internal/profile"
	"github.com/midenpkg/midenpkg/plugins"
)

// A strictSink fails the test if the rules break their promise to a sink.
type strictSink struct {
	t        *testing.T
	isFolder map[string]bool
}

func (s strictSink) place(path string, isFolder bool) error {
	if _, taken := s.isFolder[path]; taken || !s.isFolder[parentOf(path)] || !fs.ValidPath(path) || path == "." || strings.Contains(path, `\`) {
		s.t.Fatalf("%q came after %v", path, s.isFolder)
	}
	s.isFolder[path] = isFolder
	return nil
}

func (s strictSink) mkdir(path string, _ fs.FileMode) error         { return s.place(path, true) }
func (s strictSink) write(path string, _ *Entry, _ io.Reader) error { return s.place(path, false) }

func (s strictSink) repeat(path string, _ *Entry, original string) error {
	if isFolder, exists := s.isFolder[original]; isFolder || !exists {
		s.t.Fatalf("%q is a copy of %q, which is no file", path, original)
	}
	return s.place(path, false)
}

// FuzzEntries plays a plugin that sends any entries at all. A line is a type's number, a name, ">" and a link or content.
func FuzzEntries(f *testing.F) {
	for mode := range byte(4) {
		f.Add(mode, "1d/\n0d/a>x\n3b>d/a\n2s>d\n2d/up>..\n0./e\\f\n4dev\n2t>s/a\n0t/u")
		f.Add(mode, "0x/mpk.json>{\"plugins\":[]}\n0a.so\n0b.yaml\n0../c")
	}
	f.Fuzz(func(t *testing.T, mode byte, script string) {
		options := []Options{{Format: formatTar}, {Format: formatTar}, {Format: formatZip, Profile: profile.CompatID}, {Format: FormatMPK}}[mode%4]
		options.Limits = map[string]int64{profile.MaxEntries: 200}
		j := newJob(t.Context(), opTree, Bytes("x.tar.gz", nil), options)
		j.copyLinks = mode%4 == 1
		err := j.open()
		if err != nil {
			t.Fatal(err)
		}
		r := j.rulesFor(strictSink{t, map[string]bool{"": true}})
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
			err = r.finish()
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
