package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
)

func newFetchCommand() *cobra.Command {
	return onGraph(&cobra.Command{
		Use:   "fetch [DIR]",
		Short: "Download the dependencies into the cache",
		Long: `Resolve the dependencies of a package folder, download and verify those that
the cache lacks, and write manifest.lock. After that a build makes no request,
except for a dependency that was found nowhere, which cannot be locked.`,
		Example: "  midenpkg fetch --locked && midenpkg build --locked --offline",
	}, runFetch)
}

func runFetch(cmd *cobra.Command, graph *deps.Graph) error {
	if err := graph.Fetch(cmd.Context()); err != nil {
		return err
	}
	if err := graph.WriteLock(); err != nil {
		return err
	}
	value := struct {
		Packages []treePackage `json:"packages"`
		lockReport
	}{newTreeReport(graph).Packages, newLockReport(cmd, graph.Changes, graph.Warnings)}
	return report(cmd, value, func(w *bytes.Buffer) {
		value.printChanges(w)
		fmt.Fprintf(w, "%s at hand\n", count(len(value.Packages), "package"))
	})
}
