package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/signing"
)

func newPullCommand() *cobra.Command {
	var options midenpkg.PullOptions
	var key string
	cmd := &cobra.Command{
		Use:   "pull NAME[@REQUIREMENT]",
		Short: "Get a published package, with no project",
		Long: `Fetch a published package, verify it, and write it into a folder with its signature. A whole version, such as 1.2.0,
means that one. Otherwise it takes the newest version that meets the requirement, --key and --vm, and is not yanked.

With --masp it writes the package and all that it needs as .masp files, under names that Miden's client and compiler accept.`,
		Example: `  midenpkg pull acme/wallet --key acme.pub
  midenpkg pull acme/wallet@1.2 --masp --vm mainnet -o .miden/packages`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runPull(cmd, args[0], key, options) },
	}
	cmd.Flags().StringVarP(&options.Dir, "output", "o", "", "write into the folder `DIR` (default: here)")
	cmd.Flags().StringVar(&key, "key", "", "demand that the package is signed by `PUB`: a minisign public key, or a file that holds one")
	cmd.Flags().BoolVar(&options.MASP, "masp", false, "write .masp files of the package and its dependencies")
	addVMFlag(cmd, &options.VM, "vm", "take only what this Miden VM `RELEASE`, network or toolchain loads, such as 0.35 or mainnet")
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace a package file that has other bytes")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runPull(cmd *cobra.Command, arg, key string, options midenpkg.PullOptions) (err error) {
	var name string
	if name, options.Requirement, err = splitRequest(arg); err != nil {
		return err
	}
	if err := checkVMFlag("vm", options.VM); err != nil {
		return err
	}
	if key != "" {
		if options.Key, err = signing.LoadPublicKey(key); err != nil {
			return err
		}
	}
	if options.Registry, err = openRegistry(cmd, registry.Options{}); err != nil {
		return err
	}
	value := struct {
		Packages []midenpkg.Pulled `json:"packages"`
		Warnings []string          `json:"warnings"`
	}{Warnings: []string{}}
	options.Warn = func(warning string) {
		warn(cmd, warning)
		value.Warnings = append(value.Warnings, warning)
	}
	if value.Packages, err = midenpkg.Pull(cmd.Context(), name, options); err != nil {
		return err
	}
	return report(cmd, value, func(w *bytes.Buffer) {
		for i, p := range value.Packages {
			fmt.Fprintf(w, "pulled %s@%s to %s\n", p.Name, p.Version, safetext.Line(p.Path))
			if options.MASP {
				fmt.Fprintf(w, "Miden digest %s\n", p.MidenDigest)
			} else {
				fmt.Fprintf(w, "digest %s\n", p.Digest)
			}
			if i == 0 && options.Key != nil {
				fmt.Fprintf(w, "signed by key %s\n", options.Key.ID())
			}
		}
	})
}
