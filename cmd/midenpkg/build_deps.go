package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
)

func addDependencyFlags(*cobra.Command) {}

func dependencyOptions(*cobra.Command) (builder.DependencyOptions, error) {
	return builder.DependencyOptions{}, nil
}
