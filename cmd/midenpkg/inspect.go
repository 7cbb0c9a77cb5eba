package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg"
)

func newInspectCommand() *cobra.Command {
	var graph graphFlags
	var options midenpkg.InspectOptions
	cmd := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what a package holds",
		Long: `Show a package's metadata, the size of each section, its interface, procedure
roots, external nodes, rodata segments, dependencies and extras. FILE is a .mpkg, a
.masp or a bare forest (.mast, .masl, .masb), told by content.

"digest" identifies a .mpkg. "Miden digest" is the one by which the Miden tools know the
package, and which their pins hold. --commitments adds every hash that they make of a .masp.
If a Miden toolchain is installed, external nodes are shown by the names that it has for them.

inspect reads no bulk data, so it is as quick on a large package as on a
small one. For the same reason it does not verify: it shows what the file claims.
If a part cannot be read, the rest is shown and the exit status is 1.

--graph prints the MAST of one procedure in Graphviz's DOT language instead. A subtree
that is used twice is drawn once, and the roots of procedures have a heavy border.`,
		Example: `  midenpkg inspect wallet@1.0.0.mpkg
  midenpkg inspect --json wallet@1.0.0.mpkg | jq -r '.roots[].digest'
  midenpkg inspect --graph wallet.masp --procedure receive-asset | dot -Tsvg > mast.svg`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := graph.check(cmd); err != nil {
				return err
			}
			if graph.wanted {
				return graph.draw(cmd, args[0])
			}
			return runInspect(cmd, args[0], options)
		},
	}
	graph.add(cmd)
	cmd.Flags().BoolVar(&options.Commitments, "commitments", false, "also show the commitments of a .masp that has them, which hashes all of it")
	addSysrootFlag(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runInspect(cmd *cobra.Command, path string, options midenpkg.InspectOptions) (err error) {
	if options.Sysroot, err = sysrootFor(cmd, path); err != nil {
		return err
	}
	d, err := midenpkg.Inspect(path, options)
	if err != nil {
		return err
	}
	warn(cmd, d.AllWarnings()...)
	value := struct {
		*midenpkg.Description
		Verified bool `json:"verified"`
	}{Description: d}
	if err := report(cmd, value, func(w *bytes.Buffer) { printDescription(w, d) }); err != nil || len(d.Problems) == 0 {
		return err
	}
	return fmt.Errorf("%s: %s", path, strings.Join(d.Problems, "\n"))
}
