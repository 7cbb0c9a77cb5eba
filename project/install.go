package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/project/internal/projectfile"
)

// install brings the project's files into agreement with g. Every check comes before the first write.
func (w *workspace) install(ctx context.Context, g *deps.Graph, opts deps.EditOptions) error {
	receipt := w.receipt(opts.Cache)
	if !slices.ContainsFunc(w.members, (*member).isEdited) && receipt.covers(g) {
		return nil
	}
	packages, err := w.export(ctx, g)
	if err != nil {
		return err
	}
	var rewrites []textedit.Rewrite
	pinned := map[string]bool{} // the pins that the project's files had already
	for _, m := range w.members {
		for _, entry := range m.ownEntries() {
			pinned[entry.Key+" "+textOf(entry.Get("version"))] = true
		}
		if err := m.setEntries(packages.neededBy(g, m.requirements)); err != nil {
			return err
		}
		if !m.isEdited() {
			continue
		}
		if opts.Locked {
			return diag.WithHint(fmt.Errorf("the [dependencies] of %s do not agree with %s, and they may not be changed: %w", m.Path, LockName, deps.ErrLockStale),
				"run `midenpkg fetch` without --locked, and commit the file")
		}
		if err := textedit.CheckUnchanged(m.Path, m.saved.Data, projectfile.MaxBytes); err != nil {
			return err
		}
		rewrites = append(rewrites, textedit.Rewrite{Path: m.Path, Content: m.Data})
	}
	if opts.DryRun {
		return nil
	}
	// After a kill between these steps, the compiler refuses a file that its pin does not match, and a fetch mends it.
	folder := depsFolder(w.root.Dir)
	if err := folder.check(); err != nil {
		return err
	}
	if err := textedit.Apply(rewrites...); err != nil {
		return err
	}
	if err := g.WriteLock(); err != nil {
		return err
	}
	replaced, err := folder.write(packages.list)
	if err != nil {
		return err
	}
	receipt.save()
	for _, p := range replaced {
		if pinned[p.name+" "+p.pin] && !slices.ContainsFunc(g.Changes, func(c deps.Change) bool { return c.NewDigest == p.node.Digest }) {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s was altered, and is written anew", folder.pathOf(p.file)))
		}
	}
	return nil
}
