package httpclient

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"path"
	"slices"

	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
	"oras.land/oras-go/v2/content"
	"oras.land/oras-go/v2/errdef"
	"oras.land/oras-go/v2/registry"
	"oras.land/oras-go/v2/registry/remote"
	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/errcode"
)

const (
	// maxTags and maxTagPages end a listing that would never end.
	maxTags     = 200_000
	maxTagPages = 10_000

	// maxManifestBytes is far above a manifest of one layer, which has some 600.
	maxManifestBytes = 1 << 20
)

// ErrWrongBytes says that content does not have its digest.
var ErrWrongBytes = errors.New("the registry sent wrong bytes: they do not have the SHA-256 that it lists")

// A Repository is one name below the client's prefix.
type Repository struct {
	client    *Client
	reference registry.Reference
}

// Repository returns the repository called name below the prefix.
func (c *Client) Repository(name string) *Repository {
	return &Repository{c, registry.Reference{Registry: c.host, Repository: path.Join(c.prefix, name)}}
}

// remote is made for each attempt, since the scheme may have changed.
func (r *Repository) remote() *remote.Repository {
	return &remote.Repository{Client: r.client.auth, Reference: r.reference, PlainHTTP: r.client.plainHTTP.Load(), TagListMaxPages: maxTagPages}
}

// ForPush returns a context whose reads ask for the right to push too. Some
// registries admit that a repository is new only to those who may make it.
func (r *Repository) ForPush(ctx context.Context) context.Context {
	return auth.AppendRepositoryScope(ctx, r.reference, auth.ActionPull, auth.ActionPush)
}

// Tags returns all tags, sorted. A repository that does not exist has none.
func (r *Repository) Tags(ctx context.Context) (tags []string, err error) {
	err = r.client.do(ctx, func() error {
		tags = nil
		pages := 0
		err := r.remote().Tags(ctx, "", func(page []string) error {
			pages++
			if tags = append(tags, page...); len(tags) > maxTags {
				return ownError{fmt.Errorf("the registry lists more than %d tags", maxTags)}
			}
			return nil
		})
		// A token server's 404, or a later page's, says nothing of the repository.
		response, ok := errors.AsType[*errcode.ErrorResponse](err)
		if ok && pages == 0 && response.StatusCode == http.StatusNotFound && path.Base(response.URL.Path) == "list" {
			return r.confirmRegistry(ctx, response.Errors)
		}
		return err
	})
	slices.Sort(tags)
	return slices.Compact(tags), err
}

// confirmRegistry tells a registry's 404 from that of any other web server.
func (r *Repository) confirmRegistry(ctx context.Context, details errcode.Errors) error {
	if r.client.answered.Load() || len(details) > 0 && details[0].Code == errcode.ErrorCodeNameUnknown {
		return nil
	}
	return r.client.ping(ctx)
}

// Manifest returns the manifest at tag. If there is none, the error is [ErrAbsent].
func (r *Repository) Manifest(ctx context.Context, tag string) (data []byte, err error) {
	err = r.client.do(ctx, func() error {
		descriptor, body, err := r.remote().FetchReference(ctx, tag)
		if errors.Is(err, errdef.ErrNotFound) {
			if err := r.confirmRegistry(ctx, nil); err != nil {
				return err
			}
			return ownError{ErrAbsent}
		}
		if err != nil {
			return err
		}
		defer body.Close()
		if err := checkDescriptor(descriptor, maxManifestBytes); err != nil {
			return err
		}
		data, err = content.ReadAll(body, descriptor)
		if errors.Is(err, content.ErrMismatchedDigest) || errors.Is(err, content.ErrTrailingData) {
			return ownError{ErrWrongBytes}
		}
		return err
	})
	return data, err
}

// Tag stores an OCI image manifest under tag, or under its digest alone if tag is "".
func (r *Repository) Tag(ctx context.Context, tag string, manifest []byte) error {
	descriptor := content.NewDescriptorFromBytes(ocispec.MediaTypeImageManifest, manifest)
	return r.client.do(ctx, func() error {
		return r.remote().PushReference(ctx, descriptor, bytes.NewReader(manifest), cmp.Or(tag, descriptor.Digest.String()))
	})
}

// Upload stores a blob, unless the repository has it.
func (r *Repository) Upload(ctx context.Context, blob ocispec.Descriptor, data io.ReaderAt) error {
	return r.client.do(ctx, func() error {
		blobs := r.remote().Blobs()
		present, err := blobs.Exists(ctx, blob)
		// A registry may deny every read of a repository that this upload is to make.
		if present || err != nil && !errors.Is(r.client.explain(err, 1), ErrDenied) {
			return err
		}
		return blobs.Push(ctx, blob, io.NewSectionReader(data, 0, blob.Size))
	})
}

func checkDescriptor(d ocispec.Descriptor, limit int64) error {
	if d.Digest.Validate() != nil {
		return ownError{errors.New("the registry lists content under an invalid digest")}
	}
	if d.Size < 0 || d.Size > limit {
		return ownError{fmt.Errorf("the registry lists %d bytes where at most %d belong", d.Size, limit)}
	}
	return nil
}
