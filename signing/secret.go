package signing

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"aead.dev/minisign"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
)

// ErrWrongPassword says that a secret key could not be decrypted.
var ErrWrongPassword = errors.New("wrong password, or the key file is damaged")

// Where things lie in a decoded secret key.
const (
	secretKeyBytes = 158
	keyPairOffset  = 62
)

// A SecretKey makes signatures.
type SecretKey struct{ key minisign.PrivateKey }

// GenerateKey makes a new key.
func GenerateKey() (*SecretKey, error) {
	_, key, err := minisign.GenerateKey(rand.Reader)
	if err != nil {
		return nil, err
	}
	return &SecretKey{key}, nil
}

// LoadSecretKey reads a secret key file. It calls password only if the key is
// encrypted; decrypting takes 1 GiB of memory and a few seconds, by design.
func LoadSecretKey(path string, password func() (string, error)) (*SecretKey, error) {
	if isSecretKey(keyLine(path)) {
		return nil, errors.New("give the path of the secret key file, not the key itself")
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	key, err := parseSecretKey(keyLine(text), password)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

func parseSecretKey(line string, password func() (string, error)) (*SecretKey, error) {
	if _, err := ParsePublicKey(line); err == nil {
		return nil, errors.New("this is a public key; signing takes the secret key")
	}
	if !isSecretKey(line) {
		return nil, errors.New("not a minisign secret key")
	}
	var k SecretKey
	if !minisign.IsEncrypted([]byte(line)) {
		if k.key.UnmarshalText([]byte(line)) != nil || !halvesAgree(line) {
			return nil, errors.New("the secret key is damaged")
		}
		return &k, nil
	}
	phrase, unavailable := "", errors.New("the key is encrypted and no password was given")
	if password != nil {
		phrase, unavailable = password()
	}
	if errors.Is(unavailable, context.Canceled) {
		return nil, unavailable
	}
	// With no password to be had, the empty one is tried, which minisign allows.
	key, err := minisign.DecryptKey(phrase, []byte(line))
	switch {
	case err == nil:
		return &SecretKey{key}, nil
	case unavailable != nil:
		return nil, unavailable
	}
	return nil, ErrWrongPassword
}

func isSecretKey(line string) bool {
	raw, err := base64.StdEncoding.DecodeString(line)
	return err == nil && len(raw) == secretKeyBytes && string(raw[:2]) == "Ed"
}

// halvesAgree stands in for the checksum that an unencrypted key lacks. A
// damaged one would sign, and nobody could verify the result.
func halvesAgree(line string) bool {
	raw, _ := base64.StdEncoding.DecodeString(line)
	pair := ed25519.PrivateKey(raw[keyPairOffset:][:ed25519.PrivateKeySize])
	return pair.Equal(ed25519.NewKeyFromSeed(pair.Seed()))
}

// Public returns the key that checks k's signatures.
func (k *SecretKey) Public() *PublicKey { return &PublicKey{k.key.Public().(minisign.PublicKey)} }

// Format prints the key's ID for every verb, so that no log line holds the key.
func (k SecretKey) Format(f fmt.State, _ rune) { fmt.Fprint(f, "secret key ", formatID(k.key.ID())) }

// Save writes the pair as two new files, or neither. The secret one is readable
// by its owner only, and encrypted unless password is "". If either path is
// taken, the error matches fs.ErrExist.
func (k *SecretKey) Save(secretPath, publicPath, password string) error {
	secret, err := k.marshal(password)
	if err != nil {
		return err
	}
	public := k.Public()
	publicText := fmt.Sprintf("%sminisign public key %s\n%s\n", untrustedPrefix, public.ID(), public)
	pair := []atomicfs.NewFile{{Path: secretPath, Data: []byte(secret), Perm: 0o600}, {Path: publicPath, Data: []byte(publicText), Perm: 0o644}}
	if filepath.Dir(secretPath) == filepath.Dir(publicPath) {
		return atomicfs.WriteNew(pair...)
	}
	if err := atomicfs.WriteNew(pair[0]); err != nil {
		return err
	}
	if err := atomicfs.WriteNew(pair[1]); err != nil {
		return errors.Join(err, os.Remove(secretPath))
	}
	return nil
}

func (k *SecretKey) marshal(password string) (string, error) {
	kind := "unencrypted"
	text, err := k.key.MarshalText()
	if password != "" {
		kind = "encrypted"
		text, err = minisign.EncryptKey(password, k.key)
	}
	return fmt.Sprintf("%sminisign %s secret key\n%s\n", untrustedPrefix, kind, keyLine(string(text))), err
}

// Sign reads content to its end and signs its hash together with comment,
// which is one line. The same key, content and comment give the same bytes.
func (k *SecretKey) Sign(content io.Reader, comment string) (*Signature, error) {
	if len(comment) > maxCommentBytes || strings.ContainsAny(comment, "\r\n\x00") {
		return nil, fmt.Errorf("a trusted comment must be one line of at most %d bytes", maxCommentBytes)
	}
	hashed := minisign.NewReader(content)
	if _, err := io.Copy(io.Discard, hashed); err != nil {
		return nil, err
	}
	return ParseSignature(hashed.SignWithComments(k.key, comment, ""))
}
