package deps

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/manifest"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// judgeYank keeps a yanked version out of a new resolution. One that is locked
// already stays if nothing else will do.
func (cs *candidateSource) judgeYank(p *solver.Package) (*refusal, error) {
	r, err := cs.session.registry()
	if err != nil {
		return nil, err
	}
	yank, err := r.Yanked(cs.ctx, p.Name, p.Version.Original())
	if err != nil {
		return nil, err
	}
	cs.session.noteYank(p.Name, p.Digest, yank)
	if yank == nil {
		return nil, nil
	}
	refused := &refusal{reason: "it " + describeYank(yank)}
	if !cs.isLocked(p) {
		refused.err = diag.WithHint(sentinelError{fmt.Errorf("%s %s", p.ID(), describeYank(yank)), ErrConflict},
			"require another version; `midenpkg info %s` lists them", p.Name)
	}
	return refused, nil
}

func (g *Graph) warnOfYanks() {
	for _, n := range g.Packages {
		if n.Source == FromRegistry {
			g.Warnings = append(g.Warnings, g.session.yankWarnings(n.Name, n.Version, n.Digest)...)
		}
	}
}

// Warnings says whether a package that f found is known to be yanked. It makes no request.
func (f *Finder) Warnings(pkg *codec.Package) []string {
	m := pkg.Manifest()
	return f.session.yankWarnings(m.Name, m.Version, pkg.Digest())
}

// yankWarnings makes no request, so it knows only of the yanks that some command has come across.
func (s *session) yankWarnings(name, version string, digest manifest.Digest) []string {
	r, err := s.registry()
	if err != nil {
		return nil
	}
	yank := r.KnownYank(name, version)
	if yank != nil {
		s.noteYank(name, digest, yank)
	} else if cache := s.yankCache(name); cache != nil {
		if reason, yanked := cache.Yank(digest); yanked {
			yank = &registry.Yank{Reason: reason}
		}
	}
	if yank == nil {
		return nil
	}
	return []string{fmt.Sprintf("%s@%s %s", name, version, describeYank(yank))}
}

// yankCache returns the cache that remembers the yanks of name, or nil if its
// registry is a folder, which is as quick to read.
func (s *session) yankCache(name string) *vendorcache.Cache {
	cache, err := s.cache()
	if err != nil || !strings.Contains(s.registryName(name), "://") {
		return nil
	}
	return cache
}

func (s *session) noteYank(name string, digest manifest.Digest, yank *registry.Yank) {
	if cache := s.yankCache(name); cache != nil && yank != nil {
		cache.NoteYank(digest, true, yank.Reason)
	} else if cache != nil {
		cache.NoteYank(digest, false, "")
	}
}

func describeYank(yank *registry.Yank) string {
	if yank.Reason == "" {
		return "is yanked"
	}
	return "is yanked (" + safetext.Line(yank.Reason) + ")"
}
