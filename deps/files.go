package deps

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/manifest"
)

func readManifest(dir string) (m *manifest.Manifest, text []byte, err error) {
	path := filepath.Join(dir, manifest.FileName)
	text, err = regfile.Read(path, manifest.MaxFileBytes)
	if isAbsent(err) {
		hint := cmp.Or(filekind.NoManifestHint(dir), "name a package folder, which holds "+manifest.FileName+", or a Miden project")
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
