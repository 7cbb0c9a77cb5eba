package main

import (
	"bytes"
	"cmp"
	"os"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/home"
)

const builtIn = "built in"

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "config [DIR]",
		Short: "Show the registry settings in force, and where each comes from",
		Long: `Show the settings that count in a folder: those of flags, of the environment, of your own config.toml, and of
the nearest ` + registry.ProjectConfigName + ` in the folder or above it. The default is the current folder.`,
		Example: "  midenpkg config",
		Args:    cobra.MaximumNArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return runConfig(cmd, append(args, ".")[0]) },
	}
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runConfig(cmd *cobra.Command, dir string) error {
	if _, err := os.ReadDir(dir); err != nil {
		return err
	}
	config, err := registry.LoadConfig(dir)
	if err != nil {
		return err
	}
	var options registry.Options
	if err := readConnectionOptions(cmd, &options); err != nil {
		return err
	}
	location := registryLocation(cmd)
	r, err := config.Open(location, options) // which refuses a location that holds a password
	if err != nil {
		return err
	}
	source := func(flag, variable string) string {
		if cmd.Flags().Changed(flag) {
			return "--" + flag
		}
		return cmp.Or(onlyIf(os.Getenv(variable) != "", "$"+variable), builtIn)
	}
	const defaultKey = "default-registry"
	settings := config.Settings()
	if location != "" || len(settings) == 0 || settings[0].Key != defaultKey {
		settings = slices.DeleteFunc(settings, func(s registry.Setting) bool { return s.Key == defaultKey })
		settings = slices.Insert(settings, 0, registry.Setting{Key: defaultKey, Value: cmp.Or(location, r.String()), Source: source("registry", registryVariable)})
	}
	userFile, _ := home.Config("config.toml")
	settings = append(settings,
		registry.Setting{Key: "plain-http", Value: strconv.FormatBool(options.PlainHTTP), Source: source("plain-http", plainHTTPVariable)},
		registry.Setting{Key: "timeout", Value: cmp.Or(options.Timeout, registry.DefaultTimeout).String(), Source: source("", timeoutVariable)},
		registry.Setting{Key: "user-config", Value: userFile, Source: source("", home.Variable)})
	value := struct {
		Settings []registry.Setting `json:"settings"`
	}{settings}
	return report(cmd, value, func(w *bytes.Buffer) {
		var rows [][]string
		for _, s := range settings {
			rows = append(rows, []string{s.Key, s.Value, "(" + s.Source + ")"})
		}
		printRows(w, "", rows)
	})
}
