package deps

import (
	"fmt"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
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
	cs.session.noteYank(p, yank)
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

// warnOfYanks makes no request, so it knows only of the yanks that some command has come across.
func (g *Graph) warnOfYanks() {
	for _, n := range g.Packages {
		if n.Source != FromRegistry {
			continue
		}
		r, err := g.session.registry()
		if err != nil {
			return
		}
		yank := r.KnownYank(n.Name, n.Version)
		if yank != nil {
			g.session.noteYank(n.described, yank)
		} else if cache := g.session.yankCache(n.Name); cache != nil {
			if reason, yanked := cache.Yank(n.Digest); yanked {
				yank = &registry.Yank{Reason: reason}
			}
		}
		if yank != nil {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s %s", n.ID(), describeYank(yank)))
		}
	}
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

func (s *session) noteYank(p *solver.Package, yank *registry.Yank) {
	if cache := s.yankCache(p.Name); cache != nil && yank != nil {
		cache.NoteYank(p.Digest, true, yank.Reason)
	} else if cache != nil {
		cache.NoteYank(p.Digest, false, "")
	}
}

func describeYank(yank *registry.Yank) string {
	if yank.Reason == "" {
		return "is yanked"
	}
	return "is yanked (" + safetext.Line(yank.Reason) + ")"
}
