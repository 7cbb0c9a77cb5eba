package registry

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/opencontainers/go-digest"
	"github.com/opencontainers/image-spec/specs-go"
	ocispec "github.com/opencontainers/image-spec/specs-go/v1"
	"oras.land/oras-go/v2/content"

	"github.com/midenpkg/midenpkg/deps/registry/internal/httpclient"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/signing"
)

// maxYankSteps ends the search for the last step on a server that has every tag.
const maxYankSteps = 1000

func (o *oci) publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, isNew func(context.Context, lister) (bool, error)) error {
	repository := o.repository(m.Name)
	ctx = repository.ForPush(ctx)
	sum, err := digest.FromReader(io.NewSectionReader(pkg, 0, m.Size))
	if err != nil {
		return err
	}
	layer := titled(ocispec.Descriptor{MediaType: packageType, Digest: sum, Size: m.Size}, m, "")
	if err := repository.Upload(ctx, layer, pkg); err != nil {
		return err
	}
	// OCI cannot tag only if absent. Looking after the long upload narrows the
	// race with another publisher to a few requests.
	list := func() (*listing, error) { return o.list(ctx, m.Name) }
	untagged, err := isNew(ctx, list)
	if err == nil && !untagged || err != nil && !errors.Is(err, httpclient.ErrDenied) {
		return err
	}
	denied := err != nil
	artifact, err := o.uploadConfig(ctx, m.Name, metadataType, m.encode(), layer, annotations(m))
	if err != nil {
		return err
	}
	if denied {
		// A manifest with no tag makes the repository and can replace nothing.
		// The tag is set only once the registry has said that it is free.
		if err := repository.Tag(ctx, "", artifact); err != nil {
			return err
		}
		if untagged, err := isNew(ctx, list); !untagged {
			return err
		}
	}
	tag := versionTag(m.Version)
	if err := repository.Tag(ctx, tag, artifact); err != nil {
		return err
	}
	stored, err := o.artifact(ctx, m.Name, tag, packageType)
	if err == nil && stored.Layers[0].Digest != sum {
		return fmt.Errorf("%w: another publisher stored other bytes at the same moment", ErrConflict)
	}
	return err
}

func (o *oci) addSignature(ctx context.Context, m *Metadata, s *signing.Signature) error {
	data := s.Bytes()
	return o.pushSmall(ctx, m.Name, signatureTag(m, s), titled(content.NewDescriptorFromBytes(signatureType, data), m, signing.Suffix), data)
}

func (o *oci) setYank(ctx context.Context, m *Metadata, yank *Yank) (changed bool, err error) {
	ctx = o.repository(m.Name).ForPush(ctx)
	l, err := o.list(ctx, m.Name)
	if err != nil {
		return false, err
	}
	step := lastYankStep(m, l.tags)
	for { // the list of tags may be stale
		_, err := o.repository(m.Name).Manifest(ctx, yankTag(m, step+1))
		if errors.Is(err, httpclient.ErrAbsent) {
			break
		}
		if err != nil {
			return false, err
		}
		step++
		if step >= maxYankSteps {
			return false, fmt.Errorf("it has been yanked and restored %d times, which is the limit", step)
		}
	}
	current, err := o.yankAt(ctx, m, step)
	if err != nil || current == nil && yank == nil || current != nil && yank != nil && *current == *yank {
		return false, err
	}
	if current != nil { // a new reason takes both steps
		step++
		if err := o.pushYankStep(ctx, m, step, &Yank{}); err != nil || yank == nil {
			return true, err
		}
	}
	return true, o.pushYankStep(ctx, m, step+1, yank)
}

func (o *oci) pushYankStep(ctx context.Context, m *Metadata, step int, yank *Yank) error {
	data, _ := json.Marshal(yank) // this type cannot fail
	return o.pushSmall(ctx, m.Name, yankTag(m, step), content.NewDescriptorFromBytes(yankType, data), data)
}

// pushSmall stores data as the one layer of an artifact with no config.
func (o *oci) pushSmall(ctx context.Context, name, tag string, layer ocispec.Descriptor, data []byte) error {
	repository := o.repository(name)
	ctx = repository.ForPush(ctx)
	if err := repository.Upload(ctx, layer, bytes.NewReader(data)); err != nil {
		return err
	}
	artifact, err := o.uploadConfig(ctx, name, ocispec.MediaTypeEmptyJSON, []byte("{}"), layer, nil)
	if err != nil {
		return err
	}
	return repository.Tag(ctx, tag, artifact)
}

// uploadConfig stores an artifact's config and returns its manifest. That holds
// no time, so one package always has one manifest digest.
func (o *oci) uploadConfig(ctx context.Context, name, configType string, data []byte, layer ocispec.Descriptor, notes map[string]string) ([]byte, error) {
	config := content.NewDescriptorFromBytes(configType, data)
	if err := o.repository(name).Upload(ctx, config, bytes.NewReader(data)); err != nil {
		return nil, err
	}
	return json.Marshal(ocispec.Manifest{
		Versioned:    specs.Versioned{SchemaVersion: 2},
		MediaType:    ocispec.MediaTypeImageManifest,
		ArtifactType: layer.MediaType,
		Config:       config,
		Layers:       []ocispec.Descriptor{layer},
		Annotations:  notes,
	})
}

// titled names the layer's file for tools that save artifacts to disk.
func titled(layer ocispec.Descriptor, m *Metadata, suffix string) ocispec.Descriptor {
	layer.Annotations = map[string]string{ocispec.AnnotationTitle: filekind.PackageFile(m.ID()) + suffix}
	return layer
}

// annotations describe a package in the standard keys, which registries show on their own pages.
func annotations(m *Metadata) map[string]string {
	notes := map[string]string{}
	for key, value := range map[string]string{
		ocispec.AnnotationDescription: m.About.Description,
		ocispec.AnnotationLicenses:    m.About.License,
		ocispec.AnnotationAuthors:     strings.Join(m.About.Authors, ", "),
		ocispec.AnnotationSource:      m.About.Repository,
	} {
		if value != "" {
			notes[key] = value
		}
	}
	if len(notes) > 0 {
		notes[ocispec.AnnotationTitle], notes[ocispec.AnnotationVersion] = m.Name, m.Version
	}
	return notes
}
