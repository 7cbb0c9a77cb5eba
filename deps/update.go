package deps

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/midenpkg/midenpkg/deps/internal/solver"
	"github.com/midenpkg/midenpkg/internal/base/diag"
	"github.com/midenpkg/midenpkg/internal/base/textedit"
	"github.com/midenpkg/midenpkg/manifest"
)

// Update moves the lock of the folder dir to the newest versions that the
// manifest allows. Given names, it moves only those, and others as far as they
// demand; "name@version" asks for that very version. Given none, it also
// replaces a lock that cannot be read.
func Update(ctx context.Context, dir string, names []string, opts EditOptions) (*Edit, error) {
	defer textedit.LockFolder(ctx, dir)()
	edited, err := openManifestEdit(dir)
	if err != nil {
		return nil, err
	}
	g, result, err := Plan(ctx, Request{Dir: dir, Manifest: edited.manifest, Update: append([]string{}, names...)}, opts.Options)
	if err != nil {
		return nil, err
	}
	defer g.Close()
	return result, edited.save(opts, g.folder.lockRewrite(g.lockEntries()))
}

// An update says which names are to be chosen anew. Nil covers none.
type update struct {
	all      bool
	versions map[string]string // by name; "" for the newest
	spared   map[string]bool
}

func parseUpdate(names []string) (*update, error) {
	u := &update{all: len(names) == 0, versions: map[string]string{}}
	for _, text := range names {
		name, version, precise := strings.Cut(text, "@")
		err := manifest.CheckName(name)
		if err == nil && precise {
			err = manifest.CheckVersion(version)
		}
		if err != nil {
			return nil, err
		}
		u.versions[name] = version
	}
	return u, nil
}

func (u *update) covers(name string) bool {
	if u == nil || u.spared[name] {
		return false
	}
	_, named := u.versions[name]
	return u.all || named
}

// names reports whether the user gave name, as against updating everything.
func (u *update) names(name string) bool { return u.covers(name) && !u.all }

// within returns the update as it applies to f. It does not change the lock or
// etc/vendor of a path dependency, so what those hold still stands.
func (u *update) within(f *folder) *update {
	if u == nil || f.outer == nil {
		return u
	}
	narrower := &update{all: u.all, versions: u.versions, spared: map[string]bool{}}
	for _, e := range f.lock {
		narrower.spared[e.Name] = true
	}
	for _, local := range f.vendored {
		narrower.spared[local.described.Name] = true
	}
	return narrower
}

// requestedVersions finds the packages that an update asks for by version.
func (cs *candidateSource) requestedVersions() (map[string]*solver.Package, error) {
	if cs.update == nil {
		return nil, nil
	}
	requested := map[string]*solver.Package{}
	for _, name := range slices.Sorted(maps.Keys(cs.update.versions)) {
		version := cs.update.versions[name]
		if version == "" || !cs.update.covers(name) {
			continue
		}
		offers, err := cs.Versions(name)
		if err != nil {
			return nil, err
		}
		i := slices.IndexFunc(offers, func(p *solver.Package) bool { return namesVersion(version, p) })
		if i >= 0 {
			if err := cs.Describe(offers[i : i+1]); err != nil {
				return nil, err
			}
		}
		if i < 0 || cs.session.isAbsent(offers[i]) {
			return nil, notFound(fmt.Sprintf("%s@%s was found nowhere: %s", name, version, cs.describeOffers(manifest.Dependency{Name: name})))
		}
		requested[name] = offers[i]
	}
	return requested, nil
}

// checkUpdated refuses a name that is not in the graph, and warns where an update did not do what it seems to.
func (g *Graph) checkUpdated(u *update) error {
	movable := map[string]bool{}
	for _, n := range g.nodes() {
		for _, e := range n.Edges {
			movable[e.Name] = movable[e.Name] || e.Digest == nil
		}
	}
	for _, name := range slices.Sorted(maps.Keys(u.versions)) {
		if free, used := movable[name]; !used {
			return unknownName(name, g.Root.ID()+" does not depend on", slices.Sorted(maps.Keys(movable)))
		} else if !free {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s is pinned, and an update moves no pin; `midenpkg add %[1]s@VERSION` moves one of your own", name))
		}
	}
	for _, c := range g.Changes {
		if c.From == c.To && c.OldDigest != c.NewDigest && !g.session.fromPath[c.NewDigest] && u.versions[c.Name] == c.To {
			g.Warnings = append(g.Warnings, fmt.Sprintf("%s@%s now has other bytes than were locked, though a published version should never change", c.Name, c.To))
		}
	}
	return nil
}

func unknownName(name, complaint string, known []string) error {
	err := fmt.Errorf("%s %s", complaint, name)
	if near := diag.Suggest(name, known); near != "" {
		return diag.WithHint(err, "did you mean %s?", near)
	}
	return err
}
