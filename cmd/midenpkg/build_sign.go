package main

import (
	"fmt"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/signing"
)

// signBuilt signs a package just built. With no key, it warns of a signature that the build has outdated.
func signBuilt(key *signing.SecretKey, built *builder.Result, warn func(string)) (*signed, error) {
	path := built.Path + signing.Suffix
	if key == nil {
		if old, err := signing.LoadSignature(path); err == nil {
			if digest, stated := old.Digest(); stated && digest != built.Digest {
				warn(path + " is the signature of an earlier build; sign the package again")
			}
		}
		return nil, nil
	}
	pkg, err := pkgopen.Package(built.Path)
	if err != nil {
		return nil, err
	}
	defer pkg.Close()
	if pkg.Digest() != built.Digest {
		return nil, fmt.Errorf("%s was replaced before it could be signed", built.Path)
	}
	return signPackage(key, pkg.Package, path)
}
