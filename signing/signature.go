package signing

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"aead.dev/minisign"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// Suffix is added to a package's path to name its signature file.
const Suffix = ".minisig"

// A Signature is the content of one .minisig file.
type Signature struct{ sig minisign.Signature }

// ParseSignature reads a signature file's bytes, however an editor saved them.
// Like minisign, it ignores any text after the four lines.
func ParseSignature(data []byte) (*Signature, error) {
	if len(data) > MaxFileBytes {
		return nil, fmt.Errorf("not a minisign signature: it is over %d bytes", MaxFileBytes)
	}
	found := lines(decode(data))
	if len(found) < 4 || !isUntrustedComment(found[0]) || !strings.HasPrefix(found[2], trustedPrefix) {
		return nil, errors.New("not a minisign signature, which is four lines: two comments, each followed by base64")
	}
	// Nothing vouches for the first comment, so it is dropped, and equal signatures have equal bytes.
	text := strings.Join([]string{untrustedPrefix, strings.TrimSpace(found[1]), found[2], strings.TrimSpace(found[3])}, "\n")
	var s Signature
	if err := s.sig.UnmarshalText([]byte(text)); err != nil {
		return nil, fmt.Errorf("the signature is damaged: %w", err)
	}
	s.sig.UntrustedComment = "signature from minisign key " + s.KeyID()
	if len(s.sig.TrustedComment) > maxCommentBytes || strings.ContainsRune(s.sig.TrustedComment, '\r') {
		return nil, fmt.Errorf("the signature's trusted comment is not one line of at most %d bytes", maxCommentBytes)
	}
	return &s, nil
}

// LoadSignature reads the signature file at path.
func LoadSignature(path string) (*Signature, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	s, err := ParseSignature(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// Save writes s to path. It replaces only an earlier signature by the same key,
// or one of another build, so that no one else's signature is lost.
func (s *Signature) Save(path string) error {
	if err := s.CheckSave(path); err != nil {
		return err
	}
	return atomicfs.WriteFile(path, s.Bytes(), 0o666)
}

// CheckSave returns the error of [Signature.Save] for a file that it would not replace.
func (s *Signature) CheckSave(path string) error {
	old, err := LoadSignature(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return diag.WithHint(err, "only a signature is replaced; delete the file, or write elsewhere")
	case old.KeyID() != s.KeyID() && !old.isOfAnotherBuild(s):
		return diag.WithHint(fmt.Errorf("%s holds a signature by another key, %s", path, old.KeyID()),
			"keep both with `midenpkg sign -o FILE`, or delete it")
	}
	return nil
}

func (s *Signature) isOfAnotherBuild(than *Signature) bool {
	ours, stated := s.Digest()
	theirs, _ := than.Digest()
	return stated && ours != theirs
}

// maxCommentBytes is the longest trusted comment that minisign's line buffer holds.
const maxCommentBytes = 8192 - len(trustedPrefix) - len("\n\x00")

// Bytes returns the signature file, in one form whatever form it was read from.
func (s *Signature) Bytes() []byte { return []byte(s.sig.String()) }

// KeyID returns the [PublicKey.ID] that the signature claims.
func (s *Signature) KeyID() string { return formatID(s.sig.KeyID) }

// Comment returns the trusted comment. It is the signer's word only once the
// signature is verified, and may hold control characters even then.
func (s *Signature) Comment() string { return s.sig.TrustedComment }

// isLegacy reports whether the content itself was signed and not its hash,
// so that checking takes all of it in memory.
func (s *Signature) isLegacy() bool { return s.sig.Algorithm == minisign.EdDSA }
