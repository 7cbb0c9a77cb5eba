package source

import (
	"context"

	"github.com/midenpkg/midenpkg/codec"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/mast"
)

// BuildPath builds a path dependency. It is the value for [deps.Options.BuildPath].
func BuildPath(ctx context.Context, job *deps.PathBuild) error {
	// The result stays on this machine unless it is vendored, and then the depending build checks it.
	b, err := Open(job.Dir, Options{AllowSecrets: true, Warn: func(warning string) { job.Warnings = append(job.Warnings, warning) }})
	if err != nil {
		return err
	}
	defer b.Close()
	b.dependencies = &dependencies{graph: job.Graph, build: b, borrowed: true}
	contents, err := b.Gather(ctx)
	if err == nil {
		job.Package, err = b.Encode(ctx, job.Output, contents)
	}
	return err
}

// dependencies is what a build knows of the packages that it needs.
type dependencies struct {
	build    *Build
	graph    *deps.Graph
	borrowed bool         // the graph is part of another build's
	vendored []codec.File // to go under etc/
}

// resolveDependencies chooses and fetches every package that the build needs.
func (b *Build) resolveDependencies(ctx context.Context) (d *dependencies, err error) {
	if b.dependencies == nil {
		opts := b.opts.Dependencies
		if opts.BuildPath == nil {
			opts.BuildPath = BuildPath
		}
		graph, err := deps.Resolve(ctx, b.folder.dir, b.manifest, opts)
		if err != nil {
			return nil, err
		}
		b.dependencies = &dependencies{graph: graph, build: b}
	}
	d = b.dependencies
	defer d.passOnWarnings()
	if err := d.graph.Fetch(ctx); err != nil {
		return nil, err
	}
	d.vendored, err = d.graph.Embedded(ctx)
	return d, err
}

func (d *dependencies) passOnWarnings() {
	for _, warning := range d.graph.Warnings {
		d.build.warnf("%s", warning)
	}
	d.graph.Warnings = nil
}

// supplyWIT is the build's witSupplier.
func (d *dependencies) supplyWIT(namespace, name string) (data []byte, dependency string, err error) {
	for _, declared := range []string{namespace + "/" + name, name} {
		for _, e := range d.graph.Root.Edges {
			if e.Name == declared && e.To != nil {
				data, err = e.To.Package.Bytes(e.To.Package.Sections().Component)
				return data, declared, err
			}
		}
	}
	return nil, "", nil
}

func (d *dependencies) checkLinks(ctx context.Context, forest *mast.Forest) error {
	defer d.passOnWarnings()
	return d.graph.CheckLinks(ctx, forest)
}

// Graph returns the dependencies that Gather resolved.
func (b *Build) Graph() *deps.Graph { return b.dependencies.graph }

// WriteLock brings the folder's lock up to date, after Gather.
func (b *Build) WriteLock() error {
	defer b.dependencies.passOnWarnings()
	return b.Graph().WriteLock()
}

func (d *dependencies) close() {
	if !d.borrowed {
		_ = d.graph.Close()
	}
}
