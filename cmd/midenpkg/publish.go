package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

type publishFlags struct {
	signatures    []string
	allowBreaking bool
}

type published struct {
	Name          string          `json:"name"`
	Version       string          `json:"version"`
	Digest        manifest.Digest `json:"digest"`
	Registry      string          `json:"registry"`
	NewPackage    bool            `json:"new_package"`
	NewSignatures int             `json:"new_signatures"`
	ComparedWith  string          `json:"compared_with"`
	Warnings      []string        `json:"warnings"`
}

func newPublishCommand() *cobra.Command {
	var flags publishFlags
	cmd := &cobra.Command{
		Use:   "publish PKG",
		Short: "Put a package, and its signature, in a registry",
		Long: `Verify a package and put it in a registry, with PKG.minisig if that exists. A published version never changes,
and a package that vendors others is refused. So is a version step that is too small for what changed since
the previous version, as diff --semver-check judges it.`,
		Example: `  midenpkg publish wallet.mpkg
  midenpkg publish wallet.mpkg --registry oci://registry.example.com/team`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runPublish(cmd, args[0], flags) },
	}
	cmd.Flags().StringArrayVar(&flags.signatures, "signature", nil, "publish the signature in `FILE` instead of PKG.minisig; may be repeated")
	cmd.Flags().BoolVar(&flags.allowBreaking, "allow-breaking", false, "do not compare with the previous version")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runPublish(cmd *cobra.Command, path string, flags publishFlags) error {
	pkg, err := pkgopen.Package(path)
	if err != nil {
		return err
	}
	defer pkg.Close()
	signatures, err := loadSignatures(path, flags.signatures)
	if err != nil {
		return err
	}
	r, err := openRegistry(cmd, registry.Options{AllowMissing: true})
	if err != nil {
		return err
	}
	m := pkg.Manifest()
	result := published{Name: m.Name, Version: m.Version, Digest: pkg.Digest(), Registry: r.String()}
	if !flags.allowBreaking {
		if result.ComparedWith, err = checkRelease(cmd, r, pkg.Package); err != nil {
			return err
		}
	}
	if result.Warnings, err = publishingDoubts(cmd, r, pkg.Package); err != nil {
		return err
	}
	warn(cmd, result.Warnings...)
	done, err := r.Publish(cmd.Context(), pkg.Package, registry.PublishOptions{Signatures: signatures})
	if err != nil {
		return err
	}
	result.NewPackage, result.NewSignatures = done.NewPackage, done.NewSignatures
	return report(cmd, result, func(w *bytes.Buffer) {
		if done.NewPackage {
			fmt.Fprintf(w, "published %s to %s\n", m.ID(), r)
		} else {
			fmt.Fprintf(w, "%s is in %s already\n", m.ID(), r)
		}
		if done.NewSignatures > 0 {
			fmt.Fprintf(w, "added %s\n", count(done.NewSignatures, "signature"))
		}
		fmt.Fprintf(w, "digest %s\n", pkg.Digest())
	})
}

// loadSignatures reads the files named, or else the one beside the package if it is there.
func loadSignatures(packagePath string, paths []string) (signatures []*signing.Signature, err error) {
	if _, err := os.Lstat(packagePath + signing.Suffix); len(paths) == 0 && !errors.Is(err, fs.ErrNotExist) {
		paths = []string{packagePath + signing.Suffix}
	}
	for _, path := range paths {
		s, err := signing.LoadSignature(path)
		if err != nil {
			return nil, err
		}
		signatures = append(signatures, s)
	}
	return signatures, nil
}

func checkRelease(cmd *cobra.Command, r *registry.Registry, pkg *codec.Package) (previous string, err error) {
	cache, err := vendorcache.Default()
	if err != nil {
		return "", err
	}
	previous, err = r.CheckRelease(cmd.Context(), cache, pkg)
	if errors.Is(err, registry.ErrStepTooSmall) {
		err = diag.WithHint(err, "raise the version, or publish it as it is with --allow-breaking")
	}
	return previous, err
}

// publishingDoubts lists what will trouble the package's users.
func publishingDoubts(cmd *cobra.Command, r *registry.Registry, pkg *codec.Package) ([]string, error) {
	doubts := append([]string{}, describe.Package{Package: pkg}.Describe().Warnings...)
	unmet, err := r.Unmet(cmd.Context(), pkg.Manifest())
	for _, d := range unmet {
		if !d.Vendored { // which Publish refuses
			doubts = append(doubts, fmt.Sprintf("registry %s has nothing that meets the dependency %s %q; publish that too, unless the VM's host provides it", r, d.Name, d.Requirement))
		}
	}
	return doubts, err
}
