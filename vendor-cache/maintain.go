package vendorcache

import (
	"context"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
)

// A Report says what [Cache.Verify] checked, or what [Cache.Clean] removed.
type Report struct {
	Packages int     `json:"packages"`
	Bytes    int64   `json:"bytes"`
	Damaged  []Fault `json:"damaged"`
}

// A Fault is a damaged package or signature file.
type Fault struct {
	Path    string `json:"path"`
	Problem string `json:"problem"`
}

// CleanOptions adjust [Cache.Clean].
type CleanOptions struct {
	OnlyDamaged bool // spare whatever is sound
}

// Verify checks every package and signature file, and changes none. Damage
// is in the report; an error means that the check could not be made.
func (c *Cache) Verify(ctx context.Context) (*Report, error) {
	report := &Report{Damaged: []Fault{}}
	return report, c.eachShard(func(shard string) error {
		return eachDigest(shard, func(d manifest.Digest) error {
			report.count(os.Stat(c.path(d, packageSuffix)))
			faults, err := c.faults(ctx, d)
			report.Damaged = append(report.Damaged, faults...)
			return err
		})
	})
}

// Paths returns the cached .mpkg files, for reading only. None is verified.
func (c *Cache) Paths() (paths []string, err error) {
	err = c.eachShard(func(shard string) error {
		return eachDigest(shard, func(d manifest.Digest) error {
			if _, err := os.Stat(c.path(d, packageSuffix)); err == nil {
				paths = append(paths, c.path(d, packageSuffix))
			}
			return nil
		})
	})
	return paths, err
}

// Clean removes packages, their signatures, and what killed processes left. It
// waits for downloads in progress, and spares files that the cache did not write.
func (c *Cache) Clean(ctx context.Context, options CleanOptions) (*Report, error) {
	report := &Report{Damaged: []Fault{}}
	return report, c.eachShard(func(shard string) error {
		release, err := lock(ctx, shard)
		if err != nil {
			return err
		}
		defer release()
		atomicfs.Sweep(shard)
		return eachDigest(shard, func(d manifest.Digest) error {
			if options.OnlyDamaged {
				return c.removeDamaged(ctx, d, report)
			}
			if err := report.remove(c.path(d, packageSuffix)); err != nil {
				return err
			}
			c.NoteYank(d, false, "")
			return os.RemoveAll(c.path(d, signaturesSuffix))
		})
	})
}

// Remove deletes the package with digest d and its signatures.
func (c *Cache) Remove(d manifest.Digest) error {
	if err := os.Remove(c.path(d, packageSuffix)); err != nil {
		return err
	}
	return os.RemoveAll(c.path(d, signaturesSuffix))
}

func (c *Cache) removeDamaged(ctx context.Context, d manifest.Digest, report *Report) error {
	faults, err := c.faults(ctx, d)
	for _, fault := range faults {
		err = errors.Join(err, report.remove(fault.Path))
	}
	report.Damaged = append(report.Damaged, faults...)
	return err
}

func (c *Cache) faults(ctx context.Context, d manifest.Digest) ([]Fault, error) {
	var faults []Fault
	entry, err := c.Open(ctx, d)
	if fault, ok := errors.AsType[*damage](err); ok {
		faults = append(faults, Fault{c.path(d, packageSuffix), diag.Text(fault)})
	} else if err == nil {
		_ = entry.Close()
	} else if !errors.Is(err, ErrNotCached) {
		return nil, err
	}
	_, damaged, err := sigdir.Read(c.path(d, signaturesSuffix))
	for _, path := range damaged {
		faults = append(faults, Fault{path, "it is not the signature that was stored"})
	}
	return faults, err
}

func (r *Report) count(info fs.FileInfo, err error) {
	if err == nil && strings.HasSuffix(info.Name(), packageSuffix) {
		r.Packages++
		r.Bytes += info.Size()
	}
}

func (r *Report) remove(path string) error {
	r.count(os.Stat(path))
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (c *Cache) eachShard(visit func(shard string) error) error {
	root := filepath.Join(c.dir, layoutVersion)
	entries, err := os.ReadDir(root)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if first, err := hex.DecodeString(entry.Name()); err != nil || len(first) != 1 || !entry.IsDir() {
			continue
		}
		if err := visit(filepath.Join(root, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

// eachDigest visits the digests that have a package or signatures in shard.
func eachDigest(shard string, visit func(manifest.Digest) error) error {
	entries, err := os.ReadDir(shard)
	if err != nil {
		return err
	}
	var digests []manifest.Digest
	for _, entry := range entries {
		digits, _, _ := strings.Cut(entry.Name(), ".")
		if d, err := manifest.ParseDigest("0x" + digits); err == nil {
			digests = append(digests, d)
		}
	}
	for _, d := range slices.Compact(digests) {
		if err := visit(d); err != nil {
			return err
		}
	}
	return nil
}
