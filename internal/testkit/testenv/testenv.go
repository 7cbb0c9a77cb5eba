// Package testenv finds what tests need from outside their package. What is
// missing skips the test with the reason, except in CI, where it fails it.
package testenv

import (
	"errors"
	"io/fs"
	"os"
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

// Shared returns a path in ../shared, the folder of other projects' test data
// beside the checkout. Without that folder the test skips, in CI too, since no
// clone comes with it. With the folder, a missing path fails the test.
func Shared(tb testing.TB, elem ...string) string {
	tb.Helper()
	folder := Root(tb, "..", "shared")
	if _, err := os.Stat(folder); errors.Is(err, fs.ErrNotExist) {
		tb.Skipf("there is no folder of outside test data at %s", folder)
	}
	path := filepath.Join(folder, filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("the outside test data is incomplete: %v", err)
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

// Slow skips a test under -short, which CI passes to its run on an emulated processor.
func Slow(tb testing.TB) {
	tb.Helper()
	if testing.Short() {
		tb.Skip("too slow for -short")
	}
}
