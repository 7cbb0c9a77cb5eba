package deps

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/pkgfile/describe"
	"github.com/midenpkg/midenpkg/internal/pkgfile/filekind"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/internal/pkgfile/pkgopen"
	"github.com/midenpkg/midenpkg/masp"
)

// isFile tells a path dependency on a built package from one on a folder.
func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func hasFileSuffix(path string) bool {
	return strings.HasSuffix(path, packageSuffix) || strings.HasSuffix(path, ".masp")
}

// nameAt returns the name of the package in a folder or a file.
func nameAt(path string) (string, error) {
	if isFile(path) {
		return nameInFile(path)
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

func nameInFile(path string) (string, error) {
	file, err := pkgopen.Any(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	switch opened := file.File.(type) {
	case describe.Package:
		return opened.Manifest().Name, nil
	case describe.Upstream:
		return maspconv.ManifestName(opened.Package.Name), nil
	}
	return "", filekind.Forest.Mistaken(path, "a package")
}

// buildOrder returns the places of the path dependencies of f. A .masp comes after
// the others, and after any .masp that it records, which is one with fewer records.
func (f *folder) buildOrder() (order []int) {
	records := map[int]int{}
	for i, d := range f.manifest.Dependencies {
		if d.Path == "" {
			continue
		}
		order = append(order, i)
		if path := pathFrom(f.dir, d.Path); isFile(path) && filekind.Of(path) == filekind.Masp {
			records[i] = 1 + countRecords(path)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return records[a] - records[b] })
	return order
}

// countRecords leaves a fault in the file to its build.
func countRecords(path string) int {
	data, err := regfile.Read(path, maspconv.MaxFileBytes)
	if err != nil {
		return 0
	}
	p, err := masp.Decode(data)
	if err != nil {
		return 0
	}
	return len(p.Dependencies)
}

// openPathFile verifies an .mpkg, or packs a .masp, that outer names as a path.
func (s *session) openPathFile(ctx context.Context, outer *folder, path string) (*builtPath, error) {
	resolved, err := realPath(path)
	if err != nil || s.built[resolved] != nil {
		return s.built[resolved], err
	}
	var pkg *codec.Package
	if filekind.Of(path) == filekind.Masp {
		pkg, err = s.packMASP(ctx, outer, path)
	} else if pkg, err = s.verifiedFile(ctx, path); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	if err != nil {
		return nil, err
	}
	local, err := newLocalPackage(pkg, FromPath, path, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	s.fromPath[pkg.Digest()], s.built[resolved] = true, &builtPath{localPackage: local}
	return s.built[resolved], nil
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
	output, err := s.createTemporary()
	if err != nil {
		return nil, err
	}
	job := &PathBuild{Dir: path, Output: output, Options: s.Options}
	job.Options.OpenRegistry = s.registry
	for _, built := range outer.paths {
		job.With = append(job.With, built.pkg)
	}
	if err := s.BuildPath(ctx, job); err != nil {
		return nil, err
	}
	s.warnings = append(s.warnings, job.Warnings...)
	return job.Package, nil
}
