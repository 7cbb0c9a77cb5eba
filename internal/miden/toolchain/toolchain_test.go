package toolchain

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func wantTarget(t *testing.T, text, want string) {
	t.Helper()
	got, err := Resolve(text)
	if err != nil {
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	} else if got.String() != want {
		t.Errorf("%s is %s, want %s", text, got, want)
	}
}

func TestNamesWithoutMidenup(t *testing.T) {
	t.Setenv("MIDENUP_HOME", t.TempDir())
	wantTarget(t, "v0.23", "0.23.0")
	wantTarget(t, "mainnet", "0.35.0 (mainnet, by the built-in table of 2026-10-28)")
	wantTarget(t, "toolchain-0.16", "0.29.4 (toolchain-0.16, by the built-in table of 2026-10-28)")
	wantTarget(t, "toolchain-9.9", "not known to this midenpkg")
	wantTarget(t, "0.99", "not known to this midenpkg")
	if _, err := Resolve("moonnet"); !errors.Is(err, ErrSyntax) {
		t.Errorf("moonnet: %v", err)
	}
}

func TestMidenupIsAskedFirst(t *testing.T) {
	home := t.TempDir()
	t.Setenv("MIDENUP_HOME", home)
	const state = `{"state_version": "1.0.0", "installations": [
		{"channel": "0.18.0", "components": [{"name": "vm", "version": {"kind": "registry", "version": "0.36.3"}}]},
		{"channel": "0.99.0", "components": [{"name": "vm", "version": {"kind": "registry", "version": "99.0.0"}}]}]}`
	links := filepath.Join(home, "toolchains")
	if err := errors.Join(os.WriteFile(filepath.Join(home, "state.json"), []byte(state), 0o666), os.Mkdir(links, 0o777)); err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(os.Symlink("0.18.0", filepath.Join(links, "testnet")), os.Symlink("0.99.0", filepath.Join(links, "devnet"))); err != nil {
		t.Skipf("this system makes no symbolic links: %v", err)
	}
	wantTarget(t, "testnet", "0.36.3 (testnet, by the installed midenup)")
	wantTarget(t, "devnet", "devnet, by the installed midenup: Miden VM 99.0.0 is not known to this midenpkg")
	wantTarget(t, "mainnet", "0.35.0 (mainnet, by the built-in table of 2026-10-28)")
}
