package httpclient

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"strconv"
	"time"
)

const (
	maxAttempts = 5

	// maxRetryAfter outlasts a rate limit that is counted by the minute.
	maxRetryAfter = 2 * time.Minute

	// The first pause is the timeout over this, a quarter second by default. Each later one doubles.
	pausesPerTimeout = 120
)

// A busyError is an answer that asks for another try.
type busyError struct {
	status int
	wait   time.Duration // from Retry-After
}

func (e *busyError) Error() string { return statusLine(e.status) }

func isTransient(status int) bool {
	return status == http.StatusRequestTimeout || status == http.StatusTooManyRequests ||
		status >= http.StatusInternalServerError && status != http.StatusNotImplemented
}

func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(header); err == nil {
		return time.Until(when).Round(time.Second)
	}
	return 0
}

// longestWait is the longest Retry-After that is heeded.
func (c *Client) longestWait() time.Duration { return max(maxRetryAfter, c.timeout) }

// do runs operation until it succeeds or is not worth repeating. Whole
// operations are repeated and not requests, so that a cut download or upload counts too.
func (c *Client) do(ctx context.Context, operation func() error) error {
	pause := c.timeout / pausesPerTimeout
	for attempt := 1; ; attempt++ {
		err := operation()
		if errors.Is(err, http.ErrSchemeMismatch) && isLoopback(c.host) && !c.isSite {
			c.plainHTTP.Store(true)
			err = operation()
		}
		if err == nil {
			return nil
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		wait := pause + rand.N(pause/2+1)
		busy, isBusy := errors.AsType[*busyError](err)
		if isBusy {
			wait = max(wait, busy.wait)
		}
		if attempt == maxAttempts || wait > c.longestWait() || !isBusy && !wasCut(err) {
			return c.explain(err, attempt)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(wait):
		}
		pause *= 2
	}
}

// wasCut reports whether a connection that had been made broke. Silence is not
// retried: the user has waited the whole timeout already.
func wasCut(err error) bool {
	if _, own := errors.AsType[ownError](err); own || isTimeout(err) {
		return false
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return failure.Op == "read" || failure.Op == "write" || failure.Op == "readfrom"
	}
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF)
}

func isTimeout(err error) bool {
	failure, ok := errors.AsType[*net.OpError](err)
	return ok && failure.Timeout()
}
