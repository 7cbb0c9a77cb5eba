package registry

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/pkgfile/layout"
	"github.com/midenpkg/midenpkg/internal/pkgfile/secrets"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	signAgain = "sign the package again, or delete its " + signing.Suffix + " file"

	listedPathFaults = 5
)

func checkPublishable(ctx context.Context, pkg *codec.Package) error {
	if err := pkg.Verify(ctx, codec.VerifyOptions{}); err != nil {
		return err
	}
	vendored, err := pkg.Vendored()
	if err != nil {
		return err
	}
	if len(vendored) > 0 {
		return diag.WithHint(fmt.Errorf("it vendors %s, and a vendored package cannot be published", vendored[0].Manifest().ID()),
			"publish its dependencies, then build it without `vendored = true`")
	}
	return nil
}

// checkContent refuses what must not become public, and what some users could not unpack or vendor.
func checkContent(ctx context.Context, pkg *codec.Package, allowSecrets bool) error {
	if err := layout.CheckName(pkg.Manifest()); err != nil {
		return err
	}
	if err := layout.CheckSplit(pkg); err != nil {
		return fmt.Errorf("it could not be unpacked: %w", err)
	}
	paths, err := layout.ExtraPaths(pkg)
	if err != nil {
		return err
	}
	if faults := pathrule.CheckPortable(paths); len(faults) > 0 {
		return diag.WithHint(fmt.Errorf("it could not be unpacked on every system: %s", diag.Abridge(faults, listedPathFaults, "; ")),
			"rename the file, or list it in `exclude` under [extras]")
	}
	if allowSecrets {
		return nil
	}
	keys, err := secrets.InPackage(ctx, pkg)
	if err != nil {
		return err
	}
	return secrets.Refusal(append(keys, secrets.ByName(paths)...))
}

// checkSignedBy verifies each signature that names one of keys. If required is set, each key must have made one.
func checkSignedBy(pkg *codec.Package, signatures []*signing.Signature, keys []*signing.PublicKey, required bool) error {
	for _, key := range keys {
		signed := false
		for _, s := range signatures {
			_, err := key.Verify(pkg.Reader(codec.Span{Size: pkg.Size()}), s)
			if err != nil && !errors.Is(err, signing.ErrOtherKey) {
				return diag.WithHint(err, signAgain)
			}
			signed = signed || err == nil
		}
		if required && !signed {
			return diag.WithHint(fmt.Errorf("a signature by key %s is required: %w with that key", key.ID(), signing.ErrUnsigned),
				"sign it with `midenpkg sign PKG --key KEY`")
		}
	}
	return nil
}
