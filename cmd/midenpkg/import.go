package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

func newImportCommand() *cobra.Command {
	var options builder.ImportOptions
	cmd := &cobra.Command{
		Use:   "import FILE.masp",
		Short: "Turn a package of the Miden compiler into a package folder",
		Long: `Verify a .masp file and write a folder that builds: a manifest, the code, and a component.wit made
from the exports, or taken from the package if it has WIT of its own.

What a .mpkg has no field for goes in etc/masp.toml and etc/masp/, from which "midenpkg export" makes a
.masp with the same digest, exports and sections. Names that had to change, and anything left out, are reported.`,
		Example: `  midenpkg import target/miden/release/counter.masp -o counter
  midenpkg build counter`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			warnings := []string{}
			options.Warn = func(warning string) {
				warn(cmd, safetext.Line(warning))
				warnings = append(warnings, warning)
			}
			result, err := builder.Import(cmd.Context(), args[0], options)
			if err != nil {
				return err
			}
			value := struct {
				*builder.ImportResult
				Warnings []string `json:"warnings"`
			}{result, warnings}
			return report(cmd, value, func(w *bytes.Buffer) { describeImport(w, result) })
		},
	}
	cmd.Flags().StringVarP(&options.Dir, "output", "o", "", "make the folder `DIR` (default: the package's name)")
	cmd.Flags().BoolVar(&options.Debug, "debug", false, "keep the debug data, for export to restore")
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace a package folder, and all that it holds, if it exists")
	cmd.Flags().StringVar(&options.WITDeps, "wit-deps", "", "copy from `DIR` the WIT packages that the package's own WIT uses")
	addJSONFlag(cmd)
	return cmd
}

func describeImport(w *bytes.Buffer, result *builder.ImportResult) {
	const mostRenames = 20
	for i, r := range result.Renames {
		if i == mostRenames {
			fmt.Fprintf(w, "renamed %d more; --json lists them all\n", len(result.Renames)-i)
			break
		}
		fmt.Fprintf(w, "renamed %s %s to %s\n", r.What, safetext.Line(r.From), r.To)
	}
	if len(result.Dependencies) > 0 {
		fmt.Fprintf(w, "needs %s to run, as etc/masp.toml records\n", safetext.Line(strings.Join(result.Dependencies, ", ")))
	}
	fmt.Fprintf(w, "imported %s@%s into %s\n", result.Name, result.Version, result.Path)
}
