package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/signing"
)

const (
	folderLayout = "v1"
	indexName    = "index"

	// maxIndexBytes caps one name's index, which is read whole: some 100,000 versions.
	maxIndexBytes = 64 << 20

	lockPoll = 10 * time.Millisecond
)

// A folder is a registry on a file system:
//
//	v1/@namespace+name/index           a line for each version: "VERSION METADATA"
//	v1/@namespace+name/VERSION.mpkg
//	v1/@namespace+name/VERSION.signatures/*.minisig
//
// Resolving reads one file for each name. A version is published at the moment
// its index is renamed into place, so readers need no lock.
type folder struct {
	dir          string
	allowMissing bool
}

func (f *folder) String() string { return f.dir }

// path puts "@" first because Windows reserves names such as "con" and "aux".
func (f *folder) path(name, file string) string {
	return filepath.Join(f.dir, folderLayout, "@"+strings.ReplaceAll(name, "/", "+"), file)
}

func (f *folder) packagePath(m *Metadata) string { return f.path(m.Name, m.Version+".mpkg") }

func (f *folder) signaturesPath(m *Metadata) string { return f.path(m.Name, m.Version+".signatures") }

func (f *folder) list(_ context.Context, name string) (*listing, error) {
	l, _, err := f.readIndex(name)
	return l, err
}

func (f *folder) readIndex(name string) (l *listing, text string, err error) {
	path := f.path(name, indexName)
	data, err := regfile.Read(path, maxIndexBytes)
	if err != nil {
		return &listing{}, "", f.explainAbsence(err)
	}
	if text, err = textfile.Decode(path, data); err != nil {
		return nil, "", err
	}
	l, err = parseIndex(path, text)
	return l, text, err
}

// explainAbsence returns nil if cause means only that a name is unknown, and
// not that the whole registry is out of reach.
func (f *folder) explainAbsence(cause error) error {
	info, err := os.Stat(f.dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && f.allowMissing:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return diag.WithHint(errors.New("the registry's folder does not exist"),
			"check the path, or publish to it to make it; a server is written oci://HOST/PREFIX")
	case err == nil && !info.IsDir():
		return errors.New("the registry is a file, not a folder")
	case errors.Is(cause, fs.ErrNotExist):
		return nil
	}
	return cause
}

// parseIndex leaves each version's JSON unread until it is asked for.
func parseIndex(path, text string) (*listing, error) {
	blobs := map[string]string{}
	l := &listing{blob: func(_ context.Context, version string) ([]byte, error) { return []byte(blobs[version]), nil }}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		version, blob, _ := strings.Cut(line, " ")
		if blob == "" || manifest.CheckVersion(version) != nil {
			return nil, fmt.Errorf("%s:%d: the index is damaged: want a version, a space and JSON", path, number)
		}
		if earlier, seen := blobs[version]; seen && earlier != blob {
			return nil, fmt.Errorf("%s:%d: the index is damaged: %s is listed twice", path, number, version)
		}
		blobs[version] = blob
		l.versions = append(l.versions, version)
	}
	return l, nil
}

func (f *folder) download(_ context.Context, m *Metadata, w io.Writer) error {
	file, size, err := regfile.Open(f.packagePath(m))
	if err != nil {
		return fmt.Errorf("it is listed, but its file cannot be read: %w", err)
	}
	defer file.Close()
	if size != m.Size {
		return fmt.Errorf("%s has %d bytes, and %d were published", f.packagePath(m), size, m.Size)
	}
	_, err = io.CopyN(w, file, m.Size)
	return err
}

func (f *folder) signatures(_ context.Context, m *Metadata) ([]*signing.Signature, error) {
	signatures, damaged, err := sigdir.Read(f.signaturesPath(m))
	if len(damaged) > 0 {
		return nil, diag.WithHint(fmt.Errorf("the signature %s is damaged", damaged[0]), "delete it, and publish the signature again")
	}
	return signatures, err
}

func (f *folder) addSignature(_ context.Context, m *Metadata, s *signing.Signature) error {
	return sigdir.Add(f.signaturesPath(m), s)
}

func (f *folder) publish(ctx context.Context, m *Metadata, pkg io.ReaderAt, admit func(*listing) (bool, error)) error {
	if err := os.MkdirAll(f.path(m.Name, ""), 0o777); err != nil {
		return err
	}
	lock := flock.New(f.path(m.Name, "lock"), flock.SetPermissions(0o666))
	if _, err := lock.TryLockContext(ctx, lockPoll); err != nil {
		return fmt.Errorf("cannot lock %s: %w", lock.Path(), err)
	}
	defer lock.Close()
	atomicfs.Sweep(f.path(m.Name, ""))

	l, index, err := f.readIndex(m.Name)
	if err != nil {
		return err
	}
	isNew, err := admit(l)
	if err != nil || !isNew && f.isSound(ctx, m) {
		return err
	}
	if err := f.writePackage(m, pkg); err != nil || !isNew {
		return err
	}
	if index != "" && !strings.HasSuffix(index, "\n") {
		index += "\n"
	}
	updated := fmt.Appendf(nil, "%s%s %s\n", index, m.Version, m.encode())
	if len(updated) > maxIndexBytes {
		return fmt.Errorf("the index of %s would pass %d bytes", m.Name, maxIndexBytes)
	}
	return atomicfs.WriteFile(f.path(m.Name, indexName), updated, 0o666)
}

// isSound reports whether the file of a listed version is sound.
func (f *folder) isSound(ctx context.Context, m *Metadata) bool {
	file, size, err := regfile.Open(f.packagePath(m))
	if err != nil {
		return false
	}
	defer file.Close()
	pkg, err := codec.Open(file, size)
	return err == nil && pkg.Digest() == m.Digest && pkg.Verify(ctx, codec.VerifyOptions{}) == nil
}

// writePackage may replace a damaged file, or one that a killed publisher left unlisted.
func (f *folder) writePackage(m *Metadata, pkg io.ReaderAt) error {
	file, err := atomicfs.Create(f.packagePath(m), 0o666)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := io.CopyN(file, io.NewSectionReader(pkg, 0, m.Size), m.Size); err != nil {
		return err
	}
	return file.Commit()
}
