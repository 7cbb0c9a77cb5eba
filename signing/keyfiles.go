package signing

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/home"
)

// KeyPaths says where a key pair lies, given the path of its secret key. The
// public key is beside it, ending in ".pub". The path "" means the user's default pair.
func KeyPaths(path string) (secretPath, publicPath string, err error) {
	if path == "" {
		dir, err := home.Config("keys")
		if err != nil {
			return "", "", err
		}
		path = filepath.Join(dir, "default.key")
	}
	return path, strings.TrimSuffix(path, ".key") + ".pub", nil
}

// CreateKey generates a key and saves it as [SecretKey.Save] does, making the
// secret key's folder if need be. It asks for the password only once it has seen that both paths are free.
func CreateKey(secretPath, publicPath string, password func() (string, error)) (*SecretKey, error) {
	atomicfs.Sweep(filepath.Dir(secretPath))
	for _, path := range []string{secretPath, publicPath} {
		if _, err := os.Lstat(path); err == nil {
			return nil, diag.WithHint(fmt.Errorf("%s exists, and a key is never replaced", path), "choose another name, or move it away")
		}
	}
	phrase, err := password()
	if err != nil {
		return nil, err
	}
	key, err := GenerateKey()
	if err != nil {
		return nil, err
	}
	prune, err := atomicfs.MakeFolder(filepath.Dir(secretPath))
	if err != nil {
		return nil, err
	}
	defer prune()
	if err := key.Save(secretPath, publicPath, phrase); err != nil {
		return nil, err
	}
	return key, nil
}
