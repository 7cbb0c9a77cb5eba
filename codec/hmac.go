package codec

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"hash"

	"github.com/midenpkg/midenpkg/manifest"
)

const (
	macSize = sha256.Size

	digestOffset = int64(len(Magic))
	// signedOffset is where the bytes that the package digest covers begin.
	signedOffset = digestOffset + macSize
)

func newContentMAC(m *manifest.Manifest) hash.Hash {
	return hmac.New(sha256.New, hex.AppendEncode(nil, []byte(m.Name+m.Version)))
}

func newPackageMAC(contentDigest []byte) hash.Hash {
	key := append(append([]byte(Magic), SchemaVersion), contentDigest...)
	return hmac.New(sha256.New, hex.AppendEncode(nil, key))
}
