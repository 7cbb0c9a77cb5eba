//go:build manual

package main

import (
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/manpage"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// releaseCommands returns the commands that only tools/release builds.
func releaseCommands() []*cobra.Command {
	return []*cobra.Command{{
		Use:    "manual DIR DATE",
		Hidden: true,
		Args:   cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			date, err := time.Parse(time.DateOnly, args[1])
			if err != nil {
				return err
			}
			for name, page := range manpage.Pages(cmd.Root(), date) {
				if err := atomicfs.WriteFile(filepath.Join(args[0], name), page, 0o666); err != nil {
					return err
				}
			}
			return nil
		},
	}}
}
