package registry

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	yankKey = "yanked"

	maxReasonBytes = 1024

	// maxYankBytes holds the longest reason with every byte escaped.
	maxYankBytes = 8 * maxReasonBytes
)

// A Yank hides a version from new resolutions. The version stays published, and
// builds that have locked it go on working.
type Yank struct {
	Reason string `json:"reason,omitempty"`
}

func (y *Yank) abridged() *Yank {
	if y == nil || len(y.Reason) <= maxReasonBytes {
		return y
	}
	return &Yank{strings.ToValidUTF8(y.Reason[:maxReasonBytes], "")}
}

// Yanked returns the yank of a published version, or nil if it has none.
func (r *Registry) Yanked(ctx context.Context, name, version string) (*Yank, error) {
	r = r.For(name)
	m, err := r.lookUp(ctx, name, version)
	if err != nil {
		return nil, r.withSubject(name+"@"+version, err)
	}
	yank, err := r.yankOf(ctx, m)
	return yank, r.withSubject(m.ID(), err)
}

func (r *Registry) yankOf(ctx context.Context, m *Metadata) (*Yank, error) {
	return remember(r.known, r.known.yanks, m.ID(), func() (*Yank, error) { return r.store.yank(ctx, m, r.lister(ctx, m.Name)) })
}

// KnownYank is [Registry.Yanked] without a request. It reads a folder registry;
// of any other, it goes by what has been read already.
func (r *Registry) KnownYank(name, version string) *Yank {
	r = r.For(name)
	if _, isLocal := r.store.(*folder); isLocal {
		yank, _ := r.Yanked(context.Background(), name, version)
		return yank
	}
	id := name + "@" + version
	if yank := recall(r.known, r.known.yanks, id); yank != nil {
		return yank
	}
	m, l := recall(r.known, r.known.metadata, id), recall(r.known, r.known.listings, name)
	switch {
	case m == nil:
		return nil
	case l != nil && lastYankStep(m, l.tags)%2 == 1:
		return &Yank{}
	}
	return m.yank
}

// SetYank yanks a published version, or restores it if yank is nil. It returns
// the location of the registry, and whether that changed.
func (r *Registry) SetYank(ctx context.Context, name, version string, yank *Yank) (location string, changed bool, err error) {
	r = r.destination(name)
	changed, err = r.setYank(ctx, name, version, yank)
	return r.String(), changed, r.withSubject(name+"@"+version, err)
}

func (r *Registry) setYank(ctx context.Context, name, version string, yank *Yank) (bool, error) {
	if yank != nil && (len(yank.Reason) > maxReasonBytes || !utf8.ValidString(yank.Reason)) {
		return false, fmt.Errorf("the reason must be UTF-8 of at most %d bytes", maxReasonBytes)
	}
	s, err := r.writable()
	if err != nil {
		return false, err
	}
	m, err := r.lookUp(ctx, name, version)
	if err != nil {
		return false, err
	}
	defer r.known.forget(m)
	return s.setYank(ctx, m, yank)
}

// withYank returns an index entry with its yank set or, for nil, removed. The
// other keys stay as they are, those of a newer midenpkg too.
func withYank(entry []byte, yank *Yank) ([]byte, error) {
	decoder := json.NewDecoder(bytes.NewReader(entry))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	var members [][]byte
	add := func(key, value any) {
		encodedKey, _ := json.Marshal(key) // these types cannot fail
		encodedValue, _ := json.Marshal(value)
		members = append(members, fmt.Appendf(nil, "%s:%s", encodedKey, encodedValue))
	}
	for decoder.More() {
		key, err := decoder.Token()
		var value json.RawMessage
		if err == nil {
			err = decoder.Decode(&value)
		}
		if err != nil {
			return nil, err
		}
		if key != yankKey {
			add(key, value)
		}
	}
	if yank != nil {
		add(yankKey, yank)
	}
	return fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(","))), nil
}
