package main

import (
	"bytes"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

func newInitCommand() *cobra.Command {
	var options builder.InitOptions
	cmd := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Start a package folder",
		Long: `Write manifest.toml and component.wit for a library that builds at once. The default is the current folder.
No file is replaced. WIT that is there already is kept: it gives the name and version, and the packages it uses
are listed as dependencies.`,
		Example: `  midenpkg init wallet
  midenpkg init --name acme/wallet`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			result, err := builder.Init(append(args, ".")[0], options)
			if err != nil {
				return err
			}
			warnOfHiddenProject(cmd, result.Dir)
			return report(cmd, result, func(w *bytes.Buffer) {
				fmt.Fprintf(w, "started %s@%s\n", result.Name, result.Version)
				for _, file := range result.Files {
					fmt.Fprintf(w, "wrote %s\n", safetext.Line(filepath.Join(result.Dir, file)))
				}
			})
		},
	}
	cmd.Flags().StringVar(&options.Name, "name", "", "the package's `NAME`, such as wallet or acme/wallet (default: from the WIT's or the folder's)")
	addJSONFlag(cmd)
	return cmd
}
