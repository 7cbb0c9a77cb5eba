package signing_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/testkit/pkgtest"
	"github.com/midenpkg/midenpkg/signing"
)

func newKey(tb testing.TB) *signing.SecretKey {
	key, err := signing.GenerateKey()
	if err != nil {
		tb.Fatal(err)
	}
	return key
}

func sign(tb testing.TB, key *signing.SecretKey, data []byte) *signing.Signature {
	s, err := key.SignPackage(pkgtest.Parse(tb, data))
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

func TestOnlyTheRightKeyBytesAndCommentVerify(t *testing.T) {
	key, other := newKey(t), newKey(t)
	data := pkgtest.Library(t, "a", "1.0.0")
	good := sign(t, key, data)
	recommented, err := signing.ParseSignature(bytes.Replace(good.Bytes(), []byte("a@1.0.0"), []byte("a@2.0.0"), 1))
	if err != nil {
		t.Fatal(err)
	}
	for i, c := range []struct {
		content    []byte
		signatures []*signing.Signature
		want       error
	}{
		{data, []*signing.Signature{sign(t, other, data), recommented, good}, nil},
		{data, nil, signing.ErrUnsigned},
		{data, []*signing.Signature{sign(t, other, data)}, signing.ErrOtherKey},
		{data, []*signing.Signature{recommented}, signing.ErrBadSignature},
		{data[1:], []*signing.Signature{good}, signing.ErrBadSignature},
	} {
		if _, err := key.Public().Verify(bytes.NewReader(c.content), c.signatures...); !errors.Is(err, c.want) {
			t.Errorf("case %d: got %v, want %v", i, err, c.want)
		}
	}
	if !bytes.Equal(sign(t, key, data).Bytes(), good.Bytes()) {
		t.Error("signing twice gave different bytes")
	}
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	dir, key := t.TempDir(), newKey(t)
	path := func(name string) string { return filepath.Join(dir, name) }
	signature := sign(t, key, pkgtest.Library(t, "a", "1.0.0"))
	if err := errors.Join(key.Save(path("key"), path("pub"), ""), signature.Save(path("sig"))); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"key", "pub", "sig"} {
		clean, _ := os.ReadFile(path(name))
		var saved []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(string(clean), "\n", "\r\n") + "\r\n")) {
			saved = append(saved, byte(unit), byte(unit>>8))
		}
		pkgtest.WriteFiles(t, dir, map[string]string{name: string(saved)})
	}
	secret, secretErr := signing.LoadSecretKey(path("key"), nil)
	public, publicErr := signing.LoadPublicKey(path("pub"))
	loaded, signatureErr := signing.LoadSignature(path("sig"))
	if err := errors.Join(secretErr, publicErr, signatureErr); err != nil {
		t.Fatal(err)
	}
	if secret.Public().String() != public.String() || !bytes.Equal(loaded.Bytes(), signature.Bytes()) {
		t.Error("a file changed its meaning")
	}
}

func TestASecretKeyIsNeverRepeatedOrReplaced(t *testing.T) {
	dir, key := t.TempDir(), newKey(t)
	secretPath, publicPath := filepath.Join(dir, "key"), filepath.Join(dir, "pub")
	if err := key.Save(secretPath, publicPath, ""); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(secretPath)
	line := strings.Split(string(text), "\n")[1]

	_, asPublicFile := signing.LoadPublicKey(secretPath)
	_, asPublicText := signing.LoadPublicKey(line)
	_, asPath := signing.LoadSecretKey(string(text), nil)
	_, asSignature := signing.LoadSignature(secretPath)
	for _, err := range []error{asPublicFile, asPublicText, asPath, asSignature, fmt.Errorf("%#v", key)} {
		if err == nil || strings.Contains(diag.Text(err), line[80:100]) || len(diag.Text(err)) > len(dir)+150 {
			t.Errorf("got %v", err)
		}
	}

	fresh := filepath.Join(dir, "fresh")
	for _, err := range []error{newKey(t).Save(secretPath, fresh, ""), newKey(t).Save(fresh, publicPath, "")} {
		if _, statErr := os.Stat(fresh); !errors.Is(err, fs.ErrExist) || statErr == nil {
			t.Errorf("got %v, and for the other half %v", err, statErr)
		}
	}
}

func FuzzParse(f *testing.F) {
	key := newKey(f)
	f.Add(sign(f, key, pkgtest.Library(f, "a", "1.0.0")).Bytes())
	f.Add([]byte("untrusted comment: a key\n" + key.Public().String()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if public, err := signing.ParsePublicKey(string(data)); err == nil {
			if again, err := signing.ParsePublicKey(public.String()); err != nil || again.String() != public.String() {
				t.Fatalf("the key does not read back: %v", err)
			}
		}
		if s, err := signing.ParseSignature(data); err == nil {
			if again, err := signing.ParseSignature(s.Bytes()); err != nil || !bytes.Equal(again.Bytes(), s.Bytes()) {
				t.Fatalf("the signature does not read back: %v", err)
			}
		}
	})
}

func ExamplePublicKey_Verify() {
	secret, _ := signing.GenerateKey()
	signature, _ := secret.Sign(strings.NewReader("the file's bytes"), "release 1")

	public, _ := signing.ParsePublicKey(secret.Public().String())
	good, err := public.Verify(strings.NewReader("the file's bytes"), signature)
	fmt.Println(good.Comment(), err)
	// Output: release 1 <nil>
}
