package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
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
etc/vendor and a registry that lacks it, unless you name it as NAME@VERSION.`,
		Example: `  midenpkg update
  midenpkg update demo/mathlib --dry-run
  midenpkg update demo/mathlib@1.2.0`,
		RunE: func(cmd *cobra.Command, args []string) error {
			edit, err := deps.Update(cmd.Context(), flags.dir, args, flags.options(cmd))
			if err != nil {
				return err
			}
			return flags.report(cmd, "", edit)
		},
	}
	flags.add(cmd)
	addResolveFlags(cmd)
	return cmd
}
