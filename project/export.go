package project

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/pathrule"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/internal/pkgfile/maspconv"
	"github.com/midenpkg/midenpkg/manifest"
)

const maspSuffix = ".masp"

// A maspFile is a package of the graph in the form that the compiler reads.
type maspFile struct {
	node *deps.Node
	name string // as the Miden tools know it
	pin  string // "VERSION#MIDEN-DIGEST"
	file string // its name in .midenpkg/deps
	data []byte
}

// A closure is all the packages of a graph that have code.
type closure struct {
	list   []*maspFile
	byNode map[*deps.Node]*maspFile
}

// export fetches and converts every package of g.
func (w *workspace) export(ctx context.Context, g *deps.Graph) (*closure, error) {
	if err := g.Fetch(ctx); err != nil {
		return nil, err
	}
	files, faults := make([]*maspFile, len(g.Packages)), make([]error, len(g.Packages))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, n := range g.Packages {
		group.Go(func() error {
			if ctx.Err() == nil {
				files[i], faults[i] = w.exportOne(g, n)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	c := &closure{byNode: map[*deps.Node]*maspFile{}}
	byFile := map[string]*maspFile{}
	for i, p := range files {
		if faults[i] != nil {
			return nil, faults[i]
		} else if p == nil {
			continue
		}
		if other := byFile[strings.ToLower(p.file)]; other != nil {
			return nil, fmt.Errorf("%s and %s would both be %s, and the compiler takes one package of each name: %w", other.node.ID(), p.node.ID(), p.file, deps.ErrConflict)
		}
		if err := w.checkName(p); err != nil {
			return nil, err
		}
		c.list, c.byNode[p.node], byFile[strings.ToLower(p.file)] = append(c.list, p), p, p
	}
	return c, nil
}

// exportOne returns nil for a package without code, of which the compiler needs nothing.
func (w *workspace) exportOne(g *deps.Graph, n *deps.Node) (*maspFile, error) {
	if forest, err := n.Package.Forest(); err != nil || forest.NumNodes() == 0 {
		return nil, err
	}
	if _, err := maspconv.CheckVM(n.Package, w.vm); err != nil {
		return nil, diag.WithHint(fmt.Errorf("%s: %w", n.ID(), err), "`midenpkg update` looks for versions that Miden VM %s loads; --vm names another release", w.vm)
	}
	find := func(d manifest.Dependency) (*codec.Package, error) { return g.Find(d), nil }
	exported, err := maspconv.Export(n.Package, maspconv.Options{VM: &w.vm, Find: find})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", n.ID(), err)
	}
	for _, loss := range exported.Losses {
		if !slices.Contains([]string{maspconv.LostDocs, maspconv.LostFiles, maspconv.LostMidenVersion}, loss.Kind) {
			return nil, fmt.Errorf("%s cannot be given to the compiler, since a .masp would lack %s", n.ID(), loss.What)
		}
	}
	p := &maspFile{node: n, name: exported.Package.Name, pin: fmt.Sprintf("%s#%s", exported.Package.Version, exported.Digest)}
	p.file = exported.FileName()
	p.data, err = exported.Encode()
	return p, err
}

// checkName keeps a package from standing in for another. Its Miden name is the
// publisher's choice, and need not be the name that it was required under.
func (w *workspace) checkName(p *maspFile) error {
	switch {
	case dependency.IsStandard(p.name):
		return fmt.Errorf("%s calls itself %s, and would replace that package of the Miden toolchain", p.node.ID(), p.name)
	case slices.ContainsFunc(w.members, func(m *member) bool { return m.Name == p.name }):
		return fmt.Errorf("%s calls itself %q, as a package of this project does, and the compiler takes one package of each name", p.node.ID(), p.name)
	}
	if err := pathrule.Check(p.file); err != nil {
		return errors.Join(fmt.Errorf("%s has a name that no file can have", p.node.ID()), err)
	}
	return nil
}

// neededBy returns the packages that some requirements of the graph's root lead to, by name.
func (c *closure) neededBy(g *deps.Graph, requirements []manifest.Dependency) (needed []*maspFile) {
	queue := slices.DeleteFunc(slices.Clone(g.Root.Edges), func(e deps.Edge) bool {
		return !slices.ContainsFunc(requirements, func(d manifest.Dependency) bool { return d.Name == e.Name })
	})
	seen := map[*deps.Node]bool{nil: true}
	for ; len(queue) > 0; queue = queue[1:] {
		n := queue[0].To
		if seen[n] {
			continue
		}
		seen[n], queue = true, append(queue, n.Edges...)
		if p := c.byNode[n]; p != nil {
			needed = append(needed, p)
		}
	}
	slices.SortFunc(needed, func(a, b *maspFile) int { return strings.Compare(a.name, b.name) })
	return needed
}
