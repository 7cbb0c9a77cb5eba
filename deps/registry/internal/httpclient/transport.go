package httpclient

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// transport sees every request, those for tokens and after redirects too.
type transport struct {
	base      func() http.RoundTripper // made at the first request, since loading certificates takes time
	plainHTTP bool
	secrets   *secrets
}

func newTransport(host string, plainHTTP bool, timeout time.Duration, s *secrets) *transport {
	return &transport{plainHTTP: plainHTTP, secrets: s, base: sync.OnceValue(func() http.RoundTripper { return baseTransport(host, timeout) })}
}

func baseTransport(host string, timeout time.Duration) *http.Transport {
	dialer := &net.Dialer{Timeout: timeout}
	return &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		TLSClientConfig:     &tls.Config{RootCAs: trustedAuthorities(host)},
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: 16,
		IdleConnTimeout:     timeout / 2, // so that no request starts on a connection about to time out
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dialer.DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			return impatientConn{conn, timeout}, nil
		},
	}
}

func (t *transport) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Scheme == "http" && !t.plainHTTP && !isLoopback(request.URL.Host) {
		if request.Body != nil {
			_ = request.Body.Close()
		}
		return nil, ownError{diag.WithHint(fmt.Errorf("the registry points to %s over plain HTTP", request.URL.Host), "on a network that you trust, add --plain-http")}
	}
	_, token, _ := strings.Cut(request.Header.Get("Authorization"), " ")
	t.secrets.add(token)

	response, err := t.base().RoundTrip(request)
	if err == nil && isTransient(response.StatusCode) {
		_ = response.Body.Close()
		return nil, &busyError{status: response.StatusCode, wait: retryAfter(response.Header.Get("Retry-After"))}
	}
	return response, err
}

// An impatientConn fails once nothing has moved in either direction for timeout.
type impatientConn struct {
	net.Conn
	timeout time.Duration
}

func (c impatientConn) Read(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.timeout))
	return c.Conn.Read(p)
}

func (c impatientConn) Write(p []byte) (int, error) {
	_ = c.SetDeadline(time.Now().Add(c.timeout))
	return c.Conn.Write(p)
}
