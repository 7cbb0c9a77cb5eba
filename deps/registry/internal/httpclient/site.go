package httpclient

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"oras.land/oras-go/v2/registry/remote/errcode"

	"github.com/midenpkg/midenpkg/internal/base/diag"
)

// A Site reads the files below one URL of a static file host. It sends no credentials.
type Site struct {
	client *Client
	base   string
}

// NewSite returns the site at an https:// or http:// address. It makes no
// request, and its errors do not repeat address.
func NewSite(address string, plainHTTP bool, timeout time.Duration) (*Site, error) {
	parsed, err := url.Parse(address)
	if err != nil || !hostPattern().MatchString(parsed.Host) {
		return nil, errors.New("the registry's location has no valid host: want https://HOST[:PORT]/PATH")
	}
	if parsed.Scheme == "http" && !plainHTTP && !isLoopback(parsed.Host) {
		return nil, diag.WithHint(errors.New("the registry's location has no TLS"), "write https://, or add --plain-http on a network that you trust")
	}
	client := newClient(parsed.Host, "", plainHTTP, timeout)
	client.isSite = true
	return &Site{client, strings.TrimRight(parsed.String(), "/")}, nil
}

// String returns the site's address.
func (s *Site) String() string { return s.base }

// Read returns a file of at most limit bytes. For a missing one the error matches [ErrAbsent].
func (s *Site) Read(ctx context.Context, path string, limit int64) ([]byte, error) {
	var data bytes.Buffer
	err := s.client.do(ctx, func() error {
		data.Reset()
		response, err := s.get(ctx, path, 0)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if _, err := data.ReadFrom(io.LimitReader(response.Body, limit+1)); err != nil {
			return err
		}
		if int64(data.Len()) > limit {
			return ownError{fmt.Errorf("%s is over the limit of %d bytes", path, limit)}
		}
		return nil
	})
	return data.Bytes(), err
}

// Download writes a file of the given size to w. It never writes more, and after
// a cut it goes on where it stopped.
func (s *Site) Download(ctx context.Context, path string, size int64, w io.Writer) error {
	var written int64
	return s.client.do(ctx, func() error {
		response, err := s.get(ctx, path, written)
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if response.StatusCode == http.StatusOK {
			if response.ContentLength >= 0 && response.ContentLength != size {
				return ownError{fmt.Errorf("the registry sent wrong bytes: %d of them, where it lists %d", response.ContentLength, size)}
			}
			_, err = io.CopyN(io.Discard, response.Body, written)
		}
		if err == nil {
			var n int64
			n, err = io.CopyN(localWriter{w}, response.Body, size-written)
			written += n
		}
		if _, local := errors.AsType[ownError](err); err == nil || local {
			return err
		}
		return &shortError{written, size, err}
	})
}

// get asks for a file from offset on. The host may send all of it, with status 200.
func (s *Site) get(ctx context.Context, path string, offset int64) (*http.Response, error) {
	// Amazon's S3 reads a "+" in a path as a space.
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.base+"/"+strings.ReplaceAll(path, "+", "%2B"), nil)
	if err != nil {
		return nil, err
	}
	request.Header = s.client.auth.Header.Clone()
	if offset > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", offset))
	}
	response, err := s.client.auth.Client.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusPartialContent && offset > 0 {
		return response, nil
	}
	_ = response.Body.Close()
	if response.StatusCode == http.StatusNotFound || response.StatusCode == http.StatusGone {
		return nil, ownError{classified{fmt.Errorf("the registry answered %s for %s", statusLine(response.StatusCode), path), ErrAbsent}}
	}
	return nil, &errcode.ErrorResponse{StatusCode: response.StatusCode, URL: request.URL}
}
