package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
)

// onGraph completes a command that resolves the folder it is given and hands the graph to work.
func onGraph(cmd *cobra.Command, work func(cmd *cobra.Command, graph *deps.Graph) error) *cobra.Command {
	dir := cmd.Flags().StringP("directory", "C", ".", "the package's folder, `DIR`, if not given as the argument")
	addDependencyFlags(cmd)
	addJSONFlag(cmd)
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && cmd.Flags().Changed("directory") {
			return usageErrorf("give the folder as the argument or with -C, not both")
		}
		graph, err := deps.Load(cmd.Context(), append(args, *dir)[0], dependencyOptions(cmd))
		if err != nil {
			return err
		}
		defer graph.Close()
		return work(cmd, graph)
	}
	return cmd
}
