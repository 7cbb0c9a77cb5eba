package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
)

func newImportCommand() *cobra.Command {
	var options builder.ImportOptions
	cmd := &cobra.Command{
		Use:   "import FILE.masp...",
		Short: "Turn a package of the Miden compiler into a package folder",
		Long: `Verify a .masp file and write a folder that builds: a manifest, the code, and a component.wit made
from the exports, or taken from the package if it has WIT of its own.

What a .mpkg has no field for goes in etc/masp.toml and etc/masp/, from which "midenpkg export" makes a
.masp with the same Miden digest. Names that had to change, and anything left out, are reported.

Import when you want to edit the package or add files to it. "midenpkg build FILE.masp" packs it as it is.
Several files each get a folder inside DIR, and their manifests name each other by path.`,
		Example: `  midenpkg import target/miden/release/counter.masp -o counter
  midenpkg import --update target/miden/release/counter.masp -o counter`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runImport(cmd, args, options) },
	}
	cmd.Flags().StringVarP(&options.Dir, "output", "o", "", "make the folder `DIR` (default: the package's name)")
	cmd.Flags().BoolVar(&options.Debug, "debug", false, "keep the debug data, for export to restore")
	cmd.Flags().BoolVar(&options.Force, "force", false, "if the package folder exists, replace its parts and keep all else in it")
	cmd.Flags().StringVar(&options.WITDeps, "wit-deps", "", "copy from `DIR` the WIT packages that the package's own WIT uses")
	cmd.Flags().BoolVar(&options.Update, "update", false, "give an imported folder the new code, and keep your edits and its lock")
	addNamingFlags(cmd, &options.Name, &options.Namespace, &options.Version)
	addJSONFlag(cmd)
	return cmd
}

// addNamingFlags gives a command the flags that name a package made from a .masp.
func addNamingFlags(cmd *cobra.Command, name, namespace, version *string) {
	cmd.Flags().StringVar(name, "name", "", "give the package made from a .masp this `NAME`")
	cmd.Flags().StringVar(namespace, "namespace", "", "put the packages made from .masp files in this `NAMESPACE`")
	cmd.Flags().StringVar(version, "version", "", "give the packages made from .masp files this `VERSION`")
}

func checkNamingFlags(name, namespace, version string, inputs int) error {
	for _, flag := range []struct {
		name, value string
		fault       error
	}{
		{"name", name, manifest.CheckName(name)},
		{"namespace", namespace, manifest.CheckName(namespace + "/name")},
		{"version", version, manifest.CheckVersion(version)},
	} {
		if flag.value != "" && flag.fault != nil {
			return usageErrorf("--%s: %w", flag.name, flag.fault)
		}
	}
	if name != "" && inputs > 1 {
		return usageErrorf("--name is for one package; --namespace is for several")
	}
	return nil
}

func runImport(cmd *cobra.Command, files []string, options builder.ImportOptions) error {
	if options.Update && options.Force {
		return usageErrorf("--update keeps your edits and --force discards them; give one")
	}
	if err := checkNamingFlags(options.Name, options.Namespace, options.Version, len(files)); err != nil {
		return err
	}
	value := struct {
		*builder.ImportResult                         // if there is only one
		Packages              []*builder.ImportResult `json:"packages"`
		Warnings              []string                `json:"warnings"`
	}{Warnings: []string{}}
	options.Warn = func(warning string) {
		warn(cmd, safetext.Line(warning))
		value.Warnings = append(value.Warnings, warning)
	}
	var err error
	if value.Packages, err = builder.ImportAll(cmd.Context(), files, options); err != nil {
		return err
	}
	if len(files) == 1 {
		value.ImportResult = value.Packages[0]
	}
	return report(cmd, value, func(w *bytes.Buffer) {
		for _, result := range value.Packages {
			describeImport(w, result)
		}
	})
}

func describeImport(w *bytes.Buffer, result *builder.ImportResult) {
	const mostRenames = 20
	for i, r := range result.Renames {
		if i == mostRenames {
			fmt.Fprintf(w, "renamed %d more; --json lists them all\n", len(result.Renames)-i)
			break
		}
		fmt.Fprintf(w, "renamed %s %s to %s\n", r.What, safetext.Line(r.From), r.To)
	}
	if len(result.Dependencies) > 0 {
		fmt.Fprintf(w, "needs %s to run\n", safetext.Line(strings.Join(result.Dependencies, ", ")))
	}
	was := result.PreviousMidenDigest
	if was == nil {
		fmt.Fprintf(w, "imported %s@%s into %s\n", result.Name, result.Version, result.Path)
		return
	}
	fmt.Fprintf(w, "updated %s to %s@%s\n", result.Path, result.Name, result.Version)
	if *was != result.MidenDigest {
		fmt.Fprintf(w, "Miden digest %s, was %s\n", result.MidenDigest, was)
	}
}
