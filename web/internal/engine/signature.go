package engine

import (
	"errors"
	"fmt"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/mast"
	"github.com/midenpkg/midenpkg/signing"
)

// CheckSignature returns, as JSON, whether a public key signed every byte of the file.
func (e *Engine) CheckSignature(signatureText, keyText string) (string, error) {
	var result struct {
		OK      bool   `json:"ok"`
		Error   string `json:"error"`
		Key     string `json:"key"`
		Comment string `json:"comment"`
	}
	key, signature, err := e.checkSignature(signatureText, keyText)
	if err != nil {
		result.Error = diag.Text(err)
	} else {
		result.OK, result.Key, result.Comment = true, key.String(), signature.Comment()
	}
	return marshal(result)
}

func (e *Engine) checkSignature(signatureText, keyText string) (*signing.PublicKey, *signing.Signature, error) {
	key, err := signing.ParsePublicKey(keyText)
	if err != nil {
		return nil, nil, fmt.Errorf("the key: %w", err)
	}
	signature, err := signing.ParseSignature([]byte(signatureText))
	if err != nil {
		return nil, nil, err
	}
	_, err = key.Verify(e.file.Content(), signature)
	signed, stated := signature.Digest()
	if digest := e.file.Header().Digest; errors.Is(err, signing.ErrBadSignature) && stated && digest != nil && mast.Digest(signed) != *digest {
		err = diag.WithHint(err, "the signature says that it is for %s, but this package is %s", signed, digest)
	}
	return key, signature, err
}
