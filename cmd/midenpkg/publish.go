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

func newPublishCommand() *cobra.Command {
	var options midenpkg.PublishOptions
	var key string
	cmd := &cobra.Command{
		Use:   "publish PKG...",
		Short: "Put packages, and their signatures, in a registry",
		Long: `Verify each package and put it in a registry, with PKG.minisig if that exists. All are checked before any is
uploaded, and each goes after those that it depends on. After a failure, the same command publishes the rest.

A published version never changes. A package is refused if it vendors others, pins what the registry lacks,
or holds a private key, .git or .env. So is a version step that is too small for what changed since the previous
version, as diff --semver-check judges it.`,
		Example: `  midenpkg publish dist/*.mpkg --dry-run
  midenpkg publish wallet.mpkg --registry oci://registry.example.com/team`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runPublish(cmd, args, key, options) },
	}
	cmd.Flags().StringArrayVar(&options.SignaturePaths, "signature", nil, "publish the signature in `FILE` instead of PKG.minisig; may be repeated")
	cmd.Flags().StringVar(&key, "key", "", "demand that each package is signed by `PUB`: a minisign public key, or a file that holds one")
	cmd.Flags().BoolVar(&options.AllowBreaking, "allow-breaking", false, "do not compare with the previous version")
	cmd.Flags().BoolVar(&options.AllowSecrets, "allow-secrets", false, "publish a package that holds a private key, .git or .env")
	cmd.Flags().BoolVar(&options.DryRun, "dry-run", false, "make every check and list what would be uploaded, but upload nothing")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runPublish(cmd *cobra.Command, paths []string, key string, options midenpkg.PublishOptions) (err error) {
	if len(options.SignaturePaths) > 0 && len(paths) > 1 {
		return usageErrorf("--signature is for a single package")
	}
	if key != "" {
		if options.Key, err = signing.LoadPublicKey(key); err != nil {
			return err
		}
	}
	if options.Registry, err = openRegistry(cmd, registry.Options{AllowMissing: true}); err != nil {
		return err
	}
	options.Warn = func(warning string) { warn(cmd, warning) }
	done, fault := midenpkg.Publish(cmd.Context(), paths, options)
	if fault != nil && (len(done) == 0 || wantsJSON(cmd)) {
		return fault
	}
	value := struct {
		*midenpkg.Published                      // of a single package
		DryRun              bool                 `json:"dry_run"`
		Packages            []midenpkg.Published `json:"packages"`
	}{DryRun: options.DryRun, Packages: done}
	if len(paths) == 1 {
		value.Published = &done[0]
	}
	if err := report(cmd, value, func(w *bytes.Buffer) {
		for _, p := range done {
			printPublished(w, p, options.DryRun)
		}
	}); err != nil {
		return err
	}
	return fault
}

func printPublished(w *bytes.Buffer, p midenpkg.Published, dryRun bool) {
	published, added := "published", "added"
	if dryRun {
		published, added = "would publish", "would add"
	}
	if p.NewPackage {
		fmt.Fprintf(w, "%s %s@%s to %s\n", published, p.Name, p.Version, safetext.Line(p.Registry))
		for _, file := range p.Files {
			fmt.Fprintf(w, "%12d  %s\n", file.Size, safetext.Line(file.Path))
		}
	} else {
		fmt.Fprintf(w, "%s@%s is in %s already\n", p.Name, p.Version, safetext.Line(p.Registry))
	}
	if p.NewSignatures > 0 {
		fmt.Fprintf(w, "%s %s\n", added, count(p.NewSignatures, "signature"))
	}
	fmt.Fprintf(w, "digest %s\n", p.Digest)
}
