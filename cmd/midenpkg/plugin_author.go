package main

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/cmd/midenpkg/internal/scaffold"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/plugins/host"
	"github.com/midenpkg/midenpkg/plugins/plugintest"
)

func newPluginNewCommand() *cobra.Command {
	var options scaffold.Options
	cmd := &cobra.Command{
		Use:   "new FORMAT [DIR]",
		Short: "Start the Go module of a new plugin",
		Long: `Write a Go module that compiles to a working plugin for FORMAT, in DIR
(default midenpkg-plugin-FORMAT). It has a small parser to replace, a sample
archive, and its own copy of the SDK, so it needs no checkout of midenpkg.`,
		Example: `  midenpkg plugin new cpio
  midenpkg plugin new cpio ./cpio --module example.com/cpio`,
		Args: cobra.RangeArgs(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 2 {
				options.Dir = args[1]
			}
			made, err := scaffold.Create(args[0], options)
			if err != nil {
				return err
			}
			return report(cmd, made, func(w *bytes.Buffer) {
				program := made.Program
				if runtime.GOOS == "windows" {
					program += ".exe"
				}
				fmt.Fprintf(w, "created %s; in that folder, run:\n", safetext.Line(made.Dir))
				fmt.Fprintf(w, "  go build -o %s .\n  midenpkg plugin test %[1]s %s\n  midenpkg plugin install %[1]s\n", program, made.Sample)
			})
		},
	}
	cmd.Flags().StringVar(&options.Module, "module", "", "the Go module `PATH` (default midenpkg-plugin-FORMAT)")
	addJSONFlag(cmd)
	return cmd
}

func newPluginTestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "test PROGRAM|FORMAT [SAMPLE...]",
		Short: "Check that a plugin keeps to the protocol",
		Long: `Run a plugin, confined as in real use, on noise and on each SAMPLE: whole, as a
listing, cut short and with bytes altered. Samples must be sound archives.

The first argument is a built-in or installed format if there is one of that
name, and otherwise the path of a program.`,
		Example: `  midenpkg plugin test ./plugin-tarzst src.tar.zst
  midenpkg plugin test zip src.zip`,
		Args: cobra.MinimumNArgs(1),
		RunE: runPluginTest,
	}
	addJSONFlag(cmd)
	return cmd
}

func runPluginTest(cmd *cobra.Command, args []string) error {
	var options plugintest.Options
	for _, path := range args[1:] {
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		options.Samples = append(options.Samples, plugintest.Sample{Name: path, Data: data})
	}
	warnUnlessConfined(cmd)
	plugin, err := pluginArgument(cmd, args[0])
	if err != nil {
		return err
	}
	if len(options.Samples) == 0 {
		warn(cmd, "without a sample archive, only refusals are checked")
	}
	results, err := plugintest.Run(cmd.Context(), plugin, options)
	if err != nil {
		return err
	}
	return reportPluginTest(cmd, plugin, results)
}

// pluginArgument reads an argument as the name of a format, or else as the path of a program.
func pluginArgument(cmd *cobra.Command, argument string) (*host.Plugin, error) {
	_, statErr := os.Stat(argument)
	isFile := statErr == nil
	plugin, err := host.Find(argument)
	if err != nil && (isFile || strings.ContainsAny(argument, `./\`)) {
		return host.Load(cmd.Context(), argument)
	}
	if isFile {
		warn(cmd, fmt.Sprintf("testing the format %s; for the file of that name, write ./%[1]s", argument))
	}
	return plugin, err
}

func reportPluginTest(cmd *cobra.Command, plugin *host.Plugin, results []plugintest.Result) error {
	failed := 0
	for _, result := range results {
		if !result.Passed {
			failed++
		}
	}
	value := struct {
		Plugin *host.Plugin        `json:"plugin"`
		OK     bool                `json:"ok"`
		Checks []plugintest.Result `json:"checks"`
	}{plugin, failed == 0, results}
	err := report(cmd, value, func(w *bytes.Buffer) {
		for _, result := range results {
			check := result.Check
			if result.Sample != "" {
				check = safetext.Line(result.Sample) + ": " + check
			}
			if result.Passed {
				fmt.Fprintln(w, "ok  ", check)
			} else {
				fmt.Fprintf(w, "FAIL %s: %s\n", check, result.Problem)
			}
		}
		fmt.Fprintf(w, "%s passed %d of %s\n", plugin.Name, len(results)-failed, count(len(results), "check"))
	})
	if err == nil && failed > 0 {
		return errReported
	}
	return err
}
