package main

import (
	"github.com/spf13/cobra"
)

// addCommands adds every top-level command, under the headings and in the order of the help.
func addCommands(root *cobra.Command) {
	addGroup(root, "Make a package",
		newInitCommand(),
		newBuildCommand(),
		takesPublished(newUnpackCommand(), 1),
		newImportCommand(),
		newExportCommand(),
		newWITCommand(),
	)
	addGroup(root, "Look into a package",
		takesPublished(newInspectCommand(), 1),
		newVerifyCommand(),
		takesPublished(newCatCommand(), 1),
		takesPublished(newDiffCommand(), 2),
		newSBOMCommand(),
	)
	addGroup(root, "Manage dependencies",
		newAddCommand(),
		newRemoveCommand(),
		newUpdateCommand(),
		newOutdatedCommand(),
		newFetchCommand(),
		newTreeCommand(),
		newVendorCommand(),
		newCacheCommand(),
	)
	addGroup(root, "Sign and publish",
		newKeygenCommand(),
		newSignCommand(),
		newPublishCommand(),
		newYankCommand(),
	)
	addGroup(root, "Use registries",
		newSearchCommand(),
		newInfoCommand(),
		newPullCommand(),
		newLoginCommand(),
		newLogoutCommand(),
		newConfigCommand(),
		newReindexCommand(),
	)
	addGroup(root, "Read outside archives",
		newArchiveCommand(),
		newPluginCommand(),
	)
	root.AddCommand(releaseCommands()...)
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
	}
	root.AddCommand(commands...)
}
