package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

const (
	registryVariable  = "MIDENPKG_REGISTRY"
	plainHTTPVariable = "MIDENPKG_PLAIN_HTTP"
	timeoutVariable   = "MIDENPKG_REGISTRY_TIMEOUT"
)

// addRegistryFlags gives a command --registry and --plain-http, which openRegistry obeys.
func addRegistryFlags(cmd *cobra.Command) {
	cmd.Flags().String("registry", "", "the default `REGISTRY`: a folder, oci://HOST/PREFIX, https://HOST/PATH or a configured name (or set $"+registryVariable+")")
	addPlainHTTPFlag(cmd)
}

func addPlainHTTPFlag(cmd *cobra.Command) {
	cmd.Flags().Bool("plain-http", false, "reach the registry without TLS (or set $"+plainHTTPVariable+"=1)")
}

// openRegistry opens the registries that the flags, the environment and the config
// files name, and makes no request. The caller sets only Offline and AllowMissing in options.
// The config files are those of the folders among inputs, or else of the working folder.
func openRegistry(cmd *cobra.Command, options registry.Options, inputs ...string) (*registry.Registry, error) {
	config, err := loadConfig(inputs)
	if err != nil {
		return nil, err
	}
	if err := readConnectionOptions(cmd, &options); err != nil {
		return nil, err
	}
	options.WriteToDefault = cmd.Flags().Changed("registry")
	return config.Open(registryLocation(cmd), options)
}

// registryLocation returns the default registry of the flag or the environment, or "".
func registryLocation(cmd *cobra.Command) string {
	location, _ := cmd.Flags().GetString("registry")
	return cmp.Or(location, os.Getenv(registryVariable))
}

func readConnectionOptions(cmd *cobra.Command, options *registry.Options) (err error) {
	options.PlainHTTP, _ = cmd.Flags().GetBool("plain-http")
	if text := os.Getenv(plainHTTPVariable); text != "" && !cmd.Flags().Changed("plain-http") {
		if options.PlainHTTP, err = strconv.ParseBool(text); err != nil {
			return fmt.Errorf("%s is %q; want 1 or 0", plainHTTPVariable, text)
		}
	}
	if text := os.Getenv(timeoutVariable); text != "" {
		if options.Timeout, err = time.ParseDuration(text); err != nil || options.Timeout <= 0 {
			return fmt.Errorf("%s is %q; want a time such as 90s or 5m", timeoutVariable, text)
		}
	}
	return nil
}

// loadConfig reads the config files of the folders among inputs. They must
// agree, or the keys of one would go unheeded.
func loadConfig(inputs []string) (config *registry.Config, _ error) {
	folders := slices.DeleteFunc(slices.Clone(inputs), func(path string) bool { return !isFolder(path) })
	if len(folders) == 0 {
		folders = []string{"."}
	}
	for _, dir := range folders {
		loaded, err := registry.LoadConfig(dir)
		if err != nil {
			return nil, err
		}
		if config != nil && !slices.Equal(config.Settings(), loaded.Settings()) {
			return nil, diag.WithHint(fmt.Errorf("%s and %s have different %s files", folders[0], dir, registry.ProjectConfigName), "run the command for each of them")
		}
		config = loaded
	}
	return config, nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}
