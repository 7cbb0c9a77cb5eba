package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Tool returns the path of an outside program. "tar" is GNU tar, whose options the tests use.
// Ask for each tool in the smallest test or subtest that needs it, so that no other skips.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	if name == "env" {
		tb.Fatal("env would hide which tool the test needs; set Env on the result of testenv.Command")
	}
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(tb, "%s is not installed", name)
	}
	if name == "tar" {
		if version, _ := exec.Command(path, "--version").Output(); !bytes.Contains(version, []byte("GNU tar")) {
			Missing(tb, "%s is not GNU tar", path)
		}
	}
	return path
}

// Command prepares a run of a [Tool] that reads file names as UTF-8. For GNU
// tar it also asks for the compressor that the arguments make tar start.
func Command(tb testing.TB, name string, args ...string) *exec.Cmd {
	tb.Helper()
	cmd := exec.Command(Tool(tb, name), args...)
	cmd.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	if name == "tar" {
		for _, compressor := range tarCompressors {
			if slices.ContainsFunc(args, compressor.isChosenBy) {
				Tool(tb, compressor.name)
			}
		}
	}
	return cmd
}

// A compressor is a program that GNU tar starts, with what makes it do so.
type compressor struct{ name, letter, extension string }

var tarCompressors = []compressor{
	{"gzip", "z", "gz"},
	{"bzip2", "j", "bz2"},
	{"xz", "J", "xz"},
	{"zstd", "", "zst"},
}

func (c compressor) isChosenBy(arg string) bool {
	switch {
	case strings.HasPrefix(arg, "--"):
		return arg == "--"+c.name
	case strings.HasPrefix(arg, "-"):
		return strings.ContainsAny(arg, c.letter)
	}
	return strings.HasSuffix(arg, "."+c.extension) || strings.HasSuffix(arg, ".t"+c.extension)
}
