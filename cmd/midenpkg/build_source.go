package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
)

// openSource returns the package folder that build's argument stands for, and adjusts options to suit it.
func openSource(_ *cobra.Command, source string, _ *builder.Options) (dir string, release func(), err error) {
	return source, func() {}, nil
}
