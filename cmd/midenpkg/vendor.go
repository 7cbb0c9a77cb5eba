package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/project"
)

func newVendorCommand() *cobra.Command {
	options := deps.VendorOptions{WriteLock: true}
	cmd := &cobra.Command{
		Use:   "vendor [DIR]",
		Short: "Copy the vendored dependencies into etc/vendor",
		Long: `Copy each dependency that has "vendored = true", and all that it needs, into
etc/vendor, so that the folder builds with no registry and no cache. A package
there that is no longer needed is removed if the registry has it, and otherwise
kept and named. Other files are left alone.`,
		Example: `  midenpkg add demo/mathlib --vendored
  midenpkg vendor`,
	}
	cmd.Flags().BoolVar(&options.Force, "force", false, "also remove or replace packages that cannot be fetched again")
	return onGraph(cmd, loadForVendor, func(cmd *cobra.Command, graph *deps.Graph) error {
		files, err := graph.Vendor(cmd.Context(), options)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(files, func(f deps.VendorFile) bool { return f.Action == deps.VendorKept }) {
			graph.Warnings = append(graph.Warnings, "--force removes the packages that are kept")
		}
		value := struct {
			Files []deps.VendorFile `json:"files"`
			lockReport
		}{append([]deps.VendorFile{}, files...), newLockReport(cmd, graph.Changes, graph.Warnings)}
		return report(cmd, value, func(w *bytes.Buffer) {
			value.printChanges(w)
			for _, file := range files {
				fmt.Fprintln(w, file.Action, safetext.Line(file.Path))
			}
			if len(files) == 0 {
				fmt.Fprintln(w, `nothing to vendor: no dependency has "vendored = true"`)
			}
		})
	})
}

func loadForVendor(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error) {
	if project.Is(dir) {
		return nil, diag.WithHint(fmt.Errorf("%s is a Miden project, which vendors nothing", dir), "`midenpkg fetch` puts its packages under .midenpkg/deps")
	}
	return deps.Load(ctx, dir, opts)
}
