package main

import (
	"slices"

	"github.com/spf13/cobra"
)

// commands lists every top-level command, grouped by task.
func commands() []*cobra.Command {
	return slices.Concat([]*cobra.Command{
		// Make a package.
		newInitCommand(),
		newBuildCommand(),
		newUnpackCommand(),
		newImportCommand(),
		newExportCommand(),
		newWITCommand(),

		// Look into one.
		newInspectCommand(),
		newVerifyCommand(),
		newCatCommand(),
		newDiffCommand(),
		newSBOMCommand(),

		// Depend on others.
		newAddCommand(),
		newRemoveCommand(),
		newUpdateCommand(),
		newFetchCommand(),
		newTreeCommand(),
		newVendorCommand(),
		newCacheCommand(),

		// Sign and publish.
		newKeygenCommand(),
		newSignCommand(),
		newPublishCommand(),

		// Read outside archives.
		newArchiveCommand(),
		newPluginCommand(),
	}, releaseCommands())
}
