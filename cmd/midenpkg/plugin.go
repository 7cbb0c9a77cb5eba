package main

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/plugins/host"
)

func newPluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "Manage and write plugins for archive formats",
		Long: `A plugin is a program that parses one archive format. tar, tgz, zip and mpk are
built in. Once another is installed, "archive" and "build" read its format too.

Only installed plugins are run, never one in the current folder or on PATH.`,
		Example: `  midenpkg plugin list
  midenpkg plugin install ./plugin-tarzst
  midenpkg plugin new cpio`,
	}
	cmd.AddCommand(newPluginListCommand(), newPluginInstallCommand(), newPluginRemoveCommand(), newPluginNewCommand(), newPluginTestCommand())
	return cmd
}

func newPluginListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the archive formats, and say how plugins are confined here",
		Long:    "List the built-in and the installed formats, and say how this system confines plugins.\nNo installed plugin is run.",
		Example: "  midenpkg plugin list --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			all, warnings, err := host.List()
			if err != nil {
				return err
			}
			warn(cmd, warnings...)
			confinement := host.CurrentConfinement()
			value := struct {
				Plugins     []*host.Plugin   `json:"plugins"`
				Confinement host.Confinement `json:"confinement"`
			}{all, confinement}
			return report(cmd, value, func(w *bytes.Buffer) {
				table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "FORMAT\tVERSION\tEXTENSIONS\tSHA-256\tDESCRIPTION")
				for _, p := range all {
					fmt.Fprintf(table, "%s\t%s\t%s\t%.12s\t%s\n", p.Name, cmp.Or(p.Version, "-"),
						cmp.Or(strings.Join(p.Extensions, " "), "-"), cmp.Or(p.SHA256, "built in"), p.Description)
				}
				table.Flush()
				if confinement.Gap == "" {
					fmt.Fprintf(w, "\nPlugins are confined by %s.\n", strings.Join(confinement.Mechanisms, " and "))
				} else {
					fmt.Fprintf(w, "\nPlugins are not fully confined: %s.\n", confinement.Gap)
				}
			})
		},
	}
	addJSONFlag(cmd)
	return cmd
}

func newPluginInstallCommand() *cobra.Command {
	var options host.InstallOptions
	cmd := &cobra.Command{
		Use:   "install PROGRAM",
		Short: "Install a plugin and pin its SHA-256",
		Long: `Run PROGRAM once to ask which format it reads, then copy it into midenpkg's
configuration folder and pin its SHA-256. The pin is checked at every start.

With --sha256, a program that has another digest is not run at all.`,
		Example: `  go build ./examples/plugin-tarzst
  midenpkg plugin install plugin-tarzst`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("sha256") && options.SHA256 == "" {
				return usageErrorf("--sha256 is empty")
			}
			warnUnlessConfined(cmd)
			plugin, err := host.Install(cmd.Context(), args[0], options)
			if err != nil {
				return err
			}
			return report(cmd, plugin, func(w *bytes.Buffer) {
				fmt.Fprintf(w, "installed %s\nsha256 %s\n", strings.TrimSpace(plugin.Name+" "+plugin.Version), plugin.SHA256)
			})
		},
	}
	cmd.Flags().StringVar(&options.SHA256, "sha256", "", "the `HEX` digest that PROGRAM must have")
	cmd.Flags().BoolVar(&options.Replace, "force", false, "replace an installed plugin for the same format")
	addJSONFlag(cmd)
	return cmd
}

func newPluginRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "remove FORMAT",
		Short:   "Remove an installed plugin",
		Long:    "Remove the installed plugin for FORMAT, with its pin. The plugin is not run.",
		Example: "  midenpkg plugin remove tarzst",
		Args:    cobra.ExactArgs(1),

		ValidArgsFunction: completeFormats(false),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := host.Remove(args[0]); err != nil {
				return err
			}
			return report(cmd, map[string]string{"removed": args[0]}, func(w *bytes.Buffer) { fmt.Fprintln(w, "removed", args[0]) })
		},
	}
	addJSONFlag(cmd)
	return cmd
}

// completeFormats offers the installed formats to a shell, with or without the built-in ones.
func completeFormats(builtIn bool) cobra.CompletionFunc {
	return func(*cobra.Command, []string, string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
		all, _, _ := host.List()
		for _, p := range all {
			if builtIn || !p.BuiltIn {
				names = append(names, p.Name)
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func warnUnlessConfined(cmd *cobra.Command) {
	if gap := host.CurrentConfinement().Gap; gap != "" {
		warn(cmd, "plugins are not fully confined: "+gap)
	}
}
