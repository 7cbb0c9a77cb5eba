package registry

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/opencontainers/go-digest"
	"github.com/opencontainers/image-spec/specs-go"
	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
	"oras.land/oras-go/v2/content"

	"github.com/midenpkg/midenpkg/deps/registry/internal/ociclient"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	metadataType  = "application/vnd.midenpkg.metadata.v1+json"
	packageType   = "application/vnd.midenpkg.package.v1"
	signatureType = "application/vnd.midenpkg.signature.v1.minisig"
)

// An oci is a registry on a server. A package name is a repository. A version
// is a tagged manifest whose config is the metadata and whose one layer is the
// package; a signature is another, whose layer is the .minisig file.
type oci struct {
	client  *ociclient.Client
	offline bool
	layers  sync.Map // package ID to the descriptor of its .mpkg, once its manifest was read
}

func newOCI(address string, options Options) (store, error) {
	if options.Timeout <= 0 {
		options.Timeout = DefaultTimeout
	}
	client, err := ociclient.New(address, options.PlainHTTP, options.Timeout)
	if err != nil {
		return nil, err
	}
	return &oci{client: client, offline: options.Offline}, nil
}

func (o *oci) String() string { return ociScheme + o.client.String() }

func (o *oci) repository(name string) *ociclient.Repository {
	return o.client.Repository(repositoryName(name))
}

// tags begins every operation, so it is the one place that heeds offline mode.
func (o *oci) tags(ctx context.Context, name string) ([]string, error) {
	if o.offline {
		return nil, ErrOffline
	}
	return o.repository(name).Tags(ctx)
}

func (o *oci) list(ctx context.Context, name string) (*listing, error) {
	tags, err := o.tags(ctx, name)
	if err != nil {
		return nil, err
	}
	l := &listing{blob: func(ctx context.Context, version string) ([]byte, error) {
		artifact, err := o.artifact(ctx, name, versionTag(version), packageType)
		if err != nil {
			return nil, err
		}
		o.layers.Store(name+"@"+version, artifact.Layers[0])
		return o.repository(name).Blob(ctx, artifact.Config, maxMetadataBytes)
	}}
	for _, tag := range tags {
		l.versions = append(l.versions, tagVersion(tag))
	}
	l.versions = sortVersions(l.versions)
	return l, nil
}

// artifact reads the manifest at tag, which must have one layer of layerType.
func (o *oci) artifact(ctx context.Context, name, tag, layerType string) (*ocispec.Manifest, error) {
	data, err := o.repository(name).Manifest(ctx, tag)
	if err != nil {
		return nil, err
	}
	var artifact ocispec.Manifest
	if json.Unmarshal(data, &artifact) != nil || len(artifact.Layers) != 1 || artifact.Layers[0].MediaType != layerType {
		return nil, fmt.Errorf("the tag %s holds something that this midenpkg did not publish; want one layer of type %s", tag, layerType)
	}
	return &artifact, nil
}

func (o *oci) download(ctx context.Context, m *Metadata, w io.Writer) error {
	known, _ := o.layers.Load(m.ID())
	layer, _ := known.(ocispec.Descriptor)
	if layer.Size != m.Size {
		return fmt.Errorf("its metadata says %d bytes and its OCI manifest %d", m.Size, layer.Size)
	}
	return o.repository(m.Name).Download(ctx, layer, w)
}

func (o *oci) signatures(ctx context.Context, m *Metadata) ([]*signing.Signature, error) {
	tags, err := o.tags(ctx, m.Name)
	if err != nil {
		return nil, err
	}
	prefix := signatureTagPrefix(m)
	tags = slices.DeleteFunc(tags, func(tag string) bool { return !strings.HasPrefix(tag, prefix) })
	// Racing signers can pass the limit by a few; a flood is refused.
	if len(tags) > 2*maxSignatures {
		return nil, fmt.Errorf("it has %d signatures, and the limit is %d", len(tags), maxSignatures)
	}
	signatures := make([]*signing.Signature, len(tags))
	for i, tag := range tags {
		if signatures[i], err = o.signature(ctx, m.Name, tag); err != nil {
			return nil, fmt.Errorf("reading a signature: %w", err)
		}
	}
	return signatures, nil
}

func (o *oci) signature(ctx context.Context, name, tag string) (*signing.Signature, error) {
	artifact, err := o.artifact(ctx, name, tag, signatureType)
	if err != nil {
		return nil, err
	}
	data, err := o.repository(name).Blob(ctx, artifact.Layers[0], signing.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	return signing.ParseSignature(data)
}

func (o *oci) addSignature(ctx context.Context, m *Metadata, s *signing.Signature) error {
	data := s.Bytes()
	layer := titled(content.NewDescriptorFromBytes(signatureType, data), m, signing.Suffix)
	return o.push(ctx, m.Name, signatureTag(m, s), ocispec.MediaTypeEmptyJSON, []byte("{}"), layer, bytes.NewReader(data))
}

func (o *oci) publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, admit func(*listing) (bool, error)) error {
	ctx = o.repository(m.Name).ForPush(ctx)
	isNew := func() (bool, error) {
		l, err := o.list(ctx, m.Name)
		if err != nil {
			return false, err
		}
		return admit(l)
	}
	if _, err := isNew(); err != nil {
		return err
	}
	sum, err := digest.FromReader(io.NewSectionReader(pkg, 0, m.Size))
	if err != nil {
		return err
	}
	layer := titled(ocispec.Descriptor{MediaType: packageType, Digest: sum, Size: m.Size}, m, "")
	// OCI cannot tag only if absent. Looking again after the long upload
	// narrows the race with another publisher to a few requests.
	if err := o.repository(m.Name).Upload(ctx, layer, pkg); err != nil {
		return err
	}
	if ok, err := isNew(); !ok {
		return err
	}
	tag := versionTag(m.Version)
	if err := o.push(ctx, m.Name, tag, metadataType, m.encode(), layer, pkg); err != nil {
		return err
	}
	stored, err := o.artifact(ctx, m.Name, tag, packageType)
	if err == nil && stored.Layers[0].Digest != sum {
		return fmt.Errorf("%w: another publisher stored other bytes at the same moment", ErrConflict)
	}
	return err
}

// push uploads what the registry lacks of an artifact, and tags it last. The
// manifest holds no time, so one package always has one manifest digest.
func (o *oci) push(ctx context.Context, name, tag, configType string, configData []byte, layer ocispec.Descriptor, layerData io.ReaderAt) error {
	repository := o.repository(name)
	ctx = repository.ForPush(ctx)
	config := content.NewDescriptorFromBytes(configType, configData)
	if err := repository.Upload(ctx, layer, layerData); err != nil {
		return err
	}
	if err := repository.Upload(ctx, config, bytes.NewReader(configData)); err != nil {
		return err
	}
	data, err := json.Marshal(ocispec.Manifest{
		Versioned:    specs.Versioned{SchemaVersion: 2},
		MediaType:    ocispec.MediaTypeImageManifest,
		ArtifactType: layer.MediaType,
		Config:       config,
		Layers:       []ocispec.Descriptor{layer},
	})
	if err != nil {
		return err
	}
	return repository.Tag(ctx, tag, data)
}

// titled names the layer's file for tools that save artifacts to disk.
func titled(layer ocispec.Descriptor, m *Metadata, suffix string) ocispec.Descriptor {
	layer.Annotations = map[string]string{ocispec.AnnotationTitle: strings.ReplaceAll(m.ID(), "/", "-") + ".mpkg" + suffix}
	return layer
}
