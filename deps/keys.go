package deps

import (
	"context"
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/signing"
)

// checkKeys demands the signatures that the manifests of the folder and of its
// path dependencies require. A nested package was checked when it was embedded.
func (g *Graph) checkKeys(ctx context.Context) error {
	for _, n := range g.nodes() {
		for _, e := range n.Edges {
			if e.Key == "" || e.To == nil || e.To.Source == FromNested {
				continue
			}
			key, err := signing.ParsePublicKey(e.Key)
			if err != nil {
				return fmt.Errorf("dependency %s: %w", e.Name, err)
			}
			if e.To.signature, err = g.session.findSignature(ctx, e.To, key); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *session) findSignature(ctx context.Context, n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	refusal := func(cause error) error {
		return fmt.Errorf("%s from %s: a signature by key %s is required: %w", n.ID(), n.Location, key.ID(), cause)
	}
	switch n.Source {
	case FromPath:
		return nil, diag.WithHint(refusal(signing.ErrUnsigned), "a package built from a path has no signature; remove the `path` or the `key`")
	case FromVendor:
		signature, cause := s.signatureBeside(n, key)
		if cause == nil {
			return signature, nil
		}
		signature, err := s.publishedSignature(ctx, n, key)
		switch {
		case errors.Is(err, registry.ErrNotFound):
			return nil, diag.WithHint(refusal(cause), "put the signature beside the file, as %s", n.Location+signing.Suffix)
		case err != nil:
			return nil, fmt.Errorf("%w; nor can the registry supply one: %w", refusal(cause), err)
		}
		return signature, nil
	}
	return s.publishedSignature(ctx, n, key)
}

func (s *session) signatureBeside(n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	path := n.Location + signing.Suffix
	if err := s.checkConfined(path); err != nil {
		return nil, err
	}
	data, err := regfile.Read(path, signing.MaxFileBytes)
	if isAbsent(err) {
		return nil, signing.ErrUnsigned
	} else if err != nil {
		return nil, err
	}
	signature, err := signing.ParseSignature(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key.Verify(wholePackage(n.Package), signature)
}

func (s *session) publishedSignature(ctx context.Context, n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	entry, err := s.fetch(ctx, n, key)
	if err != nil {
		return nil, err
	}
	signatures, err := entry.Signatures()
	if err != nil {
		return nil, err
	}
	return key.Verify(entry.Reader(), signatures...)
}
