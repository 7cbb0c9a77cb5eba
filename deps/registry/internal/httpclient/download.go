package httpclient

import (
	"bytes"
	"context"
	_ "crypto/sha256" // go-digest knows only the hashes that are linked in
	"errors"
	"fmt"
	"io"

	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
)

// A shortError says that a download ended early.
type shortError struct {
	got, want int64
	cause     error
}

func (e *shortError) Error() string { return fmt.Sprintf("%d of %d bytes", e.got, e.want) }

// Unwrap makes any early end count as a cut, whatever the HTTP version calls it.
func (e *shortError) Unwrap() []error { return []error{e.cause, io.ErrUnexpectedEOF} }

// Blob returns a blob of at most limit bytes.
func (r *Repository) Blob(ctx context.Context, blob ocispec.Descriptor, limit int64) ([]byte, error) {
	if err := checkDescriptor(blob, limit); err != nil {
		return nil, err
	}
	var data bytes.Buffer
	err := r.Download(ctx, blob, &data)
	return data.Bytes(), err
}

// Download writes a blob to w and checks its digest. It never writes more than
// the blob's size, and after a cut it goes on where it stopped.
func (r *Repository) Download(ctx context.Context, blob ocispec.Descriptor, w io.Writer) error {
	if err := checkDescriptor(blob, blob.Size); err != nil {
		return err
	}
	verifier := blob.Digest.Verifier()
	sink := io.MultiWriter(localWriter{w}, verifier)
	var written int64
	return r.client.do(ctx, func() error {
		served, body, err := r.remote().Blobs().FetchReference(ctx, blob.Digest.String())
		if err != nil {
			return err
		}
		defer body.Close()
		if served.Size != blob.Size {
			return ownError{fmt.Errorf("the registry sent wrong bytes: %d of them, where it lists %d", served.Size, blob.Size)}
		}
		if err = skip(body, written); err == nil {
			var n int64
			n, err = io.CopyN(sink, body, blob.Size-written)
			written += n
		}
		if _, local := errors.AsType[ownError](err); local {
			return err
		}
		if err != nil {
			return &shortError{written, blob.Size, err}
		}
		if !verifier.Verified() {
			return ownError{ErrWrongBytes}
		}
		return nil
	})
}

// skip passes over n bytes, by a range request if the registry offers those.
func skip(body io.Reader, n int64) error {
	if seeker, ok := body.(io.Seeker); ok {
		if _, err := seeker.Seek(n, io.SeekStart); err == nil {
			return nil
		}
	}
	_, err := io.CopyN(io.Discard, body, n)
	return err
}

// A localWriter keeps a full disk from being blamed on the registry.
type localWriter struct{ w io.Writer }

func (l localWriter) Write(p []byte) (int, error) {
	n, err := l.w.Write(p)
	if err != nil {
		return n, ownError{err}
	}
	return n, nil
}
