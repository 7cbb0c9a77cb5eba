package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
)

// openSource returns the package folder that build's argument stands for, and adjusts options to suit it.
func openSource(_ *cobra.Command, source string, _ *builder.Options) (dir string, release func(), err error) {
	return source, func() {}, nil
}

// buildSource builds a folder, or an archive of one under the flags of addArchiveFlags.
func buildSource(cmd *cobra.Command, source string, options builder.Options) (*builder.Result, error) {
	reading, err := archiveOptions(cmd)
	if err != nil {
		return nil, err
	}
	if info, err := os.Stat(source); err != nil || info.IsDir() {
		return builder.Build(cmd.Context(), source, options)
	}
	result, err := builder.BuildArchive(cmd.Context(), source, reading, options)
	return result, asArchiveUsage(err)
}
