package httpclient

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"oras.land/oras-go/v2/errdef"
	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/errcode"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// maxQuotedBytes caps what a message repeats of a server's words.
const maxQuotedBytes = 300

var (
	// ErrDenied matches the answers 401 and 403.
	ErrDenied = errors.New("denied")
	// ErrAbsent says that the server answered, and does not have what was asked for.
	ErrAbsent = errors.New("absent")
	// ErrUnreachable says that the server could not be asked, or kept failing.
	ErrUnreachable = errors.New("the registry cannot be reached")
)

// A classified error also matches class, whose text it does not repeat.
type classified struct {
	error
	class error
}

func (e classified) Unwrap() error        { return e.error }
func (e classified) Is(target error) bool { return target == e.class }

// An ownError was worded here or by the caller, so it passes through explain as it is.
type ownError struct{ error }

func (e ownError) Unwrap() error { return e.error }

// explain words a failure anew. It does not wrap err, whose text can hold
// signed URLs and whatever the server chose to echo.
func (c *Client) explain(err error, attempts int) error {
	if own, ok := errors.AsType[ownError](err); ok {
		return own.error
	}
	if busy, ok := errors.AsType[*busyError](err); ok {
		if busy.wait > c.longestWait() {
			return classified{fmt.Errorf("the registry answered %w, and asks to wait %s; the limit is %s", busy, busy.wait, c.longestWait()), ErrUnreachable}
		}
		return classified{fmt.Errorf("the registry answered %w; gave up after %d attempts", busy, attempts), ErrUnreachable}
	}
	if response, ok := errors.AsType[*errcode.ErrorResponse](err); ok {
		return c.explainStatus(response.StatusCode, response.Errors)
	}
	if cut, ok := errors.AsType[*shortError](err); ok && !isTimeout(err) {
		return fmt.Errorf("the download was cut short at %d of %d bytes; gave up after %d attempts", cut.got, cut.want, attempts)
	}
	switch {
	case errors.Is(err, auth.ErrBasicCredentialNotFound):
		return c.explainStatus(http.StatusUnauthorized, nil)
	case errors.Is(err, errdef.ErrNotFound):
		return fmt.Errorf("the registry lists it, but answered %s for its content", statusLine(http.StatusNotFound))
	}
	return classified{c.explainNetwork(err, attempts), ErrUnreachable}
}

func (c *Client) explainStatus(status int, details errcode.Errors) error {
	text := "the registry answered " + statusLine(status)
	if len(details) > 0 && details[0].Message != "" {
		text += " (" + c.secrets.scrub(details[0].Message) + ")"
	}
	if status == http.StatusNotFound && len(details) > 0 && details[0].Code == errcode.ErrorCodeNameUnknown {
		return diag.WithHint(errors.New(text), "some registries, such as Amazon's ECR, want each repository to be made before the first publication")
	}
	if status != http.StatusUnauthorized && status != http.StatusForbidden {
		return errors.New(text)
	}
	// Quay and GHCR, among others, deny what does not exist.
	const either, logIn = "either nothing is published under that name, or ", "`midenpkg login %[1]s` or `docker login %[1]s`"
	denied := classified{errors.New(text), ErrDenied}
	switch {
	case c.isSite:
		return diag.WithHint(denied, "a static host is read without credentials, so its files must be public")
	case c.hasLogin.Load():
		return diag.WithHint(denied, either+"the stored credentials for %[1]s are wrong or do not cover it; renew them with "+logIn, c.host)
	}
	return diag.WithHint(denied, either+"%[1]s wants credentials, and none are stored; add them with "+logIn, c.host)
}

func (c *Client) explainNetwork(err error, attempts int) error {
	if request, ok := errors.AsType[*url.Error](err); ok {
		err = request.Err
	}
	failure, _ := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	cause := c.secrets.scrub(err.Error())
	switch {
	case failure != nil && (failure.Op == "dial" || failure.Op == "proxyconnect"):
		return fmt.Errorf("cannot reach the registry: %s", cause)
	case isTimeout(err):
		return diag.WithHint(fmt.Errorf("the registry stalled: it was silent for %s", c.timeout), "MIDENPKG_REGISTRY_TIMEOUT sets how long to wait")
	case wasCut(err):
		return fmt.Errorf("cannot reach the registry: it closed the connection (%s); gave up after %d attempts", cause, attempts)
	case errors.Is(err, http.ErrSchemeMismatch):
		return diag.WithHint(errors.New("the registry does not speak TLS"), "on a network that you trust, add --plain-http")
	case untrusted:
		return diag.WithHint(fmt.Errorf("the registry's certificate is not trusted: %s", cause),
			"for a private authority, name its certificate in %s, or put it in %s", certificateVariable, filepath.Join(certificateFolders(c.host)[0], "ca.crt"))
	}
	return fmt.Errorf("the registry's answer is unusable: %s", cause)
}

func statusLine(status int) string {
	return strings.TrimSpace(fmt.Sprintf("%d %s", status, http.StatusText(status)))
}

// secrets holds every password and token that a client has handled.
type secrets struct {
	mu   sync.Mutex
	seen map[string]bool
}

func (s *secrets) add(values ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seen == nil {
		s.seen = map[string]bool{}
	}
	for _, value := range values {
		if value != "" {
			s.seen[value] = true
		}
	}
}

var (
	urlUser  = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`://[^\s"/]*@`) })
	urlQuery = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(/[^\s"?]*)\?[^\s"]*`) })
)

// scrub makes outside text fit to print: one short line, with no secret, and
// no URL's user or query.
func (s *secrets) scrub(text string) string {
	s.mu.Lock()
	longestFirst := slices.SortedFunc(maps.Keys(s.seen), func(a, b string) int { return cmp.Compare(len(b), len(a)) })
	s.mu.Unlock()
	for _, secret := range longestFirst {
		text = strings.ReplaceAll(text, secret, "***")
	}
	text = urlQuery().ReplaceAllString(urlUser().ReplaceAllString(text, "://"), "$1")
	if len(text) > maxQuotedBytes {
		text = text[:maxQuotedBytes] + "..."
	}
	return safetext.Line(text)
}
