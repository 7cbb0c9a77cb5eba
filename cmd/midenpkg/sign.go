package main

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/signing"
)

// A signed describes a signature that was written.
type signed struct {
	Path  string `json:"path"`
	Key   string `json:"key"`
	KeyID string `json:"key_id"`
}

func (s *signed) describe(w *bytes.Buffer) {
	fmt.Fprintf(w, "signed with key %s: %s\n", s.KeyID, s.Path)
}

func newSignCommand() *cobra.Command {
	var keyPath, output string
	cmd := &cobra.Command{
		Use:   "sign PKG",
		Short: "Verify a package and sign it",
		Long: `Verify a package, then write a detached signature of it, in minisign's format, to PKG.minisig.
An encrypted key's password comes from the terminal, or from $` + passwordVariable + `.`,
		Example: "  midenpkg sign wallet.mpkg --key release.key",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			pkg, err := pkgopen.Package(args[0])
			if err != nil {
				return err
			}
			defer pkg.Close()
			bar := newProgress(cmd, "verifying")
			err = pkg.Verify(cmd.Context(), codec.VerifyOptions{Progress: bar.update})
			bar.clear()
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			key, err := loadSecretKey(cmd, keyPath)
			if err != nil {
				return err
			}
			result, err := signPackage(key, pkg.Package, cmp.Or(output, args[0]+signing.Suffix))
			if err != nil {
				return err
			}
			return report(cmd, result, result.describe)
		},
	}
	cmd.Flags().StringVar(&keyPath, "key", "", "the secret key's `FILE` (default: your default key)")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write the signature to `FILE`")
	addJSONFlag(cmd)
	return cmd
}

func signPackage(key *signing.SecretKey, pkg *codec.Package, path string) (*signed, error) {
	signature, err := key.SignPackage(pkg)
	if err != nil {
		return nil, err
	}
	return &signed{path, key.Public().String(), key.Public().ID()}, signature.Save(path)
}
