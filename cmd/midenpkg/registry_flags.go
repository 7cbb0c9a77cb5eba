package main

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps/registry"
)

const (
	registryVariable  = "MIDENPKG_REGISTRY"
	plainHTTPVariable = "MIDENPKG_PLAIN_HTTP"
	timeoutVariable   = "MIDENPKG_REGISTRY_TIMEOUT"
)

// addRegistryFlags gives a command --registry and --plain-http, which openRegistry obeys.
func addRegistryFlags(cmd *cobra.Command) {
	cmd.Flags().String("registry", "", "the registry, `DIR|oci://HOST/PREFIX` (default: $"+registryVariable+", else a folder of your own)")
	cmd.Flags().Bool("plain-http", false, "reach the registry without TLS (or set $"+plainHTTPVariable+"=1)")
}

// openRegistry opens the registry that the flags or the environment name, and
// makes no request. The caller sets only Offline and AllowMissing in options.
func openRegistry(cmd *cobra.Command, options registry.Options) (*registry.Registry, error) {
	var err error
	options.PlainHTTP, _ = cmd.Flags().GetBool("plain-http")
	if text := os.Getenv(plainHTTPVariable); text != "" && !cmd.Flags().Changed("plain-http") {
		if options.PlainHTTP, err = strconv.ParseBool(text); err != nil {
			return nil, fmt.Errorf("%s is %q; want 1 or 0", plainHTTPVariable, text)
		}
	}
	if text := os.Getenv(timeoutVariable); text != "" {
		if options.Timeout, err = time.ParseDuration(text); err != nil || options.Timeout <= 0 {
			return nil, fmt.Errorf("%s is %q; want a time such as 90s or 5m", timeoutVariable, text)
		}
	}
	location, _ := cmd.Flags().GetString("registry")
	return registry.Open(cmp.Or(location, os.Getenv(registryVariable)), options)
}
