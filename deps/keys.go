package deps

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

// A keyRing holds the keys that manifests require, by package name. A key binds
// the name and not the dependency that states it: every package of that name
// needs the signature, however the graph reaches it.
type keyRing map[string][]*signing.PublicKey

func (ring keyRing) add(name string, keys ...*signing.PublicKey) {
	for _, key := range keys {
		if !slices.ContainsFunc(ring[name], func(k *signing.PublicKey) bool { return k.String() == key.String() }) {
			ring[name] = append(ring[name], key)
		}
	}
}

func keysOf(dependencies []manifest.Dependency) (keyRing, error) {
	ring := keyRing{}
	for _, d := range dependencies {
		if d.Key == "" {
			continue
		}
		key, err := signing.ParsePublicKey(d.Key)
		if err != nil {
			return nil, fmt.Errorf("dependency %s: %w", d.Name, err)
		}
		ring.add(d.Name, key)
	}
	return ring, nil
}

// requiredKeys returns the keys that bind name while f is resolved.
func (s *session) requiredKeys(f *folder, name string) ([]*signing.PublicKey, error) {
	ring := keyRing{}
	for from := f; from != nil; from = from.outer {
		ring.add(name, from.keys[name]...)
	}
	keys, err := s.namespaceKeys(name)
	ring.add(name, keys...)
	return ring[name], err
}

// namespaceKeys returns the keys that config files give to the namespace of name.
func (s *session) namespaceKeys(name string) ([]*signing.PublicKey, error) {
	if !strings.Contains(name, "/") {
		return nil, nil
	}
	r, err := s.registry()
	if err == nil {
		return r.RequiredKeys(name), nil
	}
	// A folder that needs no registry builds without one, as for a user with no home folder.
	if config, configErr := registry.LoadConfig(s.dir); configErr == nil && len(config.Settings()) == 0 {
		return nil, nil
	}
	return nil, err
}

// checkKeys demands the required signatures of every package in the graph.
func (g *Graph) checkKeys(ctx context.Context) (err error) {
	for _, n := range g.Packages {
		n.signatures, err = g.session.requiredSignatures(ctx, g.folder, n)
		if lacksSignature(err) && n.Source == FromRegistry && n.shared {
			return diag.WithHint(err, "`midenpkg update %s` looks for a version that is signed", n.Name)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// A signedPackage says which key was found to have signed which package.
type signedPackage struct {
	id     string
	digest manifest.Digest
	key    string
}

// requiredSignatures returns a verified signature of n by each key that binds its name.
func (s *session) requiredSignatures(ctx context.Context, f *folder, n *Node) ([]*signing.Signature, error) {
	keys, err := s.requiredKeys(f, n.Name)
	if err != nil {
		return nil, err
	}
	var signatures []*signing.Signature
	for _, key := range keys {
		signed := signedPackage{n.ID(), n.Digest, key.String()}
		if s.signed[signed] == nil {
			if s.signed[signed], err = s.findSignature(ctx, f, n, key); err != nil {
				return nil, err
			}
		}
		signatures = append(signatures, s.signed[signed])
	}
	return signatures, nil
}

func lacksSignature(err error) bool {
	return errors.Is(err, signing.ErrUnsigned) || errors.Is(err, signing.ErrOtherKey) || errors.Is(err, signing.ErrBadSignature)
}

func (s *session) findSignature(ctx context.Context, f *folder, n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	if n.Source == FromRegistry {
		return s.publishedSignature(ctx, n, key)
	}
	origin := "inside another package"
	if n.Source != FromNested {
		origin = "from " + safetext.Line(n.Location)
	}
	refusal := func(cause error) error {
		return fmt.Errorf("%s %s: a signature by key %s is required: %w", n.ID(), origin, key.ID(), cause)
	}
	if n.Source == FromPath && !isFile(n.Location) {
		return nil, diag.WithHint(refusal(signing.ErrUnsigned), "a package built from a folder has no signature; remove the `path` or leave the folder out of the command, and depend on a signed release")
	}
	paths := f.signaturePaths(n, key)
	signature, cause := s.storedSignature(paths, n, key)
	if cause == nil {
		return signature, nil
	}
	signature, err := s.publishedSignature(ctx, n, key)
	switch {
	case errors.Is(err, registry.ErrNotFound):
		return nil, diag.WithHint(refusal(cause), "put the publisher's signature at %s", safetext.Line(paths[0]))
	case err != nil:
		return nil, fmt.Errorf("%w; nor can the registry supply one: %w", refusal(cause), err)
	}
	return signature, nil
}

// keyedSignaturePath names a signature where the usual name will not do: a package
// has room beside it for only one, and a nested package has no file of its own.
func keyedSignaturePath(packagePath, keyID string) string {
	return strings.TrimSuffix(packagePath, packageSuffix) + "." + keyID + packageSuffix + signing.Suffix
}

// signaturePaths lists the files that may hold key's signature of a package at hand.
func (f *folder) signaturePaths(n *Node, key *signing.PublicKey) (paths []string) {
	if n.Source != FromNested {
		paths = []string{n.Location + signing.Suffix, keyedSignaturePath(n.Location, key.ID())}
	}
	for from := f; from != nil; from = from.outer {
		paths = append(paths, keyedSignaturePath(from.vendorPath(n), key.ID()), from.vendorPath(n)+signing.Suffix)
	}
	return paths
}

// vendorPath is where [Graph.Vendor] puts n.
func (f *folder) vendorPath(n *Node) string {
	return filepath.Join(f.dir, "etc", codec.VendorPath(&manifest.Manifest{Name: n.Name, Version: n.Version}))
}

// storedSignature returns the first of the files that is key's signature of n.
// Failing that, it returns the fault of the first file that is there.
func (s *session) storedSignature(paths []string, n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	var first error
	for _, path := range paths {
		signature, err := s.readSignature(path)
		if err == nil {
			signature, err = key.Verify(wholePackage(n.Package), signature)
		}
		if err == nil {
			return signature, nil
		}
		if first == nil && !isAbsent(err) {
			first = err
		}
	}
	if first == nil {
		return nil, signing.ErrUnsigned
	}
	return nil, first
}

func (s *session) readSignature(path string) (*signing.Signature, error) {
	if err := s.checkConfined(path); err != nil {
		return nil, err
	}
	data, err := regfile.Read(path, signing.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	signature, err := signing.ParseSignature(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", safetext.Line(path), err)
	}
	return signature, nil
}

func (s *session) publishedSignature(ctx context.Context, n *Node, key *signing.PublicKey) (*signing.Signature, error) {
	if cache, err := s.cache(); err == nil {
		if signature := cache.SignatureBy(key, n.ID(), n.Digest); signature != nil {
			return signature, nil
		}
	}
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
