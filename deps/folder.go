package deps

import (
	"cmp"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/manifest"
)

const packageSuffix = ".mpkg"

// A folder is a package folder, and what it says about its dependencies.
type folder struct {
	dir        string
	manifest   *manifest.Manifest
	also       []manifest.Dependency // see [Request.Also]
	oneVersion bool
	lockName   string
	outer      *folder             // the one that has this as a path dependency
	real       string              // dir, without links
	update     *update             // nil unless versions are to be chosen anew
	added      map[string]Addition // what the command is adding
	keys       keyRing             // those of its manifest and of its path dependencies

	lock        []lockfile.Entry
	hasLock     bool
	damagedLock bool
	vendored    []*localPackage // the packages in etc/vendor, in order of preference
	paths       []*builtPath
}

func newFolder(request Request) *folder {
	return &folder{dir: request.Dir, lockName: request.LockName, manifest: request.Manifest, also: request.Also, oneVersion: request.OneVersion, added: map[string]Addition{}}
}

func (f *folder) outermost() *folder {
	for f.outer != nil {
		f = f.outer
	}
	return f
}

func (f *folder) lockPath() string  { return filepath.Join(f.dir, cmp.Or(f.lockName, LockName)) }
func (f *folder) vendorDir() string { return filepath.Join(f.dir, "etc", codec.VendorFolder) }

// readVendorFolder knows a package by its content, so a file may have any name.
func (s *session) readVendorFolder(f *folder) error {
	if err := s.checkConfined(f.vendorDir()); err != nil {
		return err
	}
	// The separator makes the walk follow etc/vendor if it is a link.
	top := f.vendorDir() + string(filepath.Separator)
	err := filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case path == top && isAbsent(err):
			return nil
		case err != nil:
			return err
		case entry.IsDir() && (atomicfs.IsScratch(entry.Name()) || pathrule.IsLitter(entry.Name())):
			return fs.SkipDir
		case entry.IsDir(), !strings.HasSuffix(path, packageSuffix), pathrule.IsLitter(entry.Name()):
			return nil
		}
		local, err := s.openVendorFile(path)
		f.vendored = append(f.vendored, local)
		return err
	})
	if err == nil {
		sortEmbedded(f.vendored, f.manifest.Dependencies, func(local *localPackage) *solver.Package { return local.described })
	}
	return err
}

func (s *session) openVendorFile(path string) (*localPackage, error) {
	if err := s.checkConfined(path); err != nil {
		return nil, err
	}
	file, size, err := regfile.Open(path)
	if err != nil {
		return nil, err
	}
	s.onClose(file.Close)
	var local *localPackage
	pkg, err := codec.Open(file, size)
	if err == nil {
		local, err = newLocalPackage(pkg, FromVendor, path, 0)
	}
	if err != nil {
		return nil, damagedVendorFile(path, err)
	}
	return local, nil
}
