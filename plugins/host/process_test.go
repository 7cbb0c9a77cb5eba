package host_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
)

func archivesOf(t testing.TB, files map[string]string) map[string][]byte {
	tree := os.DirFS(formattest.Folder(t, files))
	var plain, packed, zipped bytes.Buffer
	tw, zw := tar.NewWriter(&plain), zip.NewWriter(&zipped)
	gw, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	err := errors.Join(tw.AddFS(tree), tw.Close(), zw.AddFS(tree), zw.Close())
	_, _ = gw.Write(plain.Bytes())
	if err := errors.Join(err, gw.Close()); err != nil {
		t.Fatal(err)
	}
	return map[string][]byte{"tar": plain.Bytes(), "tgz": packed.Bytes(), "mpk": packed.Bytes(), "zip": zipped.Bytes()}
}

func find(t testing.TB, name string) *host.Plugin {
	t.Helper()
	plugin, err := host.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return plugin
}

func fileOf(t testing.TB, data []byte) *os.File {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "archive"))
	if err == nil {
		_, err = file.Write(data) // leaves the position at the end
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { file.Close() })
	return file
}

func TestBuiltInFormatsCarryEntriesFarOverFourMegabytes(t *testing.T) {
	files := map[string]string{"a/small": "text", "big": strings.Repeat(formattest.Noise(1000), 12_000), "z": ""}
	for format, archive := range archivesOf(t, files) {
		for _, source := range []host.Source{{Data: archive}, {File: fileOf(t, archive)}} {
			if r := formattest.Through(t, find(t, format), source, host.Options{}); !maps.Equal(r.Files(t), files) {
				t.Errorf("%s: %d entries", format, len(r.Items))
			}
		}
	}
}

func TestUnreadContentIsSkippedAndCloseEndsAReading(t *testing.T) {
	for format, archive := range archivesOf(t, map[string]string{"a": formattest.Noise(300_000), "b": "second", "c": strings.Repeat("c", 4<<20)}) {
		reader, err := find(t, format).Open(t.Context(), host.Source{Data: archive}, host.Options{})
		if err != nil {
			t.Fatal(err)
		}
		_, _ = reader.Next()
		_, _ = reader.Read(make([]byte, 10))
		_, _ = reader.Next()
		if content, err := io.ReadAll(reader); string(content) != "second" {
			t.Errorf("%s: got %.20q, %v", format, content, err)
		}
		reader.Close()
		if _, err := reader.Next(); !errors.Is(err, fs.ErrClosed) {
			t.Errorf("%s: after Close: %v", format, err)
		}
	}
}

func TestAnyTemporaryFolderWillDoAndStaysEmpty(t *testing.T) {
	source := host.Source{File: fileOf(t, archivesOf(t, map[string]string{"a": "text"})["tar"])}
	long := filepath.Join(t.TempDir(), strings.Repeat(strings.Repeat("d", 200)+"/", 4))
	if err := os.MkdirAll(long, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{long, filepath.Join(long, "missing")} {
		t.Setenv("TMPDIR", dir)
		reader, err := find(t, "tar").Open(t.Context(), source, host.Options{})
		if err != nil {
			t.Fatal(err)
		}
		_, err = reader.Next()
		if left, _ := os.ReadDir(long); err != nil || len(left) > 0 {
			t.Errorf("%v; while the plugin runs the folder holds %v", err, left)
		}
		reader.Close()
	}
}

func TestEnvironmentIsMinimal(t *testing.T) {
	t.Setenv("SECRET", "x")
	for variable := range strings.Lines(do(t, "greet\nenv", host.Options{}).Files(t)["env"]) {
		name, _, _ := strings.Cut(variable, "=")
		if !slices.Contains([]string{"MIDENPKG_PLUGIN", "MIDENPKG_PLUGIN_FILES", "PLUGIN_PROTOCOL_VERSIONS", "GOMAXPROCS", "SYSTEMROOT"}, name) {
			t.Errorf("the plugin sees %s", name)
		}
	}
}

const end = "\x06\x08\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"

func TestMisbehaviourGetsAClearError(t *testing.T) {
	for name, c := range map[string]struct{ plugin, deed, words string }{
		"exit at the start":  {"quitter", "", "plugin quitter crashed (exit status 3); it printed:…\n  | no \\x1b[2Jlicence"},
		"no handshake":       {"mute", "", "plugin mute hangs: it made no headway for 500ms"},
		"no gRPC":            {"deaf", "", "hangs"},
		"newer protocol":     {"future", "", "Plugin version: 2"},
		"an address to dial": {"dialler", "", "instead of the inherited pipes"},
		"panic":              {"rogue", "panic", "crashed (exit status 2); it printed:…\n  | panic: oops"},
		"short traceback":    {"rogue", "traceback\n1", "  | Traceback\n  | in a frame\n  | the cause"},
		"long traceback":     {"rogue", "traceback\n30", "  | Traceback…frame\n  [the middle is left out]\n  | in…  | the cause"},
		"huge traceback":     {"rogue", "traceback\n3000", "  | Traceback…frame\n  [the middle is left out]\n  | in…  | the cause"},
		"exit midway":        {"rogue", "exit", "exited early and hung up before the end of the archive"},
		"hang":               {"rogue", "hang", "hangs"},
		"trickle":            {"rogue", "trickle", "hangs"},
		"no verdict":         {"rogue", "raw\n" + end, "hangs"},
		"flood on stdout":    {"rogue", "shout\nout", "floods its output: it printed more than 4 MiB"},
		"flood on stderr":    {"rogue", "shout\nerr", "floods its output"},
		"rubbish":            {"rogue", "raw\nrubbish", "sent an invalid frame"},
		"too little content": {"rogue", "withhold", `plugin rogue stated 5 bytes for "a" but sent 0`},
		"too much content":   {"rogue", "raw\n\x01\x02\x00\x00\x00\x20\x01\x02\x02\x00\x00\x00xy", `stated 1 bytes for "" but sent more`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var options host.Options
			if strings.Contains(c.words, "hangs") {
				options.Timeout = 500 * time.Millisecond
			}
			wantPluginError(t, formattest.Through(t, asPlugin(c.plugin), host.Source{Data: []byte(c.deed)}, options).Err, c.words)
		})
	}
}

func TestFloodsEndAtTheLimits(t *testing.T) {
	if r := do(t, "multiply", host.Options{MaxEntries: 1000}); !errors.Is(r.Err, host.ErrEntryLimit) || len(r.Items) != 1000 {
		t.Errorf("%d entries, %v", len(r.Items), r.Err)
	}
	if r := do(t, "unmetered", host.Options{MaxInflated: 1 << 20}); !errors.Is(r.Err, host.ErrInflateLimit) || len(r.Items) > 16 {
		t.Errorf("%d entries, %v", len(r.Items), r.Err)
	}
}

func TestCancellingEndsAWait(t *testing.T) {
	for _, name := range []string{"mute", "rogue"} {
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		reader, err := asPlugin(name).Open(ctx, host.Source{Data: []byte("hang")}, host.Options{})
		if err == nil {
			_, err = reader.Next()
			reader.Close()
		}
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func BenchmarkStart(b *testing.B) {
	plugin := find(b, "tar")
	for b.Loop() {
		if r := formattest.Through(b, plugin, host.Source{}, host.Options{}); r.Err != nil {
			b.Fatal(r.Err)
		}
	}
}
