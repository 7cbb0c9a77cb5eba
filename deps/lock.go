package deps

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/internal/base/atomicfs"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/regfile"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
)

func (s *session) readLock(f *folder) error {
	if err := s.checkConfined(f.lockPath()); err != nil {
		return err
	}
	data, err := regfile.Read(f.lockPath(), lockfile.MaxBytes)
	if isAbsent(err) {
		return nil
	} else if err != nil {
		return err
	}
	f.hasLock = true
	f.lock, err = lockfile.Parse(f.lockPath(), data)
	if err == nil || errors.Is(err, lockfile.ErrNewerFormat) {
		return err
	}
	// A link can lead to any file of the user's, which must be neither quoted nor replaced.
	if _, notLink := os.Readlink(f.lockPath()); notLink == nil {
		return diag.WithHint(fmt.Errorf("%s is a link to a file that is not a lock, or is damaged", f.lockPath()), "mend that file, or remove the link")
	}
	if f.outer == nil && f.update != nil && f.update.all {
		f.damagedLock, err = true, nil
		s.warnings = append(s.warnings, f.lockPath()+" cannot be read, so it is written anew and vouches for nothing")
	}
	return err
}

// lockEntries lists each package once, though it may also lie inside others.
func (g *Graph) lockEntries() []lockfile.Entry {
	var entries []lockfile.Entry
	for _, n := range g.Packages {
		if last := len(entries) - 1; last >= 0 && entries[last].Digest == n.Digest {
			entries[last].PinnedOnly = entries[last].PinnedOnly && !n.shared
			entries[last].NestedOnly = entries[last].NestedOnly && n.Source == FromNested
			entries[last].Source = cmp.Or(entries[last].Source, n.lockSource)
			continue
		}
		e := lockfile.Entry{
			Name: n.Name, Version: n.Version, Digest: n.Digest, Source: n.lockSource,
			PinnedOnly: !n.shared, NestedOnly: n.Source == FromNested, FromPath: g.session.fromPath[n.Digest],
			Dependencies: n.described.Dependencies,
		}
		for _, nested := range slices.SortedFunc(slices.Values(n.nested), compareNodes) {
			e.Embeds = append(e.Embeds, nested.Digest)
		}
		entries = append(entries, e)
	}
	return entries
}

func (g *Graph) compareWithLock() error {
	f := g.folder
	if f.outer != nil {
		return nil
	}
	entries := g.lockEntries()
	g.Changes = changes(f.lock, entries)
	if !g.session.Locked || f.lockRewrite(entries) == nil {
		return nil
	}
	hint := "run `midenpkg fetch` without --locked, and commit " + filepath.Base(f.lockPath())
	if !f.hasLock {
		return diag.WithHint(sentinelError{fmt.Errorf("there is no %s, and it may not be written", f.lockPath()), ErrLockStale}, "%s", hint)
	}
	details := []string{fmt.Sprintf("%s is not up to date, and it may not be changed", f.lockPath())}
	for _, change := range g.Changes {
		details = append(details, "it would have "+change.String())
	}
	return diag.WithHint(sentinelError{errors.New(diag.Abridge(details, maxListed, "\n  ")), ErrLockStale}, "%s", hint)
}

// lockRewrite returns the change that makes the lock hold entries, or none if it does, however it was saved.
func (f *folder) lockRewrite(entries []lockfile.Entry) []textedit.Rewrite {
	content := lockfile.Encode(entries)
	switch {
	case !f.damagedLock && bytes.Equal(content, lockfile.Encode(f.lock)):
		return nil
	case len(entries) == 0:
		content = nil
	}
	return []textedit.Rewrite{{Path: f.lockPath(), Content: content}}
}

// WriteLock makes manifest.lock describe the graph. It leaves a lock that does so
// untouched, and writes none for no packages. In a read-only folder it adds a
// warning to the graph instead.
func (g *Graph) WriteLock() error {
	if g.folder.outer != nil {
		return nil
	}
	atomicfs.Sweep(g.folder.dir) // a run that finds nothing to write must clean up too
	err := textedit.Apply(g.folder.lockRewrite(g.lockEntries())...)
	if err == nil && g.session.LockChanged != nil {
		for _, change := range g.Changes {
			g.session.LockChanged(change)
		}
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		g.Warnings = append(g.Warnings, fmt.Sprintf("%s is not written, since its place is read-only; the next build may choose other versions", g.folder.lockPath()))
		return nil
	}
	return err
}

// restoreLock undoes [Graph.WriteLock] after a later failure, as far as it can.
func (g *Graph) restoreLock() {
	switch f := g.folder; {
	case f.lockRewrite(g.lockEntries()) == nil:
	case !f.hasLock:
		_ = os.Remove(f.lockPath())
	default:
		_ = textedit.Apply(textedit.Rewrite{Path: f.lockPath(), Content: lockfile.Encode(f.lock)})
	}
}
