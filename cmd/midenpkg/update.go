package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/project"
)

func newUpdateCommand() *cobra.Command {
	var flags editFlags
	cmd := &cobra.Command{
		Use:   "update [NAME[@VERSION]]...",
		Short: "Move the lock to the newest versions that the manifest allows",
		Long: `Choose versions anew and write them to manifest.lock. Given names, only those
move, and others as far as they demand; NAME@VERSION takes that very version, even
an older one. With no names, a lock that cannot be read is replaced.
The manifest does not change, so pins stay.

A locked version never takes other bytes, and a package never moves between
etc/vendor and a registry that lacks it, unless you name it as NAME@VERSION.

In a Miden project, it moves midenpkg.lock, and then does what fetch does.`,
		Example: `  midenpkg update
  midenpkg update demo/mathlib --dry-run
  midenpkg update demo/mathlib@1.2.0`,
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := flags.options(cmd)
			if err != nil {
				return err
			}
			edit, err := forFolder(flags.dir, deps.Update, project.Update)(cmd.Context(), flags.dir, args, options)
			if err != nil {
				return err
			}
			return flags.report(cmd, "", edit)
		},
	}
	flags.add(cmd)
	addResolveFlags(cmd)
	addResolverVMFlag(cmd)
	return cmd
}
