package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/ingest"
)

func newArchiveCheckCommand() *cobra.Command {
	var options ingest.CheckOptions
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Validate the project's archive profiles and their lock",
		Long: `Validate arch/archive/index.x07archive.json and the profiles it lists, check that each
operation in ops_allowed exists, and compare the files with arch/contracts.lock.json.
The lock holds digests of canonical JSON, so reformatting a file does not disturb it.`,
		Example: "  midenpkg archive check\n  midenpkg archive check --write-lock",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			found, err := ingest.Check(ingest.FindProject("."), options)
			if err != nil {
				return err
			}
			for _, finding := range found.Findings {
				if finding.IsWarning() {
					warn(cmd, finding.String())
				} else {
					printMessage(cmd, "error", finding.String())
				}
			}
			err = report(cmd, found, func(w *bytes.Buffer) {
				if found.LockWritten {
					fmt.Fprintf(w, "locked %s\n", count(len(found.Profiles), "profile"))
				} else if found.OK {
					fmt.Fprintf(w, "checked %s\n", count(len(found.Profiles), "profile"))
				}
			})
			if err == nil && !found.OK {
				return errReported
			}
			return err
		},
	}
	cmd.Flags().BoolVar(&options.WriteLock, "write-lock", false, "record the files in the lock instead of comparing them with it")
	addJSONFlag(cmd)
	return cmd
}
