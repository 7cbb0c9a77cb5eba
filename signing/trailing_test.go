package signing_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
)

func TestTextAfterASignatureIsIgnored(t *testing.T) {
	signature := testenv.Must(testenv.Must(signing.GenerateKey()).Sign(strings.NewReader("content"), "comment")).Bytes()
	parsed, err := signing.ParseSignature([]byte(string(signature) + "\nsent from my phone\n"))
	if err != nil || !bytes.Equal(parsed.Bytes(), signature) {
		t.Errorf("got %v", err)
	}
}
