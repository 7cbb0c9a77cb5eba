package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project"
	"github.com/midenpkg/midenpkg/signing"
)

type addFlags struct {
	editFlags
	path, key               string
	pin, vendored, provided bool
}

func newAddCommand() *cobra.Command {
	var flags addFlags
	cmd := &cobra.Command{
		Use:   "add [NAME[@REQUIREMENT]|FILE]...",
		Short: "Add dependencies to the manifest, or change them",
		Long: `Write dependencies to manifest.toml, keeping its comments and layout, and bring
manifest.lock up to date. With no requirement, the newest version is taken, or
the one already locked. For a dependency that is there already, only what you
name changes. If one is found nowhere or conflicts with others, no file changes.

An .mpkg or .masp FILE becomes a dependency by path.

In a Miden project, the requirement goes in miden-project.toml and the lock is
midenpkg.lock. The packages are then made ready for the compiler, as by fetch.`,
		Example: `  midenpkg add demo/mathlib
  midenpkg add demo/mathlib@1.2.0 --pin
  midenpkg add 'demo/mathlib@>=1.2, <1.5' --key publisher.pub
  midenpkg add host/api@1 --provided
  midenpkg add --path ../mathlib --vendored`,
		RunE: func(cmd *cobra.Command, args []string) error {
			additions, err := flags.additions(cmd, args)
			if err != nil {
				return err
			}
			options, err := flags.options(cmd)
			if err != nil {
				return err
			}
			edit, err := forFolder(flags.dir, deps.Add, project.Add)(cmd.Context(), flags.dir, additions, options)
			if err != nil {
				return err
			}
			return flags.report(cmd, "added", edit)
		},
	}
	cmd.Flags().BoolVar(&flags.pin, "pin", false, "write the digest of the version chosen; --pin=false removes it")
	cmd.Flags().BoolVar(&flags.vendored, "vendored", false, "embed the package and all that it needs; --vendored=false stops that")
	cmd.Flags().StringVar(&flags.path, "path", "", "build the dependency from the folder `DIR`, which also gives its name")
	cmd.Flags().StringVar(&flags.key, "key", "", "require a signature by the public key `PUB`, a file or the key itself")
	cmd.Flags().BoolVar(&flags.provided, "provided", false, "the VM's host supplies it, so never look it up; --provided=false stops that")
	cmd.MarkFlagsMutuallyExclusive("path", "pin")
	cmd.MarkFlagsMutuallyExclusive("path", "key")
	flags.add(cmd)
	addResolveFlags(cmd)
	addResolverVMFlag(cmd)
	return cmd
}

func (f *addFlags) additions(cmd *cobra.Command, args []string) (additions []deps.Addition, err error) {
	common := deps.Addition{Path: f.path}
	switch {
	case f.path == "" && len(args) == 0:
		return nil, usageErrorf("name a dependency, or give its folder with --path")
	case f.path != "" && len(args) > 1:
		return nil, usageErrorf("--path goes with one dependency")
	case f.key != "":
		key, err := signing.LoadPublicKey(f.key)
		if err != nil {
			return nil, err
		}
		common.Key = key.String()
	}
	if cmd.Flags().Changed("pin") {
		common.Pin = &f.pin
	}
	if cmd.Flags().Changed("vendored") {
		common.Vendored = &f.vendored
	}
	if cmd.Flags().Changed("provided") {
		common.Provided = &f.provided
	}
	if len(args) == 0 {
		return []deps.Addition{common}, nil
	}
	for _, arg := range args {
		if ext := strings.ToLower(filepath.Ext(arg)); f.path == "" && (ext == ".mpkg" || ext == ".masp") {
			file := common
			file.Name, file.Requirement, file.Path = "", "", arg
			additions = append(additions, file)
			continue
		}
		common.Name, common.Requirement, _ = strings.Cut(arg, "@")
		if err := manifest.CheckName(common.Name); err != nil {
			return nil, diag.WithHint(err, "write NAME or NAME@REQUIREMENT, or give a folder with --path")
		}
		additions = append(additions, common)
	}
	return additions, nil
}
