package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/home"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
)

// onTerminal runs a command with a pseudo-terminal as its standard output, and returns what that shows.
func onTerminal(t *testing.T, args ...string) string {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	check(err)
	defer screen.Close()
	check(unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetUint32(int(screen.Fd()), unix.TIOCGPTN)
	check(err)
	terminal, err := os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	check(err)

	shown := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(screen) // ends with EIO once the terminal is closed
		shown <- text
	}()
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(terminal)
	_, err = execute(t.Context(), root)
	check(terminal.Close())
	check(err)
	return string(<-shown)
}

func TestTerminalGetsNoControlCodes(t *testing.T) {
	dir := t.TempDir()
	t.Setenv(home.Variable, filepath.Join(dir, "home"))
	pkgtest.WriteFiles(t, dir, map[string]string{
		"manifest.toml": "[package]\nname = 'sample'\nversion = '1.0.0'\n[lib]\n",
		"component.wit": "package demo:sample;\n/// left\u200fright\nworld main {}\n",
		"etc/notes":     "plain\n\x1b[2J\xff",
	})
	built, err := builder.Build(t.Context(), dir, builder.Options{Output: dir})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := onTerminal(t, "cat", built.Path, "etc/notes"), "plain\r\n"+`\x1b[2J\xff`; got != want {
		t.Errorf("cat shows %q, want %q", got, want)
	}
	if got := onTerminal(t, "wit", "print", built.Path); !strings.Contains(got, `left\u200fright`) {
		t.Errorf("wit print shows %q", got)
	}
}

func TestATerminalGetsColourUnlessItIsTurnedOff(t *testing.T) {
	for _, c := range []struct {
		noColor, term, flag string
		want                bool
	}{
		{"", "xterm", "auto", true},
		{"1", "xterm", "auto", false},
		{"", "dumb", "auto", false},
		{"", "xterm", "never", false},
		{"1", "xterm", "always", true},
	} {
		t.Setenv("NO_COLOR", c.noColor)
		t.Setenv("TERM", c.term)
		if got := strings.Contains(onTerminal(t, "--help", "--color", c.flag), "\x1b[1mUsage:\x1b[0m"); got != c.want {
			t.Errorf("%+v: colour is %t", c, got)
		}
	}
}
