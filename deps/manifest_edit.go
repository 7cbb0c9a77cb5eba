package deps

import (
	"bytes"
	"path/filepath"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/manifest"
)

// EditOptions adjust [Add], [Remove] and [Update].
type EditOptions struct {
	Options

	// DryRun reports what would change and writes nothing.
	DryRun bool
}

// An Edit says what [Add], [Remove] or [Update] did.
type Edit struct {
	Dependencies []manifest.Dependency // the entries written to the manifest, or removed from it
	Changes      []Change              // to the lock
	Warnings     []string
	HeldBack     []Outdated // after an update, the newer versions that a requirement rules out
}

// A manifestEdit is a manifest being edited.
type manifestEdit struct {
	dir            string
	original, text []byte
	manifest       *manifest.Manifest
}

func openManifestEdit(dir string) (*manifestEdit, error) {
	atomicfs.Sweep(dir)
	m, text, err := readManifest(dir)
	return &manifestEdit{dir: dir, original: text, text: text, manifest: m}, err
}

func (d *manifestEdit) path() string { return filepath.Join(d.dir, manifest.FileName) }

// accept takes the result of an edit, if it is still a manifest.
func (d *manifestEdit) accept(text []byte, err error) error {
	if err == nil {
		d.text = text
		d.manifest, err = manifest.Parse(d.path(), text)
	}
	return err
}

func (d *manifestEdit) save(opts EditOptions, lock []textedit.Rewrite) error {
	switch {
	case opts.DryRun:
		return nil
	case bytes.Equal(d.text, d.original):
		return textedit.Apply(lock...)
	}
	if err := textedit.CheckUnchanged(d.path(), d.original, manifest.MaxFileBytes); err != nil {
		return err
	}
	// The manifest goes last, so that after a kill the same command can be run again.
	return textedit.Apply(append(lock, textedit.Rewrite{Path: d.path(), Content: d.text})...)
}
