package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/spf13/cobra"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
)

type goodSignature struct {
	Key     string `json:"key"`
	KeyID   string `json:"key_id"`
	Comment string `json:"comment"`
}

// A signatureCheck is loaded before the long work, so that a wrong path fails at once.
type signatureCheck struct {
	key       *signing.PublicKey
	signature *signing.Signature
}

func loadSignatureCheck(path string, flags verifyFlags) (*signatureCheck, error) {
	key, err := signing.LoadPublicKey(flags.key)
	if err != nil {
		return nil, err
	}
	signaturePath := cmp.Or(flags.signature, path+signing.Suffix)
	signature, err := signing.LoadSignature(signaturePath)
	if errors.Is(err, fs.ErrNotExist) && flags.signature == "" {
		err = diag.WithHint(fmt.Errorf("%s: %w: there is no %s", path, signing.ErrUnsigned, signaturePath),
			"--signature names a signature that is kept elsewhere")
	}
	return &signatureCheck{key, signature}, err
}

func (c *signatureCheck) run(cmd *cobra.Command, content *io.SectionReader, d *describe.Description) (*goodSignature, error) {
	bar := newProgress(cmd, "checking the signature")
	defer bar.clear()
	_, err := c.key.Verify(&watchedReader{content: content, bar: bar}, c.signature)
	if err == nil {
		return &goodSignature{Key: c.key.String(), KeyID: c.key.ID(), Comment: c.signature.Comment()}, nil
	}
	signed, stated := c.signature.Digest()
	if errors.Is(err, signing.ErrBadSignature) && stated && d.Digest != nil && mast.Digest(signed) != *d.Digest {
		err = diag.WithHint(err, "the signature says that it is for %s, but this package is %s", signed, d.Digest)
	}
	return nil, err
}

// A watchedReader moves a progress bar, and stops when the command is interrupted.
type watchedReader struct {
	content *io.SectionReader
	bar     *progress
	done    int64
}

func (r *watchedReader) Read(p []byte) (int, error) {
	if err := r.bar.cmd.Context().Err(); err != nil {
		return 0, err
	}
	n, err := r.content.Read(p)
	r.done += int64(n)
	r.bar.update(r.done, r.content.Size())
	return n, err
}
