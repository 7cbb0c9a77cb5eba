package signing

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/manifest"
)

const (
	packageField = "package:"
	digestField  = " digest:"
)

// SignPackage signs the bytes of pkg, which the caller has verified. The trusted
// comment gives its name, version and digest, and no time, so signing is reproducible.
func (k *SecretKey) SignPackage(pkg *codec.Package) (*Signature, error) {
	comment := fmt.Sprint(packageField, pkg.Manifest().ID(), digestField, pkg.Digest().String())
	return k.Sign(pkg.Reader(codec.Span{Size: pkg.Size()}), comment)
}

// Digest returns the package digest in a comment that [SecretKey.SignPackage]
// wrote. It tells a stale signature without a key, and proves nothing.
func (s *Signature) Digest() (d manifest.Digest, stated bool) {
	head, text, _ := strings.Cut(s.Comment(), digestField)
	d, err := manifest.ParseDigest(text)
	return d, err == nil && strings.HasPrefix(head, packageField)
}
