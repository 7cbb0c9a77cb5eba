package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/sigdir"
	"github.com/midenpkg/midenpkg/manifest"
)

// A folder is a registry on a file system. Resolving reads one file for each
// name. A version is published at the moment its index is renamed into place, so
// readers need no lock.
type folder struct {
	indexed
	dir          string
	allowMissing bool
	unlocated    error // why the default folder has no dir
}

func (f *folder) String() string { return f.dir }

func (f *folder) path(slashed string) string {
	return filepath.Join(f.dir, filepath.FromSlash(slashed))
}

func (f *folder) names(context.Context) (names []string, err error) {
	if f.unlocated != nil {
		return nil, f.unlocated
	}
	entries, err := os.ReadDir(f.path(folderLayout))
	if err != nil {
		return nil, f.explainAbsence(err)
	}
	for _, entry := range entries {
		name, isPackage := strings.CutPrefix(strings.Replace(entry.Name(), "+", "/", 1), "@")
		if isPackage && manifest.CheckName(name) == nil {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names, nil
}

func (f *folder) list(_ context.Context, name string) (*listing, error) {
	l, _, err := f.readIndex(name)
	return l, err
}

func (f *folder) readIndex(name string) (l *listing, text string, err error) {
	if f.unlocated != nil {
		return nil, "", f.unlocated
	}
	path := f.path(indexPath(name))
	data, err := regfile.Read(path, maxIndexBytes)
	if err != nil {
		return &listing{}, "", f.explainAbsence(err)
	}
	return parseIndex(path, data)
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

func (f *folder) download(_ context.Context, m *Metadata, w io.Writer) error {
	file, size, err := regfile.Open(f.path(packagePath(m)))
	if err != nil {
		return fmt.Errorf("it is listed, but its file cannot be read: %w", err)
	}
	defer file.Close()
	if size != m.Size {
		return fmt.Errorf("%s has %d bytes, and %d were published", file.Name(), size, m.Size)
	}
	_, err = io.CopyN(w, file, m.Size)
	return err
}

func (f *folder) signatures(_ context.Context, m *Metadata, _ lister) (found signatureSet, err error) {
	found.sound, found.damaged, err = sigdir.Read(f.path(signaturesPath(m)))
	return found, err
}
