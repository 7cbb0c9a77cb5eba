package httpclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"

	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/credentials"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// dockerFolder returns the folder of Docker's settings, or "" for a user with no home.
func dockerFolder() string {
	if dir := os.Getenv("DOCKER_CONFIG"); dir != "" {
		return dir
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".docker")
}

// dockerCredentials reads Docker's store when first challenged, and only once,
// since a credential helper is a process and may prompt.
func (c *Client) dockerCredentials() auth.CredentialFunc {
	var (
		mu    sync.Mutex
		known *auth.Credential
	)
	return func(ctx context.Context, host string) (auth.Credential, error) {
		mu.Lock()
		defer mu.Unlock()
		if known == nil {
			login, err := storedLogin(ctx, host)
			if err != nil {
				return auth.EmptyCredential, err
			}
			c.secrets.add(login.Password, login.RefreshToken, login.AccessToken)
			c.hasLogin.Store(login != auth.EmptyCredential)
			known = &login
		}
		return *known, nil
	}
}

// storedLogin drops the store's own errors, which can quote the password.
func storedLogin(ctx context.Context, host string) (auth.Credential, error) {
	if dockerFolder() == "" {
		return auth.EmptyCredential, nil
	}
	login, cause := auth.EmptyCredential, "its config.json is damaged, or the credential helper named there failed"
	store, err := credentials.NewStoreFromDocker(credentials.StoreOptions{})
	if err == nil {
		login, err = credentials.Credential(store)(ctx, host)
	}
	if missing, ok := errors.AsType[*exec.Error](err); ok {
		cause = fmt.Sprintf("its config.json names the helper %q, which is not installed", missing.Name)
	}
	if err != nil {
		return login, ownError{diag.WithHint(
			fmt.Errorf("cannot read Docker's credentials for %s: %s", host, cause),
			"the file is in $DOCKER_CONFIG or ~/.docker; `docker login %s` writes it anew", host)}
	}
	return login, nil
}

// Login tries a user name and password on the host, and stores them as `docker
// login` does. It returns the file's path if the password lies there unencrypted,
// and "" if a credential helper has it.
func (c *Client) Login(ctx context.Context, user, password string) (plainFile string, err error) {
	store, err := c.credentialStore()
	if err != nil {
		return "", err
	}
	login := auth.Credential{Username: user, Password: password}
	c.secrets.add(password)
	c.auth.Credential = func(context.Context, string) (auth.Credential, error) { return login, nil }
	err = c.Ping(ctx)
	if errors.Is(err, ErrDenied) {
		return "", fmt.Errorf("%s refuses this user name and password", c.host)
	}
	if err != nil {
		return "", err
	}
	address := credentials.ServerAddressFromRegistry(c.host)
	if err := editStore(store, func(s credentials.Store) error { return s.Put(ctx, address, login) }); err != nil {
		return "", fmt.Errorf("cannot store the credentials: %s", c.secrets.scrub(err.Error()))
	}
	if file, err := credentials.NewFileStore(store.ConfigPath()); err == nil {
		if stored, _ := file.Get(ctx, address); stored == login {
			return store.ConfigPath(), nil
		}
	}
	return "", nil
}

// Logout removes the host's stored credentials, and reports whether there were any.
func (c *Client) Logout(ctx context.Context) (removed bool, err error) {
	store, err := c.credentialStore()
	if err != nil {
		return false, err
	}
	address := credentials.ServerAddressFromRegistry(c.host)
	if login, err := store.Get(ctx, address); err == nil && login == auth.EmptyCredential {
		return false, nil
	}
	if err := editStore(store, func(s credentials.Store) error { return s.Delete(ctx, address) }); err != nil {
		return false, fmt.Errorf("cannot remove the credentials: %s", c.secrets.scrub(err.Error()))
	}
	return true, nil
}

func (c *Client) credentialStore() (*credentials.DynamicStore, error) {
	if dockerFolder() == "" {
		return nil, diag.WithHint(errors.New("there is no home folder to keep credentials in"), "set DOCKER_CONFIG to a folder")
	}
	atomicfs.Sweep(dockerFolder()) // what a killed login left may hold a password
	store, err := credentials.NewStoreFromDocker(writableStore)
	if err != nil {
		return nil, diag.WithHint(fmt.Errorf("%s is damaged or cannot be read", filepath.Join(dockerFolder(), "config.json")), "mend it, or move it away")
	}
	return store, nil
}

var writableStore = credentials.StoreOptions{AllowPlaintextPut: true, DetectDefaultNativeStore: true}

// editStore has edit work on a copy of the store's file, in a scratch folder. The library writes
// through a temporary file with every password in it, which nothing would remove after a kill.
func editStore(store *credentials.DynamicStore, edit func(credentials.Store) error) error {
	path := store.ConfigPath()
	old, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		old, err = []byte("{}"), os.MkdirAll(filepath.Dir(path), 0o700)
	}
	var stage *atomicfs.Dir
	if err == nil {
		stage, err = atomicfs.StageDir(filepath.Dir(path))
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		return edit(store) // a credential helper needs no file
	}
	if err != nil {
		return err
	}
	defer stage.Discard()
	edited, err := editCopy(filepath.Join(stage.Path(), filepath.Base(path)), old, edit)
	if onFile, ok := errors.AsType[*fs.PathError](err); ok && strings.HasPrefix(onFile.Path, stage.Path()) {
		return atomicfs.WriteError(path, onFile)
	}
	if onRename, ok := errors.AsType[*os.LinkError](err); ok {
		return atomicfs.WriteError(path, onRename)
	}
	if err != nil || bytes.Equal(edited, old) {
		return err
	}
	return atomicfs.WriteFile(path, edited, 0o600)
}

func editCopy(path string, content []byte, edit func(credentials.Store) error) ([]byte, error) {
	if err := os.WriteFile(path, content, 0o600); err != nil {
		return nil, err
	}
	store, err := credentials.NewStore(path, writableStore)
	if err != nil {
		return nil, err
	}
	if err := edit(store); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}
