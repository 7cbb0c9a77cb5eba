package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
)

func newExportCommand() *cobra.Command {
	var options builder.ExportOptions
	var drop, with []string
	cmd := &cobra.Command{
		Use:   "export PKG|DIR",
		Short: "Write a package as a .masp file, for the Miden tools",
		Long: `Verify a package and write it as a .masp file. Names, signatures and sections come from
etc/masp.toml, which "midenpkg import" writes and you may write by hand. An imported package
keeps its Miden digest.

Given a package folder, export builds it first, and its lock and keys decide each dependency.
A built package has neither, so a dependency that it does not pin is the newest that fits;
--strict refuses that.

--vm names the Miden VM that is to load the file. Without it, export keeps the container
that the package was imported from, or else goes by its miden-version.

If the .masp would lack something, export says what and writes nothing. --drop lets it go on:
  rodata         memory segments, which read as zeros without --load-rodata
  start          a library's start procedure
  vendored       the code of vendored packages, unless --link merges it in
  dependencies   the record of a dependency that was found nowhere
  miden-version  a minimum above the one that the code implies
  docs, files    etc/docs, and other files under etc/
  all            any of these`,
		Example: `  midenpkg export counter@0.1.0.mpkg -o counter.masp
  midenpkg export examples-calculator@0.1.0.mpkg --vm mainnet --link --drop docs`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if options.Drop, err = parseDrop(drop); err != nil {
				return err
			}
			if err := checkVMFlag("vm", options.VM); err != nil {
				return err
			}
			return runExport(cmd, args[0], with, options)
		},
	}
	cmd.Flags().StringVarP(&options.Output, "output", "o", "", "write `FILE`, or into a folder (default: NAME.masp)")
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace an earlier .masp file")
	cmd.Flags().StringSliceVar(&drop, "drop", nil, "go on without these `KINDS` of thing, listed above")
	cmd.Flags().BoolVar(&options.Link, "link", false, "merge the code of vendored packages in")
	cmd.Flags().StringArrayVar(&with, "with", nil, "take a dependency from `PKG`, a .mpkg or a .masp; may be repeated")
	addVMFlag(cmd, &options.VM, "vm", "write the file for this Miden VM `RELEASE`, network or toolchain, such as 0.35 or mainnet")
	cmd.Flags().BoolVar(&options.AllowChangedOps, "allow-changed-ops", false, "with --vm, go on even if an operation in the code means something else there")
	cmd.Flags().BoolVar(&options.Hashless, "hashless", false, "leave out the node digests that a reader can compute")
	cmd.Flags().BoolVar(&options.LoadRodata, "load-rodata", false, "make a program load its rodata before it starts; this changes the program hash")
	cmd.Flags().Bool("offline", false, "make no request; use only the cache and folder registries")
	cmd.Flags().Bool("strict", false, "refuse a dependency that nothing pins; for a folder, one that is found nowhere")
	cmd.Flags().Bool("locked", false, "for a folder, fail if "+deps.LockName+" is not up to date; implies --strict")
	kinds := []string{"all"}
	for _, kind := range builder.LossKinds() {
		kinds = append(kinds, string(kind))
	}
	_ = cmd.RegisterFlagCompletionFunc("drop", cobra.FixedCompletions(kinds, cobra.ShellCompDirectiveNoFileComp))
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func parseDrop(words []string) (kinds []builder.LossKind, _ error) {
	for _, word := range words {
		switch kind := builder.LossKind(word); {
		case word == "all":
			kinds = append(kinds, builder.LossKinds()...)
		case slices.Contains(builder.LossKinds(), kind):
			kinds = append(kinds, kind)
		default:
			return nil, usageErrorf("--drop does not know %q; it takes all, or any of %s", word, builder.LossKinds())
		}
	}
	return kinds, nil
}

func exportSource(ctx context.Context, path string, options builder.ExportOptions) (*builder.ExportResult, error) {
	if isFolder(path) {
		return builder.ExportFolder(ctx, path, options)
	}
	pkg, err := pkgopen.Package(path)
	if err != nil {
		return nil, err
	}
	defer pkg.Close()
	result, err := builder.Export(ctx, pkg.Package, options)
	if _, inPackage := errors.AsType[*codec.FormatError](err); inPackage {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}

func runExport(cmd *cobra.Command, path string, with []string, options builder.ExportOptions) error {
	for _, path := range with {
		file, err := pkgopen.Any(path)
		if err != nil {
			return err
		}
		defer file.Close()
		switch offered := file.File.(type) {
		case describe.Package:
			options.With = append(options.With, offered.Package)
		case describe.Upstream:
			options.WithMASP = append(options.WithMASP, offered.Package)
		default:
			return filekind.Forest.Mistaken(path, "a package")
		}
	}
	options.Dependencies = dependencyOptions(cmd, []string{path})
	warnings := []string{}
	options.Warn = func(warning string) {
		warn(cmd, warning)
		warnings = append(warnings, warning)
	}
	changes := printLockChanges(cmd, &options.Dependencies)
	result, err := exportSource(cmd.Context(), path, options)
	if err != nil {
		return err
	}
	value := struct {
		*builder.ExportResult
		Changes  []lockChange `json:"changes"`
		Warnings []string     `json:"warnings"`
	}{result, *changes, warnings}
	if result.Guessed {
		printMessage(cmd, "note", fmt.Sprintf("nothing says which Miden VM the code is for, so the file is MASP %s; --vm names a release or a network", result.Format))
	}
	return report(cmd, value, func(w *bytes.Buffer) {
		fmt.Fprintf(w, "exported %s: %s, MASP %s, for %s\n", result.Path, result.Kind, result.Format, releasesText(result.VMReleases, result.Networks))
		if options.VM != "" && !strings.HasPrefix(result.VM, strings.TrimPrefix(options.VM, "v")) {
			fmt.Fprintf(w, "made for Miden VM %s\n", result.VM)
		}
		fmt.Fprintf(w, "Miden digest %s\n", result.MidenDigest)
		if options.LoadRodata {
			fmt.Fprintf(w, "program hash %s\n", result.ProgramHash)
		}
	})
}
