package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

func newReindexCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reindex DIR",
		Short: "Prepare an older folder registry for a static file host",
		Long: `Write the lists of names and of signatures that a folder registry needs when it is read over https://.
publish keeps them up to date, so this is only for a folder that the first release of midenpkg published to.`,
		Example: "  midenpkg reindex public/registry",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			r, err := registry.Open(args[0], registry.Options{})
			if err != nil {
				return err
			}
			packages, err := r.Reindex(cmd.Context())
			if err != nil {
				return err
			}
			value := struct {
				Registry string `json:"registry"`
				Packages int    `json:"packages"`
			}{r.String(), packages}
			return report(cmd, value, func(w *bytes.Buffer) {
				fmt.Fprintf(w, "listed %s in %s\n", count(packages, "package"), safetext.Line(r.String()))
			})
		},
	}
	addJSONFlag(cmd)
	return cmd
}
