package host_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/plugins"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/internal/confine"
	"github.com/midenpkg/midenpkg/plugins/internal/formattest"
	"github.com/midenpkg/midenpkg/plugins/internal/protocol"
)

// roles are other jobs that this binary can do, by the name it is started under.
var roles = map[string]func(){
	"midenpkg-plugin-mute":    forever,
	"midenpkg-plugin-quitter": func() { fmt.Fprintln(os.Stderr, "no \x1b[2Jlicence"); os.Exit(3) },
	"midenpkg-plugin-future":  func() { fmt.Println("1|2|pipe|inherited|grpc"); forever() },
	"midenpkg-plugin-dialler": func() { fmt.Println("1|1|unix|midenpkg-test-no-such-socket|grpc"); forever() },
	"midenpkg-plugin-deaf":    func() { fmt.Println("1|1|pipe|inherited|grpc"); forever() },
}

func TestMain(m *testing.M) {
	if role := roles[os.Args[0]]; role != nil {
		role()
		return
	}
	if os.Getenv(protocol.CookieVariable) != "" {
		plugins.Serve(rogue{})
	}
	dir, err := os.MkdirTemp("", "home")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	os.Setenv(home.Variable, dir)
	m.Run()
}

func forever() { time.Sleep(time.Minute) }

// rogue does what its archive says: the name of a deed, a newline, and the deed's argument.
type rogue struct{}

func (rogue) Info() plugins.Info {
	return plugins.Info{Name: "rogue", Version: "6.6", Extensions: []string{".rogue", ".rogue.zip"}, Magic: []plugins.Magic{{Bytes: []byte("greet\n")}, {Bytes: []byte("PK\x03\x04\x14")}}}
}

func (rogue) Read(_ context.Context, archive *plugins.Archive, out *plugins.Writer) error {
	text, _ := io.ReadAll(archive)
	deed, argument, _ := strings.Cut(string(text), "\n")
	return deeds[deed](out, argument)
}

func addText(out *plugins.Writer, name, text string) error {
	return out.Add(plugins.Entry{Name: name, Size: int64(len(text))}, strings.NewReader(text))
}

func inherited(index int) uintptr {
	number, _ := strconv.Atoi(strings.Split(os.Getenv(protocol.FilesVariable), ",")[index])
	return uintptr(number)
}

var rawFrames = sync.OnceValue(func() *os.File { return os.NewFile(inherited(protocol.FramesFile), "frames") })

func endlessly(step func() error) error {
	for {
		if err := step(); err != nil {
			return err
		}
	}
}

var deeds = map[string]func(out *plugins.Writer, argument string) error{
	"greet": func(out *plugins.Writer, name string) error {
		fmt.Println("chatter does no harm")
		return addText(out, name, strings.Join(os.Environ(), "\n"))
	},
	"panic": func(*plugins.Writer, string) error { panic("oops") },
	"traceback": func(_ *plugins.Writer, count string) error {
		lines, _ := strconv.Atoi(count)
		fmt.Fprint(os.Stderr, "Traceback\n", strings.Repeat("in a frame\n", lines), "the cause\n")
		os.Exit(1)
		return nil
	},
	"exit": func(*plugins.Writer, string) error { os.Exit(0); return nil },
	"hang": func(*plugins.Writer, string) error { forever(); return nil },
	"raw": func(_ *plugins.Writer, frames string) error {
		_, _ = rawFrames().WriteString(frames)
		forever()
		return nil
	},
	"trickle": func(*plugins.Writer, string) error {
		return endlessly(func() error {
			_, err := rawFrames().WriteString("\x01\x00\x00\x00\x00")
			time.Sleep(100 * time.Millisecond)
			return err
		})
	},
	"shout": func(_ *plugins.Writer, stream string) error {
		file := map[string]*os.File{"out": os.Stdout, "err": os.Stderr}[stream]
		return endlessly(func() error { _, err := file.Write(bytes.Repeat([]byte("A"), 1<<16)); return err })
	},
	"multiply": func(out *plugins.Writer, _ string) error {
		return endlessly(func() error { return out.Add(plugins.Entry{Name: "d", Type: plugins.Directory}, nil) })
	},
	"unmetered": func(out *plugins.Writer, _ string) error {
		return endlessly(func() error { return addText(out, "a", strings.Repeat("x", 1<<16)) })
	},
	"withhold": func(out *plugins.Writer, _ string) error { return out.Add(plugins.Entry{Name: "a", Size: 5}, nil) },
}

var ownDigest = sync.OnceValue(func() string {
	program, _ := os.Open(self())
	defer program.Close()
	digest, _ := confine.Digest(program)
	return digest
})

func self() string {
	path, _ := os.Executable()
	return path
}

// asPlugin runs this binary as a pinned plugin.
func asPlugin(name string) *host.Plugin {
	return &host.Plugin{Info: plugins.Info{Name: name}, Path: self(), SHA256: ownDigest()}
}

func do(t *testing.T, deed string, options host.Options) formattest.Reading {
	return formattest.Through(t, asPlugin("rogue"), host.Source{Data: []byte(deed)}, options)
}

// wantPluginError takes "…" in words for anything, such as the race detector's remarks.
func wantPluginError(t *testing.T, err error, words string) {
	t.Helper()
	for part := range strings.SplitSeq(words, "…") {
		if _, ok := errors.AsType[*host.PluginError](err); !ok || !strings.Contains(diag.Text(err), part) || len(err.Error()) > 4096 {
			t.Errorf("got %.500v, want a plugin error with %q", err, part)
		}
	}
}
