package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/project"
)

// forFolder picks the function for the kind of folder that dir is.
func forFolder[F any](dir string, inPackage, inProject F) F {
	if project.Is(dir) {
		return inProject
	}
	return inPackage
}

// warnOfHiddenProject tells of a project's lock that goes unchecked, because a manifest makes dir a package folder.
func warnOfHiddenProject(cmd *cobra.Command, dir string) {
	lock, own := filepath.Join(dir, project.LockName), filepath.Join(dir, manifest.FileName)
	_, lockErr := os.Lstat(lock)
	_, manifestErr := os.Lstat(own)
	if lockErr == nil && manifestErr == nil {
		warn(cmd, safetext.Line(fmt.Sprintf("%s and the Miden project's keys are not checked, because %s makes this a package folder", lock, own)))
	}
}

// A graphLoader resolves a folder.
type graphLoader func(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error)

func loadGraph(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error) {
	return forFolder(dir, deps.Load, project.Load)(ctx, dir, opts)
}

// onGraph completes a command that resolves the folder it is given and hands the graph to work.
func onGraph(cmd *cobra.Command, load graphLoader, work func(cmd *cobra.Command, graph *deps.Graph) error) *cobra.Command {
	dir := cmd.Flags().StringP("directory", "C", ".", "the package's folder, `DIR`, if not given as the argument")
	addDependencyFlags(cmd)
	addResolverVMFlag(cmd)
	addJSONFlag(cmd)
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && cmd.Flags().Changed("directory") {
			return usageErrorf("give the folder as the argument or with -C, not both")
		}
		folder := append(args, *dir)[0]
		options, err := resolverOptions(cmd, folder)
		if err != nil {
			return err
		}
		graph, err := load(cmd.Context(), folder, options)
		if err != nil {
			return err
		}
		defer graph.Close()
		return work(cmd, graph)
	}
	return cmd
}

// addResolverVMFlag gives a command the --vm that resolverOptions obeys.
func addResolverVMFlag(cmd *cobra.Command) {
	addVMFlag(cmd, new(string), "vm", "take only versions that this Miden VM `RELEASE`, network or toolchain loads (default in a Miden project: its toolchain's)")
}

// resolverOptions is dependencyOptions for a command whose work is to choose versions.
func resolverOptions(cmd *cobra.Command, dir string) (deps.Options, error) {
	warnOfHiddenProject(cmd, dir)
	options := dependencyOptions(cmd, []string{dir})
	options.VM, _ = cmd.Flags().GetString("vm")
	return options, checkVMFlag("vm", options.VM)
}
