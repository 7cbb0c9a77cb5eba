// Package testenv finds what tests need from outside their package. What is
// missing skips the test with the reason, except in CI, where it fails it.
package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Root returns a path inside the checkout.
func Root(tb testing.TB, elem ...string) string {
	tb.Helper()
	dir, err := os.Getwd()
	if err != nil {
		tb.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.Join(elem...))
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			tb.Fatal("no go.mod above the working folder")
		}
		dir = parent
	}
}

// Shared returns a path in the folder of outside test data, ../shared beside the checkout.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := Root(tb, append([]string{"..", "shared"}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(tb, "the outside test data is absent: %v", err)
	}
	return path
}

// Tool returns the path of an outside program. "tar" is GNU tar, whose options the tests use.
func Tool(tb testing.TB, name string) string {
	tb.Helper()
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

// Missing ends a test that lacks something from outside.
func Missing(tb testing.TB, format string, args ...any) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf(format, args...)
	}
	tb.Skipf(format, args...)
}
