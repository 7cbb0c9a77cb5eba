package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
)

func newYankCommand() *cobra.Command {
	var yank registry.Yank
	var undo bool
	cmd := &cobra.Command{
		Use:   "yank NAME@VERSION",
		Short: "Hide a published version from new resolutions",
		Long: `Hide a published version from new resolutions. Nothing is deleted: builds that have locked the version
go on working, and the version cannot be published again with other bytes.`,
		Example: `  midenpkg yank acme/wallet@1.2.0 --reason "it miscounts fees"
  midenpkg yank acme/wallet@1.2.0 --undo`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !undo {
				return runYank(cmd, args[0], &yank)
			}
			if yank.Reason != "" {
				return usageErrorf("--undo takes no --reason")
			}
			return runYank(cmd, args[0], nil)
		},
	}
	cmd.Flags().StringVar(&yank.Reason, "reason", "", "say why, in `TEXT` that the version's users are shown")
	cmd.Flags().BoolVar(&undo, "undo", false, "offer the version again")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runYank(cmd *cobra.Command, arg string, yank *registry.Yank) error {
	name, version, err := splitRequest(arg)
	if err != nil {
		return err
	}
	if manifest.CheckVersion(version) != nil {
		return usageErrorf("name one whole version, as in %s@1.2.0", name)
	}
	r, err := openRegistry(cmd, registry.Options{})
	if err != nil {
		return err
	}
	location, changed, err := r.SetYank(cmd.Context(), name, version, yank)
	if err != nil {
		return err
	}
	value := struct {
		Name     string         `json:"name"`
		Version  string         `json:"version"`
		Registry string         `json:"registry"`
		Yanked   *registry.Yank `json:"yanked"`
		Changed  bool           `json:"changed"`
	}{name, version, location, yank, changed}
	return report(cmd, value, func(w *bytes.Buffer) {
		var format string
		switch {
		case yank != nil && changed:
			format = "yanked %s in %s\n"
		case yank != nil:
			format = "%s is yanked in %s already\n"
		case changed:
			format = "restored %s in %s\n"
		default:
			format = "%s is not yanked in %s\n"
		}
		fmt.Fprintf(w, format, arg, safetext.Line(location))
	})
}
