// Package signing makes and checks publisher signatures in minisign's format.
//
// A package's own digests show that it is whole; a signature shows who vouches
// for it. It covers every byte of the .mpkg file and lies beside it, in
// PKG.minisig. To check one, start with [ParsePublicKey] and [PublicKey.Verify];
// to make one, with [LoadSecretKey] and [SecretKey.SignPackage].
package signing

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"aead.dev/minisign"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// The ways in which [PublicKey.Verify] finds no good signature.
var (
	ErrUnsigned     = errors.New("it is not signed")
	ErrOtherKey     = errors.New("it is signed by another key")
	ErrBadSignature = errors.New("the signature does not match")
)

// A PublicKey checks signatures.
type PublicKey struct{ key minisign.PublicKey }

// ParsePublicKey reads a key as a manifest holds it ("RW..."), or the text of a
// public key file. Its errors never repeat text, which could be a secret key.
func ParsePublicKey(text string) (*PublicKey, error) {
	line := keyLine(text)
	var k PublicKey
	if k.key.UnmarshalText([]byte(line)) == nil {
		return &k, nil
	}
	if isSecretKey(line) {
		return nil, errors.New("this is a secret key; give the public key, and keep this one private")
	}
	return nil, errors.New(`not a minisign public key, which is 56 characters that begin with "RW"`)
}

// LoadPublicKey takes the path of a public key file, or the key itself.
func LoadPublicKey(pathOrKey string) (*PublicKey, error) {
	key, err := ParsePublicKey(pathOrKey)
	if err == nil || isSecretKey(keyLine(pathOrKey)) {
		return key, err
	}
	text, err := readText(pathOrKey)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, diag.WithHint(err, `give a public key file, or the key itself: 56 characters that begin with "RW"`)
	}
	if err != nil {
		return nil, err
	}
	if key, err = ParsePublicKey(text); err != nil {
		return nil, fmt.Errorf("%s: %w", pathOrKey, err)
	}
	return key, nil
}

// String returns the key as a manifest holds it.
func (k *PublicKey) String() string { return k.key.String() }

// ID returns the 16 hex digits by which signatures name the key. Anyone can
// make a key with a given ID, so it identifies and proves nothing.
func (k *PublicKey) ID() string { return formatID(k.key.ID()) }

// Verify reads content to its end and returns the first of signatures that k
// made of it. Failing that, the error matches [ErrUnsigned], [ErrOtherKey] or
// [ErrBadSignature], or is content's own.
func (k *PublicKey) Verify(content io.Reader, signatures ...*Signature) (*Signature, error) {
	if len(signatures) == 0 {
		return nil, ErrUnsigned
	}
	ours := slices.DeleteFunc(slices.Clone(signatures), func(s *Signature) bool { return s.KeyID() != k.ID() })
	if len(ours) == 0 {
		return nil, fmt.Errorf("%w: %s, not %s", ErrOtherKey, keyIDs(signatures), k.ID())
	}

	var whole bytes.Buffer
	sink := io.Discard
	if slices.ContainsFunc(ours, (*Signature).isLegacy) {
		sink = &whole
	}
	hashed := minisign.NewReader(content)
	if _, err := io.Copy(sink, hashed); err != nil {
		return nil, err
	}
	for _, s := range ours {
		if s.isLegacy() && minisign.Verify(k.key, whole.Bytes(), s.Bytes()) ||
			!s.isLegacy() && hashed.Verify(k.key, s.Bytes()) {
			return s, nil
		}
	}
	return nil, fmt.Errorf("%w: key %s did not sign these bytes with this comment", ErrBadSignature, k.ID())
}

func keyIDs(signatures []*Signature) string {
	ids := make([]string, len(signatures))
	for i, s := range signatures {
		ids[i] = s.KeyID()
	}
	slices.Sort(ids)
	return strings.Join(slices.Compact(ids), " and ")
}

func formatID(id uint64) string { return fmt.Sprintf("%016X", id) }
