package deps

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
)

// isFile tells a path dependency on a built package from one on a folder.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func hasFileSuffix(path string) bool {
	return strings.HasSuffix(path, packageSuffix) || strings.HasSuffix(path, ".masp")
}

// nameAt returns the name of the package in a folder or a file, which f is to depend on.
func (s *session) nameAt(ctx context.Context, f *folder, path string) (string, error) {
	if isFile(path) {
		built, err := s.openPathFile(ctx, f, path)
		if err != nil {
			return "", err
		}
		return built.described.Name, nil
	}
	if hasFileSuffix(path) {
		if _, err := os.Stat(path); isAbsent(err) {
			return "", fmt.Errorf("there is no file %s", path)
		}
	}
	m, _, err := readManifest(path)
	if err != nil {
		return "", err
	}
	return m.Name, nil
}

// openPathFile verifies an .mpkg, or packs a .masp, that outer names as a path.
func (s *session) openPathFile(ctx context.Context, outer *folder, path string) (*builtPath, error) {
	real, err := realPath(path)
	if err != nil || s.built[real] != nil {
		return s.built[real], err
	}
	open := s.verifiedFile
	if filekind.Of(path) == filekind.Masp {
		open = func(ctx context.Context, path string) (*codec.Package, error) { return s.packMASP(ctx, outer, path) }
	}
	pkg, err := open(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	local, err := newLocalPackage(pkg, FromPath, path, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.fromPath[pkg.Digest()], s.built[real] = true, &builtPath{localPackage: local}
	return s.built[real], nil
}

func (s *session) verifiedFile(ctx context.Context, path string) (*codec.Package, error) {
	file, size, err := regfile.Open(path)
	if err != nil {
		return nil, err
	}
	s.onClose(file.Close)
	pkg, err := codec.Open(file, size)
	if err != nil {
		return nil, err
	}
	return pkg, pkg.Verify(ctx, codec.VerifyOptions{})
}

func (s *session) packMASP(ctx context.Context, outer *folder, path string) (*codec.Package, error) {
	return nil, fmt.Errorf("pack it first")
}
