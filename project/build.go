// Package project serves a folder that has a miden-project.toml. [Build] packs
// what the Miden compiler has built there. [Add] and [Fetch] bring in published
// packages for the compiler to use. Nothing here runs a compiler.
package project

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/midenpkg/midenpkg/builder"
	"github.com/midenpkg/midenpkg/deps"
	"github.com/midenpkg/midenpkg/internal/base/safetext"
	"github.com/midenpkg/midenpkg/project/internal/projectfile"
)

// Is reports whether dir is a Miden project or workspace. A folder with a
// manifest.toml is a package folder, whatever else it holds.
func Is(dir string) bool { return projectfile.Exists(dir) }

// Build is [builder.BuildAll] for inputs that may also be projects or workspaces. Each
// stands for its release output, with the settings of [package.metadata.midenpkg] where
// the input gives none. A project's lock and keys also count for a file in its target/miden.
func Build(ctx context.Context, inputs []builder.Input, opts builder.Options) ([]*builder.Result, error) {
	var expanded []builder.Input
	var projects []string
	for _, input := range inputs {
		if !Is(input.Path) {
			expanded = append(expanded, input)
			if dir, found := projectOfOutput(input.Path); found && !slices.Contains(projects, dir) {
				projects = append(projects, dir)
			}
			continue
		}
		root, err := projectfile.Load(input.Path)
		if err != nil {
			return nil, err
		}
		packages, err := root.Packages()
		if err != nil {
			return nil, err
		}
		if len(packages) == 0 {
			return nil, root.At(root.Root.Get("workspace").KeyAt, "the workspace has no members, so there is nothing to pack")
		}
		for _, p := range packages {
			outputs, err := releaseOutputs(p, input, opts.Warn)
			if err != nil {
				return nil, err
			}
			expanded = append(expanded, outputs...)
		}
		projects = append(projects, input.Path)
	}
	for _, dir := range projects {
		release, err := withLock(ctx, dir, &opts)
		if err != nil {
			return nil, err
		}
		defer release()
	}
	return builder.BuildAll(ctx, expanded, opts)
}

// projectOfOutput returns the project in whose target/miden/PROFILE the compiler wrote a file.
func projectOfOutput(path string) (dir string, found bool) {
	target, err := filepath.Abs(filepath.Join(path, "..", ".."))
	if err != nil || filepath.Base(target) != "miden" || filepath.Base(filepath.Dir(target)) != "target" {
		return "", false
	}
	dir = filepath.Join(path, "..", "..", "..", "..")
	return dir, Is(dir)
}

// withLock offers a build the packages of the project's lock, and binds any other to the project's keys.
func withLock(ctx context.Context, dir string, opts *builder.Options) (release func(), err error) {
	w, err := openWorkspace(dir)
	if err != nil {
		return nil, err
	}
	request := w.complete(deps.Request{})
	resolving := opts.Dependencies
	resolving.Strict = true
	g, _, err := deps.Plan(ctx, request, resolving)
	if err != nil {
		return nil, err
	}
	release = func() { _ = g.Close() }
	if err := g.Fetch(ctx); err != nil {
		release()
		return nil, err
	}
	opts.With = slices.Clip(opts.With)
	for _, n := range g.Packages {
		opts.With = append(opts.With, n.Package)
	}
	opts.Dependencies.Keyed = slices.Concat(opts.Dependencies.Keyed, request.Manifest.Dependencies, request.Also)
	return release, nil
}

func releaseOutputs(p *projectfile.File, given builder.Input, warn func(string)) (inputs []builder.Input, err error) {
	settings, err := p.Settings()
	if err != nil {
		return nil, err
	}
	requirements, err := p.Requirements()
	if err != nil {
		return nil, err
	}
	for _, d := range requirements {
		if d.Provided {
			settings.Provided = append(settings.Provided, d.Name)
		}
	}
	input := withSettings(given, settings)
	newest, changed := newestSource(p)
	for _, name := range p.Outputs {
		var built time.Time
		if input.Path, built = findOutput(p, name); built.IsZero() {
			return nil, missingOutput(p, name, input.Path)
		}
		if changed.After(built) && warn != nil {
			warn(fmt.Sprintf("%s is older than %s; compile again if that has changed", safetext.Line(input.Path), safetext.Line(newest)))
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}

func withSettings(input builder.Input, s *projectfile.Settings) builder.Input {
	input.Namespace, input.Provided = cmp.Or(input.Namespace, s.Namespace), slices.Concat(input.Provided, s.Provided)
	about := &input.About
	about.Description, about.License = cmp.Or(about.Description, s.About.Description), cmp.Or(about.License, s.About.License)
	about.Repository, about.Readme = cmp.Or(about.Repository, s.About.Repository), cmp.Or(about.Readme, s.About.Readme)
	if about.Authors == nil {
		about.Authors = s.About.Authors
	}
	if about.Keywords == nil {
		about.Keywords = s.About.Keywords
	}
	return input
}
