package deps

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/manifest"
)

func readManifest(dir string) (m *manifest.Manifest, text []byte, err error) {
	path := filepath.Join(dir, manifest.FileName)
	text, err = regfile.Read(path, manifest.MaxFileBytes)
	if isAbsent(err) {
		hint := cmp.Or(filekind.NoManifestHint(dir), "name a package folder, which holds "+manifest.FileName)
		return nil, nil, sentinelError{diag.WithHint(fmt.Errorf("there is no %s", path), "%s", hint), fs.ErrNotExist}
	} else if err != nil {
		return nil, nil, err
	}
	m, err = manifest.Parse(path, text)
	return m, text, err
}

func isAbsent(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// realPath gives each existing file one name.
func realPath(path string) (string, error) {
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil || filepath.IsAbs(resolved) {
		return resolved, err
	}
	here, err := os.Getwd()
	if err == nil {
		here, err = filepath.EvalSymlinks(here)
	}
	return filepath.Join(here, resolved), err
}

// checkConfined refuses a path outside [Options.Confine], in the same words whether or not it exists.
func (s *session) checkConfined(path string) error {
	if s.Confine == "" {
		return nil
	}
	limit, err := realPath(s.Confine)
	if err != nil {
		return err
	}
	resolved, err := realPath(path)
	for above := path; isAbsent(err) && above != filepath.Dir(above); {
		above = filepath.Dir(above)
		resolved, err = realPath(above)
	}
	if err != nil {
		return err
	}
	if relative, err := filepath.Rel(limit, resolved); err != nil || !filepath.IsLocal(relative) {
		return fmt.Errorf("%s leads out of the folder that the build is confined to", path)
	}
	return nil
}

// isReadOnly heeds a mode that the superuser could ignore. Windows marks
// folders read-only for other reasons.
func isReadOnly(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&0o222 == 0 && (runtime.GOOS != "windows" || !info.IsDir())
}

// A rewrite gives a file new content, or removes it if that is nil.
type rewrite struct {
	path    string
	content []byte
}

// rewriteFiles writes all the files aside before it replaces the first, so that
// a full disk changes none. A file keeps its mode, and a link to it stays a link.
func rewriteFiles(rewrites ...rewrite) error {
	var batch atomicfs.Batch
	defer batch.Discard()
	for _, r := range rewrites {
		if isReadOnly(r.path) || isReadOnly(filepath.Dir(r.path)) {
			return &fs.PathError{Op: "write", Path: r.path, Err: fs.ErrPermission}
		}
		if r.content == nil {
			if err := batch.Remove(r.path); err != nil {
				return err
			}
			continue
		}
		if target, err := filepath.EvalSymlinks(r.path); err == nil {
			r.path = target
		}
		file, err := batch.Create(r.path, 0o666)
		if err != nil {
			return err
		}
		if old, err := os.Stat(r.path); err == nil {
			_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
		}
		if _, err := file.Write(r.content); err != nil {
			return err
		}
	}
	return batch.Commit()
}
