package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/codec"
)

func newExportCommand() *cobra.Command {
	var options builder.ExportOptions
	var drop, with []string
	cmd := &cobra.Command{
		Use:   "export PKG",
		Short: "Write a package as a .masp file, for the Miden tools",
		Long: `Verify a package and write it as a .masp file, in the container version that fits its code.
Names, signatures and sections come from etc/masp.toml, which "midenpkg import" writes and you may write by hand.

If the .masp would lack something, export says what and writes nothing. --drop lets it go on:
  rodata         memory segments: the code would find zeros
  start          a library's start procedure
  vendored       the code of vendored packages, unless --link merges it in
  dependencies   the record of a dependency that was found nowhere
  miden-version  a minimum above the one that the code implies
  docs, files    etc/docs, and other files under etc/
  all            any of these`,
		Example: `  midenpkg export counter@0.1.0.mpkg -o counter.masp
  midenpkg export examples-calculator@0.1.0.mpkg --link --drop docs`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if options.Drop, err = parseDrop(drop); err != nil {
				return err
			}
			return runExport(cmd, args[0], with, options)
		},
	}
	cmd.Flags().StringVarP(&options.Output, "output", "o", "", "write `FILE`, or into a folder (default: NAME.masp)")
	cmd.Flags().BoolVar(&options.Force, "force", false, "replace the file if it exists")
	cmd.Flags().StringSliceVar(&drop, "drop", nil, "go on without these `KINDS` of thing, listed above")
	cmd.Flags().BoolVar(&options.Link, "link", false, "merge the code of vendored packages in")
	cmd.Flags().StringArrayVar(&with, "with", nil, "take a dependency from `PKG`; may be repeated")
	cmd.Flags().Bool("offline", false, "make no request; use only the cache and folder registries")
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

func runExport(cmd *cobra.Command, path string, with []string, options builder.ExportOptions) error {
	var packages []*codec.Package
	for _, path := range append([]string{path}, with...) {
		pkg, err := openPackage(path)
		if err != nil {
			return err
		}
		defer pkg.Close()
		packages = append(packages, pkg.Package)
	}
	options.With, options.Dependencies = packages[1:], dependencyOptions(cmd)
	warnings := []string{}
	options.Warn = func(warning string) {
		warn(cmd, warning)
		warnings = append(warnings, warning)
	}
	result, err := builder.Export(cmd.Context(), packages[0], options)
	if _, inPackage := errors.AsType[*codec.FormatError](err); inPackage {
		return fmt.Errorf("%s: %w", path, err)
	} else if err != nil {
		return err
	}
	value := struct {
		*builder.ExportResult
		Warnings []string `json:"warnings"`
	}{result, warnings}
	return report(cmd, value, func(w *bytes.Buffer) {
		fmt.Fprintf(w, "exported %s: %s, MASP %s, for Miden VM %s\ndigest %s\n", result.Path, result.Kind, result.Format, result.VMReleases, result.MASPDigest)
	})
}
