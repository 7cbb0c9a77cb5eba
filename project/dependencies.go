package project

import (
	"context"
	"fmt"
	"slices"

	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/pkgfile/dependency"
	"github.com/midenpkg/midenpkg/manifest"
)

// LockName is the lock file's name in a project's folder. The members of a workspace share one, in its folder.
const LockName = "midenpkg.lock"

// Load is [deps.Load] for a project, or for the whole of a workspace. It writes nothing.
//
// Here and in the other functions that resolve, a dependency that is found nowhere is an
// error, and the default of [deps.Options.VM] is the release of the toolchain that the
// Miden tools use in dir.
func Load(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error) {
	w, err := openWorkspace(dir)
	if err != nil {
		return nil, err
	}
	g, _, err := w.plan(ctx, deps.Request{}, opts)
	return g, err
}

// Fetch makes the project ready for the compiler. It writes each package that the
// project needs as a .masp under .midenpkg/deps, pins it in [dependencies], and writes
// the lock. With [deps.Options.Locked], only .midenpkg may change.
//
// If all is in place already, the graph's packages are not opened. Close the graph when done.
func Fetch(ctx context.Context, dir string, opts deps.Options) (*deps.Graph, error) {
	w, release, err := openForEdit(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer release()
	g, _, err := w.plan(ctx, deps.Request{}, opts)
	if err != nil {
		return nil, err
	}
	if err := w.install(ctx, g, deps.EditOptions{Options: opts}); err != nil {
		_ = g.Close()
		return nil, err
	}
	return g, nil
}

// Add is [deps.Add] for a project, followed by what [Fetch] does. The requirements
// go in [package.metadata.midenpkg.dependencies].
func Add(ctx context.Context, dir string, additions []deps.Addition, opts deps.EditOptions) (*deps.Edit, error) {
	for _, a := range additions {
		if err := checkAddition(a); err != nil {
			return nil, err
		}
	}
	return change(ctx, dir, opts, func(w *workspace) (deps.Request, error) {
		return deps.Request{Add: additions}, w.checkInMember("add")
	})
}

func checkAddition(a deps.Addition) error {
	switch {
	case a.Path != "":
		return diag.WithHint(fmt.Errorf("a Miden project takes packages from a registry, and %s is a path", a.Path),
			`the compiler reads a project or a .masp by itself: write NAME = { path = "..." } under [dependencies]; or put an .mpkg in etc/vendor and add its name`)
	case a.Vendored != nil && *a.Vendored:
		return diag.WithHint(fmt.Errorf("%s cannot be vendored in a Miden project", a.Name), `linkage = "static" in its entry under [dependencies] links its code in`)
	case dependency.IsStandard(a.Name):
		return diag.WithHint(fmt.Errorf("%s comes with the Miden toolchain", a.Name), `the compiler finds it by itself; for its code, write NAME = "*" under [dependencies]`)
	}
	return nil
}

// Update is [deps.Update] for a project, followed by what [Fetch] does.
func Update(ctx context.Context, dir string, names []string, opts deps.EditOptions) (*deps.Edit, error) {
	return change(ctx, dir, opts, func(*workspace) (deps.Request, error) {
		return deps.Request{Update: append([]string{}, names...)}, nil
	})
}

// Remove deletes requirements of a project, and the entries and files that only they needed.
func Remove(ctx context.Context, dir string, names []string, opts deps.EditOptions) (*deps.Edit, error) {
	var removed []manifest.Dependency
	result, err := change(ctx, dir, opts, func(w *workspace) (deps.Request, error) {
		if err := w.checkInMember("remove"); err != nil {
			return deps.Request{}, err
		}
		for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
			d, err := w.current.removeRequirement(name)
			if err != nil {
				return deps.Request{}, err
			}
			removed = append(removed, d)
		}
		return deps.Request{}, nil
	})
	if err != nil {
		return nil, err
	}
	result.Dependencies = removed
	return result, nil
}

// change resolves the request that prepare returns, and installs the result.
func change(ctx context.Context, dir string, opts deps.EditOptions, prepare func(*workspace) (deps.Request, error)) (*deps.Edit, error) {
	w, release, err := openForEdit(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer release()
	request, err := prepare(w)
	if err != nil {
		return nil, err
	}
	g, result, err := w.plan(ctx, request, opts.Options)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	for _, d := range result.Dependencies {
		if err := w.current.setRequirement(d); err != nil {
			return nil, err
		}
	}
	if err := w.install(ctx, g, opts); err != nil {
		return nil, err
	}
	result.Warnings = g.Warnings
	return result, nil
}
