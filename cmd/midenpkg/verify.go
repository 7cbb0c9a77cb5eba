package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
)

type verifyFlags struct{ vmVersion, key, signature string }

// A verdict is the result of verify. The file's own claims are in it only if it passed.
type verdict struct {
	OK        bool            `json:"ok"`
	Error     string          `json:"error"`
	Format    describe.Format `json:"format"`
	Name      string          `json:"name"`
	Version   string          `json:"version"`
	Digest    *mast.Digest    `json:"digest"`
	VMVersion string          `json:"vm_version"`
	Signature *goodSignature  `json:"signature"`

	id string
}

func newVerifyCommand() *cobra.Command {
	var flags verifyFlags
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check that a package is whole, and who signed it",
		Long: `Check every byte of a package: both HMACs, the rodata, the WIT, the digest of every
MAST node, the extras, and each vendored package in the same way. A .masp or a bare
forest has no HMAC; its structure, its exports and every digest are checked.

That proves integrity, not authorship: anyone can build a package that passes. With
--key, the file must also carry a signature by that key, in FILE.minisig or the file
that --signature names.

With --vm-version, that release of the Miden VM must be able to load the file: it must
read its MAST version and not be below its miden-version.`,
		Example: `  midenpkg verify wallet@1.0.0.mpkg
  midenpkg verify wallet@1.0.0.mpkg --key publisher.pub --vm-version 0.23`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runVerify(cmd, args[0], flags) },
	}
	cmd.Flags().StringVar(&flags.vmVersion, "vm-version", "", "demand that this Miden VM `RELEASE` can load it, such as 0.23 or 0.23.1")
	cmd.Flags().StringVar(&flags.key, "key", "", "demand a signature by `PUB`: a minisign public key, or a file that holds one")
	cmd.Flags().StringVar(&flags.signature, "signature", "", "read the signature from `FILE` (default: the package's path and .minisig)")
	addJSONFlag(cmd)
	return cmd
}

func runVerify(cmd *cobra.Command, path string, flags verifyFlags) error {
	if flags.signature != "" && flags.key == "" {
		return usageErrorf("--signature needs --key")
	}
	var vm *describe.VM
	if flags.vmVersion != "" {
		var err error
		if vm, err = describe.ParseVM(flags.vmVersion); err != nil {
			return usageErrorf("--vm-version: %w", err)
		}
	}
	v, fault := verifyFile(cmd, path, flags, vm)
	if fault != nil {
		v = &verdict{Error: diag.Text(fault)}
		if !wantsJSON(cmd) || cmd.Context().Err() != nil {
			return fault
		}
	}
	if err := report(cmd, v, v.print); err != nil {
		return err
	}
	return fault
}

func verifyFile(cmd *cobra.Command, path string, flags verifyFlags, vm *describe.VM) (*verdict, error) {
	file, err := openAnyFile(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var publisher *signatureCheck
	if flags.key != "" {
		if publisher, err = loadSignatureCheck(path, flags); err != nil {
			return nil, err
		}
	}

	if err := verifyWithProgress(cmd, path, file, vm); err != nil {
		return nil, err
	}
	d := file.Describe()
	v := &verdict{OK: true, Format: d.Format, Name: d.Name, Version: d.Version, Digest: d.Digest, id: d.ID()}
	if vm != nil {
		v.VMVersion = vm.String()
	}
	if publisher != nil {
		if v.Signature, err = publisher.run(cmd, file.Content(), d); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return v, nil
}

func verifyWithProgress(cmd *cobra.Command, path string, file describe.File, vm *describe.VM) error {
	bar := newProgress(cmd, "verifying")
	defer bar.clear()
	if err := file.Verify(cmd.Context(), describe.VerifyOptions{VM: vm, Progress: bar.update}); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func (v *verdict) print(w *bytes.Buffer) {
	fmt.Fprintln(w, joinWords("ok:", safetext.Line(v.id), digestText(v.Digest)))
	if v.VMVersion != "" {
		fmt.Fprintf(w, "Miden VM %s can load it.\n", v.VMVersion)
	}
	switch {
	case v.Signature != nil:
		fmt.Fprintf(w, "Signed by key %s: %s\n", v.Signature.KeyID, safetext.Line(v.Signature.Comment))
	case v.Format == describe.Mpkg:
		fmt.Fprintln(w, "This proves integrity, not authorship; --key checks who signed it.")
	default:
		fmt.Fprintf(w, "The code matches its digests. A .%s has no checksum over the rest, and this proves no\nauthorship; --key checks who signed it.\n", v.Format)
	}
}
