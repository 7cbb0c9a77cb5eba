//go:build manual

package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
)

// Only tools/release builds this command, so that no Markdown renderer is linked into the product.
func init() {
	register(func() *cobra.Command {
		return &cobra.Command{
			Use:    "manual DIR",
			Hidden: true,
			Args:   cobra.ExactArgs(1),
			RunE: func(cmd *cobra.Command, args []string) error {
				cmd.Root().DisableAutoGenTag = true
				// The date comes from SOURCE_DATE_EPOCH.
				return doc.GenManTree(cmd.Root(), &doc.GenManHeader{Source: "midenpkg " + currentVersion(), Manual: "midenpkg manual"}, args[0])
			},
		}
	})
}
