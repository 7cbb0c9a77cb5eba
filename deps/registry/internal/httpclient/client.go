// Package httpclient reaches registries over HTTP: an OCI server through oras-go
// ([New]), or a static file host ([NewSite]). Both get the same rules on TLS,
// retries and silence, and errors that give the cause and no secret. It knows
// nothing of packages.
package httpclient

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"oras.land/oras-go/v2/errdef"
	"oras.land/oras-go/v2/registry"
	"oras.land/oras-go/v2/registry/remote"
	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/errcode"
)

// A Client talks to the repositories below one prefix of one host.
type Client struct {
	host, prefix string
	timeout      time.Duration
	auth         *auth.Client
	secrets      secrets
	isSite       bool // a static file host, which gets no credentials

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
	return newClient(host, prefix, plainHTTP, timeout), nil
}

func newClient(host, prefix string, plainHTTP bool, timeout time.Duration) *Client {
	c := &Client{host: host, prefix: prefix, timeout: timeout}
	c.plainHTTP.Store(plainHTTP)
	c.auth = &auth.Client{
		Client:     &http.Client{Transport: newTransport(host, plainHTTP, timeout, &c.secrets)},
		Header:     http.Header{"User-Agent": {"midenpkg"}},
		Cache:      auth.NewCache(),
		ClientID:   "midenpkg",
		Credential: c.dockerCredentials(),
	}
	return c
}

func (c *Client) registry() *remote.Registry {
	return &remote.Registry{RepositoryOptions: remote.RepositoryOptions{
		Client: c.auth, Reference: registry.Reference{Registry: c.host}, PlainHTTP: c.plainHTTP.Load(),
	}}
}

// Ping returns nil if the host is a registry that lets this user in.
func (c *Client) Ping(ctx context.Context) error {
	return c.do(ctx, func() error { return c.ping(ctx) })
}

func (c *Client) ping(ctx context.Context) error {
	err := c.registry().Ping(ctx)
	if errors.Is(err, errdef.ErrNotFound) {
		return ownError{fmt.Errorf("%s is not an OCI registry: it answered %s for /v2/", c.host, statusLine(http.StatusNotFound))}
	}
	c.answered.Store(err == nil)
	return err
}

// Catalog returns the repositories below the prefix, without it. If the registry
// does not list them for this user, the error matches [ErrAbsent] or [ErrDenied].
func (c *Client) Catalog(ctx context.Context) (names []string, err error) {
	prefix := strings.TrimPrefix(c.prefix+"/", "/")
	err = c.do(ctx, func() error {
		names = nil
		listed := 0
		err := c.registry().Repositories(ctx, "", func(page []string) error {
			// An empty page counts, so that a chain of them ends.
			if listed += max(len(page), maxTags/maxTagPages); listed > maxTags {
				return ownError{fmt.Errorf("the registry lists more than %d repositories", maxTags)}
			}
			for _, repository := range page {
				if name, below := strings.CutPrefix(repository, prefix); below {
					names = append(names, name)
				}
			}
			return nil
		})
		response, ok := errors.AsType[*errcode.ErrorResponse](err)
		if ok && slices.Contains([]int{http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented}, response.StatusCode) {
			return ownError{classified{fmt.Errorf("the registry answered %s", statusLine(response.StatusCode)), ErrAbsent}}
		}
		return err
	})
	return names, err
}

// Host returns "HOST[:PORT]".
func (c *Client) Host() string { return c.host }

// String returns "HOST[/PREFIX]".
func (c *Client) String() string { return path.Join(c.host, c.prefix) }

// isLoopback goes by the host's spelling alone, so that DNS cannot turn TLS off.
func isLoopback(hostPort string) bool {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.Trim(hostPort, "[]")
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
