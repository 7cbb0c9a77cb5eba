package main

import (
	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/deps/registry"
)

// addResolveFlags gives a command the flags that say where packages come from.
func addResolveFlags(cmd *cobra.Command) {
	addRegistryFlags(cmd)
	cmd.Flags().Bool("offline", false, "make no request; use only the cache, etc/vendor and folder registries")
	cmd.Flags().Bool("strict", false, "fail if a dependency is found nowhere")
}

// addDependencyFlags adds --locked to those, for a command that need not change the lock.
func addDependencyFlags(cmd *cobra.Command) {
	addResolveFlags(cmd)
	cmd.Flags().Bool("locked", false, "fail if "+deps.LockName+" is not up to date; implies --strict")
}

// dependencyOptions reads those flags for a command that works on inputs, whose config files then count.
func dependencyOptions(cmd *cobra.Command, inputs []string) deps.Options {
	options := deps.Options{BuildPath: builder.BuildPath}
	options.Strict, _ = cmd.Flags().GetBool("strict")
	options.Locked, _ = cmd.Flags().GetBool("locked")
	offline, _ := cmd.Flags().GetBool("offline")
	options.OpenRegistry = func() (*registry.Registry, error) {
		return openRegistry(cmd, registry.Options{Offline: offline}, inputs...)
	}
	return options
}
