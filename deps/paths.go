package deps

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// A builtPath is a path dependency, built.
type builtPath struct {
	*localPackage
	needs []*localPackage // what it found at hand and did not embed, which its users need too
	keys  keyRing
}

// buildPaths builds f's path dependencies, and gives f a manifest that pins them.
func (s *session) buildPaths(ctx context.Context, f *folder) error {
	pinned := *f.manifest
	pinned.Dependencies = slices.Clone(pinned.Dependencies)
	for _, i := range f.buildOrder() {
		d := &pinned.Dependencies[i]
		built, err := s.buildPath(ctx, f, *d)
		if err != nil {
			return err
		}
		found := built.described
		switch {
		case found.Name != d.Name:
			return f.faultAt(d.Name, "path", "the package at that path is %s, not %s", found.Name, d.Name)
		case d.Requirement != "" && !dependency.Admits(d.Requirement, found.Version.Original()):
			return f.faultAt(d.Name, "version", "%s holds %s, which does not meet %q", d.Path, found.ID(), d.Requirement)
		case d.Digest != nil && *d.Digest != found.Digest:
			return f.faultAt(d.Name, "digest", "%s builds to the digest %s", d.Path, found.Digest).
				WithHint("remove the digest: a path dependency is pinned to whatever it builds to")
		case d.Requirement == "":
			d.Requirement = found.Version.Original()
		}
		d.Digest = &found.Digest
		f.paths = append(f.paths, built)
		for name, keys := range built.keys {
			f.keys.add(name, keys...)
		}
	}
	f.manifest = &pinned
	return nil
}

// faultAt points at a key of a dependency in f's manifest.
func (f *folder) faultAt(name, key, format string, args ...any) *manifest.Diagnostic {
	return f.manifest.Errorf([]string{"dependencies", name, key}, format, args...)
}

// pathFrom finds the folder that a manifest in dir names.
func pathFrom(dir, written string) string {
	path := filepath.FromSlash(written)
	if filepath.IsAbs(path) {
		return path
	}
	// Join reads ".." as text, which is wrong where dir is a link.
	joined := filepath.Join(dir, path)
	if followed, err := realPath(dir + string(filepath.Separator) + path); err == nil {
		if plain, _ := realPath(joined); plain != followed {
			return followed
		}
	}
	return joined
}

// pathBetween is what a manifest in dir writes for the folder target.
func pathBetween(dir, target string) (string, error) {
	from, fromErr := realPath(dir)
	to, toErr := realPath(target)
	if err := errors.Join(fromErr, toErr); err != nil {
		return "", err
	}
	if relative, err := filepath.Rel(from, to); err == nil { // there is none to another drive
		to = relative
	}
	return filepath.ToSlash(to), nil
}

func (s *session) buildPath(ctx context.Context, outer *folder, d manifest.Dependency) (*builtPath, error) {
	fault := func(err error) error { return outer.faultAt(d.Name, "path", "%v", err) }
	if s.BuildPath == nil {
		return nil, fault(errors.New("path dependencies need Options.BuildPath"))
	}
	f := &folder{dir: pathFrom(outer.dir, d.Path), outer: outer, update: outer.update}
	err := s.checkConfined(f.dir)
	if err == nil && isFile(f.dir) {
		return s.openPathFile(ctx, outer, f.dir)
	}
	if err == nil {
		err = s.checkConfined(filepath.Join(f.dir, manifest.FileName))
	}
	if err != nil {
		return nil, fault(err)
	}
	if f.manifest, _, err = readManifest(f.dir); errors.Is(err, fs.ErrNotExist) {
		if hasFileSuffix(f.dir) {
			return nil, fault(fmt.Errorf("there is no file %s", f.dir))
		}
		return nil, fault(fmt.Errorf("there is no %s in %s", manifest.FileName, f.dir))
	} else if err != nil {
		return nil, err
	}
	if f.real, err = realPath(f.dir); err != nil {
		return nil, err
	}
	if built := s.built[f.real]; built != nil {
		return built, nil
	}
	if err := f.checkChain(); err != nil {
		return nil, sentinelError{fault(err), ErrConflict}
	}
	built, err := s.build(ctx, f)
	if _, blamed := errors.AsType[pathError](err); err != nil && !blamed {
		err = pathError{fmt.Errorf("path dependency %s: %w", d.Name, err)}
	}
	s.built[f.real] = built
	return built, err
}

// A pathError names the folder at fault, so the folders that lead to it need not.
type pathError struct{ error }

func (e pathError) Unwrap() error { return e.error }

// checkChain refuses a folder that is being built already.
func (f *folder) checkChain() (err error) {
	chain := []string{f.manifest.Name}
	for outer := f.outer; outer != nil; outer = outer.outer {
		if outer.real == "" {
			if outer.real, err = realPath(outer.dir); err != nil {
				return err
			}
		}
		chain = append(chain, outer.manifest.Name)
		if outer.real == f.real {
			slices.Reverse(chain)
			return fmt.Errorf("the path dependencies form a cycle: %s", strings.Join(chain, " -> "))
		}
	}
	if len(chain)-1 > MaxPathDepth {
		return fmt.Errorf("the path dependencies are nested deeper than the limit of %d", MaxPathDepth)
	}
	return nil
}

func (s *session) build(ctx context.Context, f *folder) (*builtPath, error) {
	g, err := s.resolve(ctx, f)
	if err != nil {
		return nil, err
	}
	output, err := s.createTemporary()
	if err != nil {
		return nil, err
	}
	job := &PathBuild{Dir: f.dir, Graph: g, Output: output}
	if err := s.BuildPath(ctx, job); err != nil {
		return nil, err
	}
	for _, warning := range job.Warnings {
		s.warnings = append(s.warnings, f.manifest.Name+": "+warning)
	}
	local, err := newLocalPackage(job.Package, FromPath, f.dir, 0)
	if err != nil {
		return nil, err
	}
	local.written = g.Manifest.Dependencies
	s.fromPath[local.described.Digest] = true

	built := &builtPath{localPackage: local, keys: f.keys}
	for _, n := range reach(g.Root, func(from *Node, e Edge) bool { return from != g.Root || !e.To.Embedded }) {
		if n.local != nil {
			built.needs = append(built.needs, n.local)
		}
	}
	return built, nil
}

// createTemporary makes a file that ends with the session, or with the process where the system allows.
func (s *session) createTemporary() (*atomicfs.File, error) {
	file, err := atomicfs.CreateTemporary()
	if err != nil {
		return nil, err
	}
	s.onClose(func() error {
		file.Discard()
		return nil
	})
	return file, nil
}
