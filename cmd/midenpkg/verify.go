package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/signing"
)

type verifyFlags struct{ vmVersion, key, signature string }

// A verdict is the result of verify. The file's own claims are in it only if it passed.
type verdict struct {
	OK    bool   `json:"ok"`
	Error string `json:"error"`
	midenpkg.Verification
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

With --vm-version, that release of the Miden VM must be able to load the file, or for a
.mpkg its export. It takes a network or a toolchain too. A release that this midenpkg
does not know fails the check.

` + publishedHelp,
		Example: `  midenpkg verify wallet@1.0.0.mpkg
  midenpkg verify wallet@1.0.0.mpkg --key publisher.pub --vm-version mainnet`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return runVerify(cmd, args[0], flags) },
	}
	addVMFlag(cmd, &flags.vmVersion, "vm-version", "demand that this Miden VM `RELEASE`, network or toolchain can load it, such as 0.35 or mainnet")
	cmd.Flags().StringVar(&flags.key, "key", "", "demand a signature by `PUB`: a minisign public key, or a file that holds one")
	cmd.Flags().StringVar(&flags.signature, "signature", "", "read the signature from `FILE` (default: the package's path and .minisig)")
	addRegistryFlags(cmd)
	addJSONFlag(cmd)
	return cmd
}

func runVerify(cmd *cobra.Command, path string, flags verifyFlags) error {
	if flags.signature != "" && flags.key == "" {
		return usageErrorf("--signature needs --key")
	}
	if err := checkVMFlag("vm-version", flags.vmVersion); err != nil {
		return err
	}
	passed, fault := verifyFile(cmd, path, flags)
	if fault != nil && (!wantsJSON(cmd) || cmd.Context().Err() != nil) {
		return fault
	}
	v := &verdict{OK: fault == nil}
	if v.OK {
		v.Verification = *passed
	} else {
		v.Error = diag.Text(fault)
	}
	if err := report(cmd, v, v.print); err != nil {
		return err
	}
	return fault
}

func verifyFile(cmd *cobra.Command, path string, flags verifyFlags) (_ *midenpkg.Verification, err error) {
	bar := newProgress(cmd, "verifying")
	defer bar.clear()
	options := midenpkg.VerifyOptions{VM: flags.vmVersion, SignaturePath: flags.signature, Progress: bar.update, Warn: func(warning string) {
		bar.clear()
		warn(cmd, warning)
	}}
	if flags.key != "" {
		if options.Key, err = signing.LoadPublicKey(flags.key); err != nil {
			return nil, err
		}
	}
	publishedKey := options.Key
	if flags.signature != "" {
		publishedKey = nil
	}
	ref, err := findPackage(cmd, path, publishedKey)
	if err != nil {
		return nil, err
	}
	options.Signature = ref.signature
	passed, err := midenpkg.Verify(cmd.Context(), ref.path, options)
	return passed, ref.reword(err)
}

func (v *verdict) print(w *bytes.Buffer) {
	fmt.Fprintln(w, joinWords("ok:", safetext.Line(v.ID()), onlyIf(v.Format == describe.Masp, "with Miden digest"), digestText(v.Digest)))
	if v.VMVersion != "" {
		fmt.Fprintf(w, "Miden VM %s%s can load it%s.\n", v.VMVersion, onlyIf(v.VMSource != "", " ("+v.VMSource+")"),
			onlyIf(v.NeedsExportVM, ", once it is exported with --vm "+v.VMVersion))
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
