// Package deps finds the packages that a package folder depends on.
//
// Start with [Resolve], which chooses a version for each and returns the
// [Graph]. A build then calls [Graph.Fetch], [Graph.CheckLinks] and
// [Graph.Embedded], and at last [Graph.WriteLock]; package builder does all of
// that. [Add], [Remove], [Update] and [Graph.Vendor] change a folder, and [Plan]
// serves a caller that has no manifest.toml.
//
// Requirements mean what they mean in Cargo. All unpinned dependencies on a name
// share one version; a pin is exact and may coexist with other versions. For
// each name the order of preference is a package built from a path, the one in
// manifest.lock, one in etc/vendor, and then the registry's, newest first. The
// registry is asked only for what the others cannot settle.
//
// Every function here keeps these rules:
//   - A key binds every package of its name, however the graph reaches it.
//   - A locked version never takes other bytes, and a locked name never moves to
//     another source, unless the caller asks for that package. Paths are exempt.
//   - A pin is an error if the version that it names is at hand with another digest.
//   - A provided dependency is never looked up or locked.
package deps

import (
	"context"
	"errors"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps/registry"
	"github.com/midenpkg/midenpkg/manifest"
	vendorcache "github.com/midenpkg/midenpkg/vendor-cache"
)

// LockName is the lock file's name in a package folder.
const LockName = "manifest.lock"

// MaxPathDepth caps a chain of path dependencies, each link of which is a build in progress.
const MaxPathDepth = 64

// Causes that callers can test for with errors.Is.
var (
	ErrConflict  = errors.New("the dependencies cannot all be met")
	ErrNotFound  = errors.New("a dependency was found nowhere")
	ErrLockStale = errors.New(LockName + " is not up to date")

	// ErrOtherVM says that [Options.VM] loads no version that would do.
	ErrOtherVM = errors.New("the package is for another Miden VM")

	// ErrLockBroken says that a locked package would take other bytes, or come from another source.
	ErrLockBroken = errors.New("a package is not the one that was locked")
)

// Options say where packages come from and what is tolerated. The zero value
// uses the user's own registry and cache, and refuses path dependencies.
type Options struct {
	// OpenRegistry is called at most once, and only if the registry is needed
	// or a package has a namespace, to which a config file may give a key.
	// To forbid requests, open it with [registry.Options.Offline].
	OpenRegistry func() (*registry.Registry, error)

	// Cache keeps fetched packages. Nil means [vendorcache.Default].
	Cache *vendorcache.Cache

	// Strict makes a dependency that is found nowhere an error, not a warning.
	Strict bool

	// Locked is Strict, and also makes it an error if manifest.lock would change.
	Locked bool

	// VM, if set, is a Miden VM release such as "0.35", a network or a toolchain.
	// Only published versions that it loads are chosen.
	VM string

	// Keyed lists dependencies from outside the manifest whose keys bind their names too.
	Keyed []manifest.Dependency

	// LockChanged, if set, is told of each change that [Graph.WriteLock] has written.
	LockChanged func(Change)

	// Confine, if set, is a folder that no path dependency may lead out of, by
	// ".." or by a symbolic link. Set it for sources that are not trusted.
	Confine string

	// BuildPath builds the folder of a path dependency, as builder.BuildPath does.
	BuildPath func(context.Context, *PathBuild) error
}

// A PathBuild is the work of [Options.BuildPath].
type PathBuild struct {
	Dir   string // the folder, or a .masp file
	Graph *Graph // of a folder, resolved; it is not to be closed, nor its lock written

	// For a .masp, these say where the packages that it records are.
	With    []*codec.Package
	Options Options

	Output codec.Output // empty, for the package

	// BuildPath sets these.
	Package  *codec.Package // opened on Output
	Warnings []string
}

// Resolve chooses the packages that m, the manifest of the folder dir, needs. It
// builds path dependencies and checks the signatures that m requires. Apart from
// that it downloads no package, and it writes nothing in dir. Close the graph when done.
func Resolve(ctx context.Context, dir string, m *manifest.Manifest, opts Options) (*Graph, error) {
	g, _, err := Plan(ctx, Request{Dir: dir, Manifest: m}, opts)
	return g, err
}

// Load is [Resolve] for a folder whose manifest is still to be read.
func Load(ctx context.Context, dir string, opts Options) (*Graph, error) {
	m, _, err := readManifest(dir)
	if err != nil {
		return nil, err
	}
	return Resolve(ctx, dir, m, opts)
}

// A sentinelError also matches one of the package's causes, without changing its text.
type sentinelError struct {
	error
	cause error
}

func (e sentinelError) Unwrap() []error { return []error{e.error, e.cause} }
