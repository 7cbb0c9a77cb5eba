// Package formattest holds what the tests of the formats and the host share.
package formattest

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

// maxBytes keeps a fuzzed bomb small.
const maxBytes = 32 << 20

// An Item is an entry with its content.
type Item struct {
	plugins.Entry
	Content string
}

// A Reading is all that came of an archive.
type Reading struct {
	Items    []Item
	Inflated int64
	Warnings []string
	Err      error
}

// Through reads an archive with a plugin.
func Through(tb testing.TB, plugin *host.Plugin, source host.Source, options host.Options) (r Reading) {
	reader, err := plugin.Open(tb.Context(), source, options)
	if err != nil {
		return Reading{Err: err}
	}
	defer reader.Close()
	for room := int64(maxBytes); r.Err == nil; {
		var entry *plugins.Entry
		if entry, r.Err = reader.Next(); r.Err != nil {
			break
		}
		if room -= entry.Size; room < 0 {
			return Reading{Items: append(r.Items, Item{Entry: *entry}), Err: host.ErrInflateLimit}
		}
		var content strings.Builder
		_, r.Err = io.Copy(&content, reader)
		r.Items = append(r.Items, Item{*entry, content.String()})
	}
	if errors.Is(r.Err, io.EOF) {
		r.Err = nil
	}
	r.Inflated, r.Warnings = reader.Inflated(), reader.Warnings()
	return r
}

// Read reads an archive in this process, and demands that a listing agrees.
func Read(tb testing.TB, format plugins.Format, archive []byte) Reading {
	tb.Helper()
	return read(tb, format, archive, false)
}

// ReadLeniently is like Read. It also demands the same entries as from Read, if that accepts the archive.
func ReadLeniently(tb testing.TB, format plugins.Format, archive []byte) Reading {
	tb.Helper()
	strict, lenient := read(tb, format, archive, false), read(tb, format, archive, true)
	if strict.Err == nil && (lenient.Err != nil || !slices.Equal(strict.Items, lenient.Items)) {
		tb.Fatalf("a strict reading gave %d entries; a lenient one gave %d and %v", len(strict.Items), len(lenient.Items), lenient.Err)
	}
	return lenient
}

func read(tb testing.TB, format plugins.Format, archive []byte, lenient bool) Reading {
	tb.Helper()
	plugin, source := host.InProcess(format), host.Source{Data: archive}
	whole := Through(tb, plugin, source, host.Options{MaxInflated: maxBytes, Lenient: lenient})
	listed := Through(tb, plugin, source, host.Options{MaxInflated: maxBytes, Lenient: lenient, SkipContent: true})
	for _, err := range []error{whole.Err, listed.Err} {
		if _, isFault := errors.AsType[*plugins.Fault](err); err != nil && !isFault && !errors.Is(err, host.ErrInflateLimit) {
			tb.Fatalf("neither a fault nor a limit: %v", err)
		}
	}
	if errors.Is(whole.Err, host.ErrInflateLimit) {
		return whole
	}
	sameEntry := func(a, b Item) bool { return a.Entry == b.Entry }
	if (whole.Err == nil) != (listed.Err == nil) || whole.Err == nil && !slices.EqualFunc(whole.Items, listed.Items, sameEntry) {
		tb.Fatalf("reading gave %d entries and %v; listing gave %d and %v", len(whole.Items), whole.Err, len(listed.Items), listed.Err)
	}
	return whole
}

// Files maps the name of each file, less any "./", to its content. The archive must be sound.
func (r Reading) Files(tb testing.TB) map[string]string {
	tb.Helper()
	if r.Err != nil {
		tb.Fatal(r.Err)
	}
	files := map[string]string{}
	for _, item := range r.Items {
		if item.Type == plugins.File {
			files[strings.TrimPrefix(item.Name, "./")] = item.Content
		}
	}
	return files
}

// WantFault demands a fault of a kind whose text holds words.
func (r Reading) WantFault(tb testing.TB, kind plugins.FaultKind, words string) {
	tb.Helper()
	if fault, ok := errors.AsType[*plugins.Fault](r.Err); !ok || fault.Kind != kind || !strings.Contains(fault.Error(), words) {
		tb.Errorf("got %#v, want a fault of kind %s with %q", r.Err, kind, words)
	}
}

// Conforms demands that a plugin passes the conformance run.
func Conforms(tb testing.TB, plugin *host.Plugin, name string, sample []byte) {
	tb.Helper()
	results, err := plugintest.Run(tb.Context(), plugin, plugintest.Options{Samples: []plugintest.Sample{{Name: name, Data: sample}}})
	if err != nil {
		tb.Fatal(err)
	}
	for _, result := range results {
		if !result.Passed {
			tb.Errorf("%s: %s", result.Check, result.Problem)
		}
	}
}

// Folder writes files into a new folder.
func Folder(tb testing.TB, files map[string]string) string {
	tb.Helper()
	dir := tb.TempDir()
	pkgtest.WriteFiles(tb, dir, files)
	return dir
}

// Tool runs an outside program in dir and returns what it printed.
func Tool(tb testing.TB, dir string, input []byte, name string, args ...string) []byte {
	tb.Helper()
	var complaints bytes.Buffer
	cmd := testenv.Command(tb, name, args...)
	cmd.Dir, cmd.Stdin, cmd.Stderr = dir, bytes.NewReader(input), &complaints
	output, err := cmd.Output()
	if err != nil {
		tb.Fatalf("%s %v: %v\n%s", name, args, err, &complaints)
	}
	return output
}

// Noise returns bytes that do not compress, the same every time.
func Noise(size int) string {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data) // it never fails
	return string(data)
}

// Changed returns a copy of data with other bytes at an offset, from the end if negative.
func Changed(data []byte, at int, other string) []byte {
	data = slices.Clone(data)
	copy(data[(at+len(data))%len(data):], other)
	return data
}
