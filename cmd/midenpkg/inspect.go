package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/describe"
)

func init() { register(newInspectCommand) }

func newInspectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what a package holds",
		Long: `Show a package's metadata, the size of each section, its interface, procedure
roots, external nodes, rodata segments, dependencies and extras.

inspect reads no rodata and no extras, so it is as quick on a large package as on a
small one. For the same reason it does not verify: it shows what the file claims.
If a part cannot be read, the rest is shown and the exit status is 1.`,
		Example: `  midenpkg inspect wallet@1.0.0.mpkg
  midenpkg inspect --json wallet@1.0.0.mpkg | jq -r '.roots[].digest'`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			file, err := openAnyFile(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			d := file.Describe()
			value := struct {
				*describe.Description
				Verified bool `json:"verified"`
			}{Description: d}
			if err := report(cmd, value, func(w *bytes.Buffer) { printDescription(w, d) }); err != nil || len(d.Problems) == 0 {
				return err
			}
			return fmt.Errorf("%s: %s", args[0], strings.Join(d.Problems, "\n"))
		},
	}
	addJSONFlag(cmd)
	return cmd
}
