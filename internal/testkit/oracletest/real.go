package oracletest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
)

// RealFile returns the path of a file written by someone else's Miden build.
// Such files are not ours to commit: MIDENPKG_REAL_FILES names their folder.
func RealFile(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("MIDENPKG_REAL_FILES")
	if dir == "" {
		testenv.Missing(tb, "MIDENPKG_REAL_FILES does not name the folder of real Miden files")
	}
	return filepath.Join(dir, name)
}

// RealFiles returns the paths of the real files whose names match pattern.
// A name begins with the formats inside, as in masp4-mast3-counter-account.masp.
func RealFiles(tb testing.TB, pattern string) []string {
	tb.Helper()
	paths, err := filepath.Glob(RealFile(tb, pattern))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("no real file matches %s", pattern)
	}
	return paths
}
