package main

import (
	"bytes"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/project"
)

func newFetchCommand() *cobra.Command {
	return onGraph(&cobra.Command{
		Use:   "fetch [DIR]",
		Short: "Download the dependencies into the cache",
		Long: `Resolve the dependencies of a package folder, download and verify those that
the cache lacks, and write manifest.lock. After that a build makes no request,
except for a dependency that was found nowhere, which cannot be locked.

In a Miden project, the lock is midenpkg.lock. Each package is also written as
.midenpkg/deps/NAME.masp and pinned in [dependencies], so that the compiler
builds with no flag. A file there that was altered is replaced.`,
		Example: "  midenpkg fetch --locked && midenpkg build --locked --offline",
	}, fetchGraph, runFetch)
}

func fetchGraph(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error) {
	return forFolder(dir, deps.Fetch, project.Fetch)(ctx, dir, opts)
}

func runFetch(cmd *cobra.Command, graph *deps.Graph) error {
	value := struct {
		Packages []treePackage `json:"packages"`
		lockReport
	}{newTreeReport(graph).Packages, newLockReport(cmd, graph.Changes, graph.Warnings)}
	return report(cmd, value, func(w *bytes.Buffer) {
		value.printChanges(w)
		fmt.Fprintf(w, "%s at hand\n", count(len(value.Packages), "package"))
	})
}
