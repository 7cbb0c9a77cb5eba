package httpclient

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"testing"
)

var errSent = errors.New("sent")

// noNetwork stands where the connections would be made.
type noNetwork struct{}

func (noNetwork) RoundTrip(*http.Request) (*http.Response, error) { return nil, errSent }

func TestPlainHTTPOnlyOnLoopbackOrWhenAsked(t *testing.T) {
	for url, safe := range map[string]bool{
		"http://127.0.0.1:5000/": true, "http://[::1]/": true, "http://localhost/": true, "https://registry.test/": true,
		"http://registry.test/": false, "http://localhost.test/": false, "http://127.0.0.1.test/": false,
	} {
		for _, asked := range []bool{false, true} {
			guard := transport{base: func() http.RoundTripper { return noNetwork{} }, plainHTTP: asked, secrets: &secrets{}}
			_, err := guard.RoundTrip(httptest.NewRequest(http.MethodGet, url, nil)) //nolint:bodyclose // there is never a response
			if errors.Is(err, errSent) != (safe || asked) {
				t.Errorf("%s, asked %v: %v", url, asked, err)
			}
		}
	}
}
