package secrets

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/internal/testkit/testenv"
	"github.com/midenpkg/midenpkg/signing"
)

// search asks both ways of reading, which must agree.
func search(t *testing.T, text string) bool {
	var streamed, watching Scanner
	if err := streamed.Stream(t.Context(), "f", strings.NewReader(text)); err != nil {
		t.Fatal(err)
	}
	if _, err := io.CopyBuffer(struct{ io.Writer }{io.Discard}, watching.Watch("f", pkgtest.Data(text)), make([]byte, chunkBytes)); err != nil {
		t.Fatal(err)
	}
	if len(streamed.Findings()) != len(watching.Findings()) {
		t.Errorf("streaming finds %v, and watching %v", streamed.Findings(), watching.Findings())
	}
	return len(streamed.Findings()) > 0
}

func TestKeysAreToldByContent(t *testing.T) {
	dir := t.TempDir()
	if err := testenv.Must(signing.GenerateKey()).Save(filepath.Join(dir, "k"), filepath.Join(dir, "p"), ""); err != nil {
		t.Fatal(err)
	}
	minisignKey := string(testenv.Must(os.ReadFile(filepath.Join(dir, "k"))))
	key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	der := testenv.Must(x509.MarshalPKCS8PrivateKey(key))
	pkcs8 := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))

	for name, text := range map[string]string{
		"minisign":      minisignKey,
		"in a variable": "KEY=" + strings.Split(minisignKey, "\n")[1],
		"UTF-16":        "\xff\xfe" + strings.Join(strings.Split(minisignKey, ""), "\x00"),
		"PKCS 8":        pkcs8,
		"CRLF":          strings.ReplaceAll(pkcs8, "\n", "\r\n"),
		"in JSON":       string(testenv.Must(json.Marshal(pkcs8))),
		"with headers":  string(pem.EncodeToMemory(&pem.Block{Type: "RSA PRIVATE KEY", Headers: map[string]string{"Proc-Type": "4,ENCRYPTED", "DEK-Info": "AES-128-CBC,00"}, Bytes: der})),
		"OpenSSH":       string(pem.EncodeToMemory(testenv.Must(ssh.MarshalPrivateKey(key, "")))),
		"encrypted":     string(testenv.Must(os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "compat", "v1", "keys", "encrypted.key")))),
		"age":           "AGE-SECRET-KEY-1" + strings.Repeat("Q", 58),
		"PuTTY":         "PuTTY-User-Key-File-3: ssh-ed25519\r\nEncryption: none\r\n",
		"across reads":  strings.Repeat("x", chunkBytes-50) + minisignKey,
	} {
		if !search(t, text) {
			t.Errorf("%s: not found", name)
		}
	}
	for _, text := range []string{
		"",
		string(testenv.Must(os.ReadFile(filepath.Join(dir, "p")))),
		"-----BEGIN PRIVATE KEY-----\n...\n-----END PRIVATE KEY-----\n",
		string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der})),
		"A secret key starts with RWRTY0Iy, or with AGE-SECRET-KEY-1.",
	} {
		if search(t, text) {
			t.Errorf("%q is no key", text)
		}
	}
}

func TestByName(t *testing.T) {
	var got []string
	for _, f := range ByName(strings.Fields("etc/.env etc/.env.example etc/.env.local etc/.gitignore etc/a.env etc/site/.git/HEAD etc/site/.git/config")) {
		got = append(got, f.Path)
	}
	if fmt.Sprint(got) != "[etc/.env etc/.env.local etc/site/.git]" {
		t.Errorf("got %v", got)
	}
}
