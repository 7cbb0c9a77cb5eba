package main

import (
	"bytes"
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
)

func newOutdatedCommand() *cobra.Command {
	return onGraph(&cobra.Command{
		Use:   "outdated [DIR]",
		Short: "Show the dependencies that have newer versions",
		Long: `For each dependency with a newer version, show the one that is locked, the one
that "midenpkg update" would take, the newest that is published, and why that
one is not taken. Nothing in the folder changes.`,
		Example: "  midenpkg outdated\n  midenpkg outdated --json",
	}, loadGraph, runOutdated)
}

func runOutdated(cmd *cobra.Command, graph *deps.Graph) error {
	list, err := graph.Outdated(cmd.Context())
	if err != nil {
		return err
	}
	warn(cmd, graph.Warnings...)
	value := struct {
		Packages []deps.Outdated `json:"packages"`
		Warnings []string        `json:"warnings"`
	}{append([]deps.Outdated{}, list...), append([]string{}, graph.Warnings...)}
	return report(cmd, value, func(w *bytes.Buffer) {
		if len(list) == 0 {
			fmt.Fprintln(w, "every dependency is at its newest version")
			return
		}
		table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "NAME\tLOCKED\tALLOWED\tNEWEST\tWHY NOT THE NEWEST")
		for _, p := range list {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", p.Name, p.Locked, cmp.Or(p.Allowed, "-"), p.Newest, cmp.Or(p.Reason, "-"))
		}
		_ = table.Flush() // a buffer cannot fail
	})
}
