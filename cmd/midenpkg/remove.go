package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
)

func newRemoveCommand() *cobra.Command {
	var flags editFlags
	cmd := &cobra.Command{
		Use:   "remove NAME...",
		Short: "Remove dependencies from the manifest",
		Long: `Delete dependencies from manifest.toml, keeping its comments and layout, and drop
from manifest.lock what only they needed. No registry is asked. Files in
etc/vendor stay until "midenpkg vendor" is run.`,
		Example: "  midenpkg remove demo/mathlib",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			edit, err := deps.Remove(cmd.Context(), flags.dir, args, flags.options(cmd))
			if err != nil {
				return err
			}
			return flags.report(cmd, "removed", edit)
		},
	}
	flags.add(cmd)
	return cmd
}
