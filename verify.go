package midenpkg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/miden/toolchain"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
)

// VerifyOptions adjust [Verify]. The zero value checks that the file is whole.
type VerifyOptions struct {
	// VM, if set, must be able to load the file. It is a Miden VM release such as
	// "0.35", a network such as "mainnet", or a toolchain such as "toolchain-0.17".
	VM string

	// Key, if set, must have signed the file.
	Key *signing.PublicKey

	// SignaturePath names the signature. The default is the file's path and ".minisig".
	SignaturePath string

	// Signature, if set, is checked instead of a file.
	Signature *signing.Signature

	// Progress, if set, is told how many bytes have been read. A signature takes a second pass.
	Progress func(done, total int64)

	// Warn, if set, is told of doubtful parts that leave the file valid.
	Warn func(warning string)
}

// A Verification describes a file that passed [Verify].
type Verification struct {
	describe.Header

	VMVersion string `json:"vm_version"` // the release that VerifyOptions.VM stands for
	VMSource  string `json:"vm_source"`  // for a network or toolchain, who says so

	// NeedsExportVM says that the release loads a .mpkg only if it is exported for that release.
	NeedsExportVM bool `json:"needs_export_vm"`

	Signature *Signer `json:"signature"` // nil without a key
}

// A Signer is the key of a good signature, and the comment that it signed.
type Signer struct {
	Key     string `json:"key"`
	KeyID   string `json:"key_id"`
	Comment string `json:"comment"`
}

// Verify checks every byte of the .mpkg, .masp or bare forest at path, and then what opts asks for.
func Verify(ctx context.Context, path string, opts VerifyOptions) (*Verification, error) {
	var vm toolchain.Target
	if opts.VM != "" {
		var err error
		if vm, err = toolchain.Resolve(opts.VM); err != nil {
			return nil, err
		}
	}
	file, err := pkgopen.Any(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	signature := opts.Signature
	if opts.Key != nil && signature == nil { // before the long work, so that a wrong path fails at once
		if signature, err = loadSignature(path, opts.SignaturePath); err != nil {
			return nil, err
		}
	}

	v := &Verification{Header: file.Header()}
	err = file.Verify(ctx, describe.VerifyOptions{Progress: opts.Progress, Warn: opts.Warn})
	if err == nil && opts.VM != "" {
		v.VMVersion, v.VMSource = vm.VM.String(), vm.Source
		v.NeedsExportVM, err = file.CheckVM(vm.VM)
	}
	if err == nil && opts.Key != nil {
		v.Signature, err = checkSignature(ctx, file, signature, opts)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

func loadSignature(packagePath, given string) (*signing.Signature, error) {
	path := cmp.Or(given, packagePath+signing.Suffix)
	signature, err := signing.LoadSignature(path)
	if errors.Is(err, fs.ErrNotExist) && given == "" {
		err = diag.WithHint(fmt.Errorf("%s: %w: there is no %s", packagePath, signing.ErrUnsigned, path),
			"--signature names a signature that is kept elsewhere")
	}
	return signature, err
}

func checkSignature(ctx context.Context, file describe.File, signature *signing.Signature, opts VerifyOptions) (*Signer, error) {
	_, err := opts.Key.Verify(&watchedReader{ctx: ctx, content: file.Content(), progress: opts.Progress}, signature)
	if err == nil {
		return &Signer{Key: opts.Key.String(), KeyID: opts.Key.ID(), Comment: signature.Comment()}, nil
	}
	signed, stated := signature.Digest()
	if digest := file.Header().Digest; errors.Is(err, signing.ErrBadSignature) && stated && digest != nil && mast.Digest(signed) != *digest {
		err = diag.WithHint(err, "the signature says that it is for %s, but this package is %s", signed, digest)
	}
	return nil, err
}

// A watchedReader reports its progress, and stops when the context ends.
type watchedReader struct {
	ctx      context.Context
	content  *io.SectionReader
	progress func(done, total int64)
	done     int64
}

func (r *watchedReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := r.content.Read(p)
	r.done += int64(n)
	if r.progress != nil {
		r.progress(r.done, r.content.Size())
	}
	return n, err
}
