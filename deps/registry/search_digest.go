package registry

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/manifest"
	"github.com/midenpkg/midenpkg/mast"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// SearchDigest finds the versions whose digest or Miden digest is d. In folder
// registries, and in cache unless that is nil, it also finds those that export a
// procedure with the root d. No package is downloaded.
func (r *Registry) SearchDigest(ctx context.Context, d mast.Digest, cache *vendorcache.Cache) (*Results, error) {
	results, err := r.searchEach(ctx, nil, func(ctx context.Context, s *nameSearch) {
		f, isLocal := s.registry.store.(*folder)
		for _, version := range slices.Backward(s.listing.versions) {
			match := s.read(ctx, version)
			if match == nil {
				continue
			}
			match.By = match.hasDigest(d)
			if match.By == "" && isLocal && match.MASTVersion != "" {
				var err error
				if _, match.By, err = searchFile(f.path(packagePath(match.Metadata)), d, match.MidenDigest == nil); err != nil {
					s.report(match.ID(), err)
				}
			}
			if match.By != "" {
				s.Matches = append(s.Matches, *match)
			}
		}
	})
	if cache == nil || ctx.Err() != nil {
		return results, err
	}
	if err != nil {
		results = &Results{Problems: []error{err}}
	}
	results.searchCache(ctx, cache, d)
	if err != nil && len(results.Matches) == 0 {
		return nil, err
	}
	return results, ctx.Err()
}

func (m *Metadata) hasDigest(d mast.Digest) string {
	switch {
	case m.Digest == manifest.Digest(d):
		return "digest"
	case m.MidenDigest != nil && *m.MidenDigest == d:
		return "Miden digest"
	}
	return ""
}

func (results *Results) searchCache(ctx context.Context, cache *vendorcache.Cache, d mast.Digest) {
	paths, err := cache.Paths()
	if err != nil {
		results.Problems = append(results.Problems, fmt.Errorf("the cache cannot be searched: %w", err))
	}
	for _, path := range paths {
		if ctx.Err() != nil {
			return
		}
		m, by, err := searchFile(path, d, true)
		if err != nil {
			results.Problems = append(results.Problems, fmt.Errorf("%s: %w", path, err))
		}
		if by != "" && !slices.ContainsFunc(results.Matches, func(known Match) bool { return known.Digest == m.Digest }) {
			results.Matches = append(results.Matches, Match{Metadata: m, Location: cache.Dir(), By: by})
		}
	}
}

// searchFile says how the package at path has d, or "". With describe it works out
// the package's metadata, which takes longer, and looks at its digests too.
func searchFile(path string, d mast.Digest, describe bool) (m *Metadata, by string, err error) {
	file, size, err := regfile.Open(path)
	if err != nil {
		return nil, "", err
	}
	defer file.Close()
	pkg, err := codec.Open(file, size)
	if err != nil {
		return nil, "", err
	}
	if describe {
		if m, err = metadataOf(pkg); err != nil {
			return nil, "", err
		}
		if by := m.hasDigest(d); by != "" {
			return m, by, nil
		}
	}
	forest, err := pkg.Forest()
	if err == nil && slices.ContainsFunc(forest.Roots(), func(root mast.Root) bool { return root.Digest == d && !root.External }) {
		by = "procedure root"
	}
	return m, by, err
}
