package registry

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/signing"
)

// A store is one way of keeping a registry. Names and versions reach it checked.
type store interface {
	fmt.Stringer
	// names lists the packages. If the store cannot, the error matches ErrNoCatalog.
	names(ctx context.Context) ([]string, error)
	// list returns an empty listing for an unknown name.
	list(ctx context.Context, name string) (*listing, error)
	// read returns the encoded metadata of a version, or an error that matches ErrNotFound.
	read(ctx context.Context, name, version string, list lister) ([]byte, error)
	download(ctx context.Context, m *Metadata, w io.Writer) error
	signatures(ctx context.Context, m *Metadata, list lister) (signatureSet, error)
	// yank returns nil for a version that is not yanked.
	yank(ctx context.Context, m *Metadata, list lister) (*Yank, error)
}

// A writableStore is a store that can be published to.
type writableStore interface {
	store
	// publish stores the package if isNew says so. It asks as late as it can, with a fresh listing.
	publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, isNew func(context.Context, lister) (bool, error)) error
	addSignature(ctx context.Context, m *Metadata, s *signing.Signature) error
	// setYank yanks a version, or restores it if yank is nil.
	setYank(ctx context.Context, m *Metadata, yank *Yank) (changed bool, err error)
}

// A listing is what a store has under one name.
type listing struct {
	versions []string // lowest first

	entries map[string]string // of an index: the encoded metadata, by version
	damage  []error           // of an index: the lines that could not be read
	tags    []string          // of an OCI repository: all of them
}

// A lister gets a listing for a store that needs one. An OCI registry may refuse
// to list to a user who may pull, so nothing asks for it in advance.
type lister func() (*listing, error)

// A signatureSet is what is stored of one version's signatures. Anyone who can
// write there can add a damaged one, so that is no failure by itself.
type signatureSet struct {
	sound   []*signing.Signature
	damaged []string // where they lie
}

func readMetadata(ctx context.Context, s store, name, version string, list lister) (*Metadata, error) {
	blob, err := s.read(ctx, name, version, list)
	if err != nil {
		return nil, err
	}
	m, err := decodeMetadata(blob)
	if err == nil && (m.Name != name || m.Version != version) {
		return nil, fmt.Errorf("the metadata stored there describes %s", m.ID())
	}
	return m, err
}

func (r *Registry) writable() (writableStore, error) {
	if s, ok := r.store.(writableStore); ok {
		return s, nil
	}
	return nil, diag.WithHint(errors.New("a registry on a static file host can only be read"),
		"name the folder that the host serves with --registry, and upload that folder afterwards")
}
