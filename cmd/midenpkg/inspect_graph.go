package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/pkgfile/mastgraph"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

type graphFlags struct {
	wanted    bool
	procedure string
	maxNodes  int
}

func (g *graphFlags) add(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&g.wanted, "graph", false, "print a procedure's MAST as a Graphviz graph")
	cmd.Flags().StringVar(&g.procedure, "procedure", "", "with --graph, draw the procedure with this `NAME`, or whose digest begins so (default: the entrypoint)")
	cmd.Flags().IntVar(&g.maxNodes, "max-nodes", mastgraph.DefaultMaxNodes, "with --graph, draw at most `N` nodes")
}

func (g *graphFlags) check(cmd *cobra.Command) error {
	switch {
	case g.wanted && wantsJSON(cmd):
		return usageErrorf("--graph prints DOT, so it cannot go with --json")
	case !g.wanted && (cmd.Flags().Changed("procedure") || cmd.Flags().Changed("max-nodes")):
		return usageErrorf("--procedure and --max-nodes need --graph")
	case g.maxNodes < 1:
		return usageErrorf("--max-nodes must be at least 1")
	}
	return nil
}

func (g *graphFlags) draw(cmd *cobra.Command, path string) error {
	file, err := pkgopen.Any(path)
	if err != nil {
		return err
	}
	defer file.Close()
	forest, err := file.Forest()
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	d := file.Describe()
	top, err := mastgraph.Find(d, forest, g.procedure)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	drawing := mastgraph.Draw(d, forest, top, g.maxNodes)
	if drawing.Drawn < drawing.Total {
		warn(cmd, fmt.Sprintf("drew %d of %d nodes; raise --max-nodes, or give --procedure the digest in a dashed box", drawing.Drawn, drawing.Total))
	}
	_, err = cmd.OutOrStdout().Write(drawing.DOT)
	return err
}
