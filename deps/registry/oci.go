package registry

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	ocispec "github.com/opencontainers/image-spec/specs-go/v1"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	metadataType  = "application/vnd.midenpkg.metadata.v1+json"
	packageType   = "application/vnd.midenpkg.package.v1"
	signatureType = "application/vnd.midenpkg.signature.v1.minisig"
	yankType      = "application/vnd.midenpkg.yank.v1+json"
)

// errForeign says that a tag holds something else, such as a container image.
var errForeign = fmt.Errorf("%w: the tag holds something that is not a midenpkg package", ErrNotFound)

// An oci is a registry on a server. A package name is a repository. A version
// is a tagged manifest whose config is the metadata and whose one layer is the
// package. A signature is another, and so is a yank.
type oci struct {
	client  *httpclient.Client
	offline bool
	flat    bool     // a namespace is no level of its own
	layers  sync.Map // package ID to the descriptor of its .mpkg, once its manifest was read
}

func (o *oci) String() string { return ociScheme + o.client.String() }

func (o *oci) repository(name string) *httpclient.Repository {
	return o.client.Repository(repositoryName(name, o.flat))
}

func (o *oci) names(ctx context.Context) (names []string, err error) {
	if o.offline {
		return nil, ErrOffline
	}
	repositories, err := o.client.Catalog(ctx)
	if errors.Is(err, httpclient.ErrDenied) {
		if err := o.client.Ping(ctx); err != nil { // it is the login that is wrong
			return nil, err
		}
	}
	if isAbsent(err) {
		return nil, diag.WithHint(fmt.Errorf("%w: %s", ErrNoCatalog, err.Error()), "many OCI registries offer none; `midenpkg info NAME` needs none")
	}
	for _, repository := range repositories {
		if name, ok := packageName(repository, o.flat); ok {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

func (o *oci) list(ctx context.Context, name string) (*listing, error) {
	if o.offline {
		return nil, ErrOffline
	}
	tags, err := o.repository(name).Tags(ctx)
	if err != nil {
		return nil, err
	}
	versions := make([]string, len(tags))
	for i, tag := range tags {
		versions[i] = tagVersion(tag)
	}
	return &listing{versions: sortVersions(versions), tags: tags}, nil
}

// read asks for the tag itself. A registry may cache its list of tags, or refuse it.
func (o *oci) read(ctx context.Context, name, version string, _ lister) ([]byte, error) {
	artifact, err := o.artifact(ctx, name, versionTag(version), packageType)
	if err != nil {
		return nil, err
	}
	o.layers.Store(name+"@"+version, artifact.Layers[0])
	return o.repository(name).Blob(ctx, artifact.Config, maxMetadataBytes)
}

// artifact reads the manifest at tag, which must have one layer of layerType.
func (o *oci) artifact(ctx context.Context, name, tag, layerType string) (*ocispec.Manifest, error) {
	if o.offline {
		return nil, ErrOffline
	}
	data, err := o.repository(name).Manifest(ctx, tag)
	if errors.Is(err, httpclient.ErrAbsent) {
		return nil, ErrNotFound
	}
	if err != nil {
		return nil, err
	}
	var artifact ocispec.Manifest
	if json.Unmarshal(data, &artifact) != nil || artifact.SchemaVersion == 0 {
		return nil, fmt.Errorf("the answer for the tag %s is not an OCI manifest", tag)
	}
	if len(artifact.Layers) != 1 || artifact.Layers[0].MediaType != layerType {
		return nil, errForeign
	}
	return &artifact, nil
}

// smallArtifact returns the one layer at tag. It is nil for one that is of another type or over limit.
func (o *oci) smallArtifact(ctx context.Context, name, tag, layerType string, limit int64) ([]byte, error) {
	artifact, err := o.artifact(ctx, name, tag, layerType)
	if errors.Is(err, ErrNotFound) || err == nil && artifact.Layers[0].Size > limit {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	data, err := o.repository(name).Blob(ctx, artifact.Layers[0], limit)
	if errors.Is(err, httpclient.ErrWrongBytes) {
		return nil, nil
	}
	return data, err
}

func (o *oci) download(ctx context.Context, m *Metadata, w io.Writer) error {
	known, _ := o.layers.Load(m.ID())
	layer, _ := known.(ocispec.Descriptor)
	if layer.Size != m.Size {
		return fmt.Errorf("its metadata says %d bytes and its OCI manifest %d", m.Size, layer.Size)
	}
	return o.repository(m.Name).Download(ctx, layer, w)
}

func (o *oci) signatures(ctx context.Context, m *Metadata, list lister) (found signatureSet, err error) {
	l, err := list()
	if err != nil {
		return found, fmt.Errorf("listing its signatures: %w", err)
	}
	prefix := signatureTagPrefix(m)
	tags := slices.DeleteFunc(slices.Clone(l.tags), func(tag string) bool { return !strings.HasPrefix(tag, prefix) })
	if err := checkSignatureCount(len(tags)); err != nil {
		return found, err
	}
	for _, tag := range tags {
		data, err := o.smallArtifact(ctx, m.Name, tag, signatureType, signing.MaxFileBytes)
		if err != nil {
			return found, fmt.Errorf("reading a signature: %w", err)
		}
		if s, err := signing.ParseSignature(data); err == nil {
			found.sound = append(found.sound, s)
		} else {
			found.damaged = append(found.damaged, "the tag "+tag)
		}
	}
	return found, nil
}

func (o *oci) yank(ctx context.Context, m *Metadata, list lister) (*Yank, error) {
	l, err := list()
	if err != nil {
		return nil, err
	}
	return o.yankAt(ctx, m, lastYankStep(m, l.tags))
}

// yankAt reads the state of m after so many steps; see yankTag.
func (o *oci) yankAt(ctx context.Context, m *Metadata, step int) (*Yank, error) {
	if step%2 == 0 {
		return nil, nil
	}
	data, err := o.smallArtifact(ctx, m.Name, yankTag(m, step), yankType, maxYankBytes)
	if err != nil {
		return nil, fmt.Errorf("reading its yank: %w", err)
	}
	var yank Yank
	_ = json.Unmarshal(data, &yank) // the tag is the yank, and damage costs only the reason
	return yank.abridged(), nil
}
