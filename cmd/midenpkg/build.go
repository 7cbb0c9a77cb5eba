package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/signing"
)

func newBuildCommand() *cobra.Command {
	var options builder.Options
	var keyPath string
	cmd := &cobra.Command{
		Use:   "build [DIR|ARCHIVE]",
		Short: "Pack a folder into a .mpkg file",
		Long: `Pack a folder that holds manifest.toml, or an archive of one, into a .mpkg file.
The default is the current folder. The same sources always give the same bytes.`,
		Example: `  midenpkg build examples/fibonacci
  midenpkg build --locked -o dist/`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runBuild(cmd, append(args, ".")[0], keyPath, options)
		},
	}
	cmd.Flags().StringVarP(&options.Output, "output", "o", "", "the `FILE` to write, or a folder for it (default: NAME@VERSION.mpkg here)")
	cmd.Flags().StringVar(&keyPath, "sign", "", "also sign the package with the secret key in the file `KEY`")
	addDependencyFlags(cmd)
	addArchiveFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runBuild(cmd *cobra.Command, source, keyPath string, options builder.Options) (err error) {
	options.Dependencies = dependencyOptions(cmd)
	changes := printLockChanges(cmd, &options.Dependencies)
	var key *signing.SecretKey
	if keyPath != "" {
		if key, err = loadSecretKey(cmd, keyPath); err != nil {
			return err
		}
	}
	bar := newProgress(cmd, "packing")
	defer bar.clear()
	warnings := []string{}
	options.Progress = bar.update
	options.Warn = func(warning string) {
		bar.clear()
		warn(cmd, warning)
		warnings = append(warnings, warning)
	}

	result, err := buildSource(cmd, source, options)
	bar.clear()
	if err != nil {
		return err
	}
	signature, err := signBuilt(key, result, options.Warn)
	if err != nil {
		return fmt.Errorf("%s is built, but not signed: %w", result.Path, err)
	}
	value := struct {
		*builder.Result
		Signature *signed      `json:"signature"`
		Changes   []lockChange `json:"changes"`
		Warnings  []string     `json:"warnings"`
	}{result, signature, *changes, warnings}
	return report(cmd, value, func(w *bytes.Buffer) {
		fmt.Fprintf(w, "built %s (%d bytes)\ndigest %s\n", result.Path, result.Size, result.Digest)
		if signature != nil {
			signature.describe(w)
		}
	})
}
