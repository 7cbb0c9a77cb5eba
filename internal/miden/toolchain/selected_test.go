package toolchain_test

import (
	"path/filepath"
	"testing"

	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
)

func TestWhichToolchainIsUsed(t *testing.T) {
	home, project := t.TempDir(), t.TempDir()
	t.Setenv("MIDENUP_HOME", home)
	t.Setenv("MIDENUP_TOOLCHAIN", "")
	t.Setenv("MIDEN_SYSROOT", "")
	pkgtest.WriteFiles(t, project, map[string]string{"src/main.masm": ""})
	want := func(name string) {
		t.Helper()
		if got, err := toolchain.Sysroot(filepath.Join(project, "src")); err != nil || filepath.Base(got) != name {
			t.Errorf("got %q, %v, want %s", got, err, name)
		}
	}
	want(".")
	pkgtest.WriteFiles(t, home, map[string]string{"toolchains/mainnet/lib/a": "", "toolchains/0.16.0/lib/a": "", "toolchains/testnet/lib/a": ""})
	want("mainnet")
	pkgtest.WriteFiles(t, project, map[string]string{toolchain.FileName: "\ufeff[toolchain]\r\nchannel = '0.16'\r\n"})
	want("0.16.0")
	t.Setenv("MIDENUP_TOOLCHAIN", "testnet")
	want("testnet")
	t.Setenv("MIDENUP_TOOLCHAIN", "devnet")
	want(".")
	t.Setenv("MIDEN_SYSROOT", "given")
	want("given")
}
