package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/project"
)

func newRemoveCommand() *cobra.Command {
	var flags editFlags
	cmd := &cobra.Command{
		Use:   "remove NAME...",
		Short: "Remove dependencies from the manifest",
		Long: `Delete dependencies from manifest.toml, keeping its comments and layout, and drop
from manifest.lock what only they needed. No registry is asked. Files in
etc/vendor stay until "midenpkg vendor" is run.

In a Miden project, it deletes the requirement from miden-project.toml, and
then does what fetch does.`,
		Example: "  midenpkg remove demo/mathlib",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options(cmd)
			if err != nil {
				return err
			}
			edit, err := forFolder(flags.dir, deps.Remove, project.Remove)(cmd.Context(), flags.dir, args, options)
			if err != nil {
				return err
			}
			return flags.report(cmd, "removed", edit)
		},
	}
	flags.add(cmd)
	addResolveFlags(cmd)
	addResolverVMFlag(cmd)
	return cmd
}
