package deps

import (
	"fmt"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
)

// judgeYank keeps a yanked version out of a new resolution. One that is locked
// already stays if nothing else will do.
func (cs *candidateSource) judgeYank(p *solver.Package) (*refusal, error) {
	r, err := cs.session.registry()
	if err != nil {
		return nil, err
	}
	yank, err := r.Yanked(cs.ctx, p.Name, p.Version.Original())
	if err != nil || yank == nil {
		return nil, err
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
		if yank := r.KnownYank(n.Name, n.Version); yank != nil {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s %s", n.ID(), describeYank(yank)))
		}
	}
}

func describeYank(yank *registry.Yank) string {
	if yank.Reason == "" {
		return "is yanked"
	}
	return "is yanked (" + safetext.Line(yank.Reason) + ")"
}
