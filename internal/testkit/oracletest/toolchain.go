package oracletest

import (
	"os"
	"path/filepath"
	"testing"
)

// toolchainPath returns something that tools/oracle/toolchain made.
func toolchainPath(tb testing.TB, elem ...string) string {
	tb.Helper()
	path := filepath.Join(buildDir(tb), "toolchain", filepath.Join(elem...))
	if _, err := os.Stat(path); err != nil {
		tb.Fatalf("%v\nbuild it with: tools/oracle/toolchain", err)
	}
	return path
}

// Tool returns the path of "midenc" or "miden-client".
func Tool(tb testing.TB, name string) string {
	tb.Helper()
	return toolchainPath(tb, "bin", name)
}

// Sysroot returns a folder whose lib/ has the standard packages that midenc was built with.
func Sysroot(tb testing.TB) string {
	tb.Helper()
	return toolchainPath(tb, "sysroot")
}

// BuiltPackages returns the real packages that were assembled while the
// compiler ([VM35]) or the client ([VM36]) was built.
func (vm VM) BuiltPackages(tb testing.TB) []string {
	tb.Helper()
	paths, err := filepath.Glob(filepath.Join(toolchainPath(tb, "packages", "vm"+string(vm)), "*.masp"))
	if err != nil || len(paths) == 0 {
		tb.Fatalf("tools/oracle/toolchain left no packages of VM %s", vm)
	}
	return paths
}
