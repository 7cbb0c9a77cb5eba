package registry

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	lockPoll = 10 * time.Millisecond

	// markerPatience bounds the wait where there are no locks, since a marker outlives a killed publisher.
	markerPatience = time.Minute
)

// lock makes the folder at a slash-separated path, and keeps other writers out of it.
func (f *folder) lock(ctx context.Context, slashed string) (release func(), err error) {
	dir := f.path(slashed)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, "lock"), flock.SetPermissions(0o666))
	_, err = lock.TryLockContext(ctx, lockPoll)
	if atomicfs.LocksUnsupported(err) {
		return lockByMarker(ctx, filepath.Join(dir, "locked"))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", lock.Path(), err)
	}
	atomicfs.Sweep(dir)
	return func() { _ = lock.Close() }, nil
}

// lockByMarker relies on making a folder, which only one process can do even on a network disk.
func lockByMarker(ctx context.Context, marker string) (release func(), err error) {
	for deadline := time.Now().Add(markerPatience); ctx.Err() == nil; time.Sleep(lockPoll) {
		switch err := os.Mkdir(marker, 0o777); {
		case err == nil:
			return func() { _ = os.Remove(marker) }, nil
		case !errors.Is(err, fs.ErrExist):
			return nil, err
		case time.Now().After(deadline):
			return nil, diag.WithHint(fmt.Errorf("%s says that someone else is publishing", marker), "if nobody is, remove it")
		}
	}
	return nil, ctx.Err()
}

func (f *folder) publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, isNew func(context.Context, lister) (bool, error)) error {
	release, err := f.lock(ctx, nameFolder(m.Name))
	if err != nil {
		return err
	}
	defer release()
	atomicfs.Sweep(f.path(signaturesPath(m)))
	l, index, err := f.readIndex(m.Name)
	if err != nil {
		return err
	}
	unlisted, err := isNew(ctx, func() (*listing, error) { return l, nil })
	switch {
	case err != nil:
		return err
	case !unlisted && f.isSound(ctx, m):
		return nil
	case !unlisted:
		return f.writePackage(m, pkg)
	}
	if len(l.versions) == 0 {
		if err := f.writeCatalog(ctx, m.Name); err != nil {
			return err
		}
	}
	if err := f.writePackage(m, pkg); err != nil {
		return err
	}
	return f.writeIndex(m.Name, withEntry(index, m.Version, m.encode()))
}

func (f *folder) writeIndex(name string, index []byte) error {
	if len(index) > maxIndexBytes {
		return fmt.Errorf("the index of %s would pass %d bytes", name, maxIndexBytes)
	}
	return atomicfs.WriteFile(f.path(indexPath(name)), index, 0o666)
}

// isSound reports whether the file of a listed version is sound.
func (f *folder) isSound(ctx context.Context, m *Metadata) bool {
	file, size, err := regfile.Open(f.path(packagePath(m)))
	if err != nil {
		return false
	}
	defer file.Close()
	pkg, err := codec.Open(file, size)
	return err == nil && pkg.Digest() == m.Digest && pkg.Verify(ctx, codec.VerifyOptions{}) == nil
}

// writePackage may replace a damaged file, or one that a killed publisher left unlisted.
func (f *folder) writePackage(m *Metadata, pkg io.ReaderAt) error {
	file, err := atomicfs.Create(f.path(packagePath(m)), 0o666)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.CopyN(file, io.NewSectionReader(pkg, 0, m.Size), m.Size); err != nil {
		return err
	}
	return file.Commit()
}

func (f *folder) addSignature(ctx context.Context, m *Metadata, s *signing.Signature) error {
	release, err := f.lock(ctx, nameFolder(m.Name))
	if err != nil {
		return err
	}
	defer release()
	if err := f.writeSignatureList(m, s); err != nil {
		return err
	}
	return sigdir.Add(f.path(signaturesPath(m)), s)
}

func (f *folder) setYank(ctx context.Context, m *Metadata, yank *Yank) (changed bool, err error) {
	release, err := f.lock(ctx, nameFolder(m.Name))
	if err != nil {
		return false, err
	}
	defer release()
	l, index, err := f.readIndex(m.Name)
	if err != nil {
		return false, err
	}
	entry, err := withYank([]byte(l.entries[m.Version]), yank)
	if err != nil || string(entry) == l.entries[m.Version] {
		return false, err
	}
	return true, f.writeIndex(m.Name, withEntry(index, m.Version, entry))
}

// writeCatalog adds a name to the catalog. With "", or if there is no catalog yet, it lists every name anew.
func (f *folder) writeCatalog(ctx context.Context, name string) error {
	release, err := f.lock(ctx, folderLayout)
	if err != nil {
		return err
	}
	defer release()
	old, err := regfile.Read(f.path(catalogPath), maxIndexBytes)
	if err == nil && name != "" && bytes.HasSuffix(old, []byte("\n")) {
		if line := []byte(name + "\n"); !bytes.HasPrefix(old, line) && !bytes.Contains(old, []byte("\n"+name+"\n")) {
			return atomicfs.WriteFile(f.path(catalogPath), append(old, line...), 0o666)
		}
		return nil
	}
	names, err := f.names(ctx)
	if err != nil {
		return err
	}
	return writeLines(f.path(catalogPath), names)
}

// writeSignatureList lists the signatures that are stored, and those that are about to be.
func (f *folder) writeSignatureList(m *Metadata, coming ...*signing.Signature) error {
	dir := f.path(signaturesPath(m))
	atomicfs.Sweep(dir) // a list that is right is not written again
	stored, _, err := sigdir.Read(dir)
	if err != nil || len(stored)+len(coming) == 0 {
		return err
	}
	var ids []string
	for _, s := range slices.Concat(stored, coming) {
		ids = append(ids, sigdir.Name(s))
	}
	slices.Sort(ids)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return writeLines(filepath.Join(dir, signatureListName), slices.Compact(ids))
}

// writeLines leaves a file alone that holds lines already.
func writeLines(path string, lines []string) error {
	text := strings.Join(append(lines, ""), "\n")
	if old, err := regfile.Read(path, maxIndexBytes); err == nil && string(old) == text {
		return nil
	}
	return atomicfs.WriteFile(path, []byte(text), 0o666)
}

// Reindex writes the lists that a static file host needs into a folder registry,
// and returns how many packages it has. Publishing keeps them up to date, but
// the first release of midenpkg wrote none.
func (r *Registry) Reindex(ctx context.Context) (packages int, err error) {
	f, ok := r.store.(*folder)
	if !ok {
		return 0, diag.WithHint(fmt.Errorf("registry %s is not a folder", r), "name the folder that the host serves")
	}
	names, err := f.names(ctx)
	if err != nil || len(names) == 0 {
		return 0, err
	}
	faults := []error{f.writeCatalog(ctx, "")}
	for _, name := range names {
		faults = append(faults, r.withSubject(name, f.writeSignatureLists(ctx, name)))
	}
	return len(names), errors.Join(faults...)
}

func (f *folder) writeSignatureLists(ctx context.Context, name string) error {
	release, err := f.lock(ctx, nameFolder(name))
	if err != nil {
		return err
	}
	defer release()
	l, _, err := f.readIndex(name)
	if err != nil {
		return err
	}
	for _, version := range l.versions {
		if err := f.writeSignatureList(&Metadata{Name: name, Version: version}); err != nil {
			return err
		}
	}
	return errors.Join(l.damage...)
}
