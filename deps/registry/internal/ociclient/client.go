// Package ociclient is oras-go made fit for a command line: Docker's stored
// credentials, retries, a limit on silence, checked downloads, and errors that
// give the cause and no secret. It knows nothing of packages. Start with [New].
package ociclient

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"path"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"oras.land/oras-go/v2/registry"
	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/credentials"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A Client talks to the repositories below one prefix of one host.
type Client struct {
	host, prefix string
	timeout      time.Duration
	auth         *auth.Client
	secrets      secrets

	plainHTTP atomic.Bool // asked for, or found out about a loopback host
	hasLogin  atomic.Bool // Docker's store held credentials for the host
	answered  atomic.Bool // the host is known to be a registry
}

var hostPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^([A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?$`)
})

// New returns a client for "HOST[/PREFIX]". It makes no request, and its errors
// do not repeat address.
func New(address string, plainHTTP bool, timeout time.Duration) (*Client, error) {
	host, prefix, _ := strings.Cut(strings.TrimRight(address, "/"), "/")
	if !hostPattern().MatchString(host) {
		return nil, errors.New("the registry's location has no valid host: want oci://HOST[:PORT]/PREFIX")
	}
	if prefix != "" && (registry.Reference{Repository: prefix}).ValidateRepository() != nil {
		return nil, errors.New(`the registry's prefix is not a repository name: want lower-case letters and digits, joined by ".", "_", "-" or "/"`)
	}
	c := &Client{host: host, prefix: prefix, timeout: timeout}
	c.plainHTTP.Store(plainHTTP)
	c.auth = &auth.Client{
		Client:     &http.Client{Transport: newTransport(plainHTTP, timeout, &c.secrets)},
		Header:     http.Header{"User-Agent": {"midenpkg"}},
		Cache:      auth.NewCache(),
		ClientID:   "midenpkg",
		Credential: c.dockerCredentials(),
	}
	return c, nil
}

// String returns "HOST[/PREFIX]".
func (c *Client) String() string { return path.Join(c.host, c.prefix) }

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

// isLoopback goes by the host's spelling alone, so that DNS cannot turn TLS off.
func isLoopback(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
