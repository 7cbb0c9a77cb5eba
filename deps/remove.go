package deps

import (
	"context"
	"slices"

	"github.com/midenpkg/midenpkg/deps/internal/lockfile"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/internal/pkgfile/edit"
)

// Remove deletes dependencies from the manifest of the folder dir, leaving the
// rest of its text alone, and drops from the lock what only they needed. It
// builds nothing and asks no registry, so it works whatever state they are in.
func Remove(ctx context.Context, dir string, names []string, opts EditOptions) (*Edit, error) {
	defer textedit.LockFolder(ctx, dir)()
	edited, err := openManifestEdit(dir)
	if err != nil {
		return nil, err
	}
	result, before := &Edit{}, edited.manifest
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		i, found := findDependency(before.Dependencies, name)
		if !found {
			var known []string
			for _, d := range before.Dependencies {
				known = append(known, d.Name)
			}
			return nil, unknownName(name, edited.path()+" has no dependency", known)
		}
		if err := edited.accept(edit.Remove(edited.text, name)); err != nil {
			return nil, err
		}
		result.Dependencies = append(result.Dependencies, before.Dependencies[i])
	}
	f := &folder{dir: dir}
	if err := newSession(dir, opts.Options).readLock(f); err != nil {
		return nil, err
	}
	entries := lockfile.Prune(f.lock, edited.manifest.Dependencies)
	lock := f.lockRewrite(entries)
	if opts.Locked && lock != nil {
		return nil, ErrLockStale
	}
	result.Changes = changes(f.lock, entries)
	return result, edited.save(opts, lock)
}
