package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/miden/release"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
)

func addVMFlag(cmd *cobra.Command, value *string, name, usage string) {
	cmd.Flags().StringVar(value, name, "", usage)
	var names []string
	for _, network := range release.Networks() {
		names = append(names, network.Name)
	}
	for _, row := range slices.Backward(release.Rows()) {
		names = append(names, row.Last)
	}
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp|cobra.ShellCompDirectiveKeepOrder))
}

// checkVMFlag calls a text that names no release wrong usage. A release that is
// merely unknown is left to the command, as a failed check.
func checkVMFlag(name, value string) error {
	if _, err := toolchain.Resolve(value); value != "" && errors.Is(err, toolchain.ErrSyntax) {
		return usageErrorf("--%s: %w", name, err)
	}
	return nil
}

// releasesText writes "Miden VM 0.30 to 0.35 (mainnet, testnet, devnet)".
func releasesText(releases string, networks []string) string {
	switch {
	case releases == "":
		return "no known Miden VM"
	case len(networks) == 0:
		return "Miden VM " + releases
	}
	return fmt.Sprintf("Miden VM %s (%s as of %s)", releases, strings.Join(networks, ", "), release.NamesDate)
}
