package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
)

func addSysrootFlag(cmd *cobra.Command) {
	cmd.Flags().String("sysroot", "", "the Miden toolchain in `DIR` has the standard packages (default: $MIDEN_SYSROOT, or midenup's)")
	_ = cmd.MarkFlagDirname("sysroot")
}

// sysrootFor returns the folder of the toolchain that applies to a file or folder, or "".
func sysrootFor(cmd *cobra.Command, path string) (string, error) {
	if given, _ := cmd.Flags().GetString("sysroot"); given != "" {
		if _, err := os.Stat(filepath.Join(given, "lib")); err != nil {
			return "", fmt.Errorf("--sysroot %s is not a Miden toolchain: it has no lib/", given)
		}
		return given, nil
	}
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		path = filepath.Dir(path)
	}
	// A toolchain only adds names and warnings, so a fault in its choice stops nothing.
	dir, err := toolchain.Sysroot(path)
	if err != nil {
		warn(cmd, "no toolchain is used: "+diag.Text(err))
	}
	return dir, nil
}
